"""A simulated run as the tables that assessment models take. Species are added up, as in a real survey."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.results.model_view import one_replicate, require_run
from spatial_redfish.scenario.surveys import main_survey
from spatial_redfish.scenario.units import BiomassUnit


@dataclass(frozen=True)
class AssessmentData:
    """What an assessor would be given, and the truth that they would not."""

    catch: pd.DataFrame
    """`year` and `catch_kt`: all landings, as reported."""
    index: pd.DataFrame
    """`year` and `index_kt`, in the years that every chosen survey was made."""
    lengths: pd.DataFrame | None
    """`year`, `length_cm` and `number`, in the same years. None unless the surveys have tows."""
    truth: pd.DataFrame
    """By year, in kt at its start: `biomass` and `ssb` of all stocks."""


def assessment_data(
    run: xr.Dataset,
    *,
    surveys: tuple[str, ...] | None = None,
    replicate: int | None = None,
    last_year: int | None = None,
) -> AssessmentData:
    """A run's catches, index and lengths, as the tables that `fit` takes, with the truth beside them.

    Args:
        run: from `simulate` or `open_results`.
        surveys: those to add up; by default the first, or the one named unit1.
        replicate: its number; the run's first by default.
        last_year: the history's last by default.
    """
    require_run(run)
    known = run.survey.values.tolist()
    surveys, to_kt = surveys or (main_survey(known),), BiomassUnit(run["ssb"].attrs["units"]).in_kt
    for name in surveys:
        if name not in known:
            raise InputError(f"the run has no survey '{name}'. {suggest(name, known)}")
    end = run.attrs["first_projection_year"] - 1 if last_year is None else last_year
    one = one_replicate(run, replicate).sel(year=slice(None, end), survey=list(surveys))
    landings = to_kt * one.get("reported_landings", one["landings"])
    index = to_kt * one["index"].sum(["survey", "species"], skipna=False).dropna("year")
    lengths = None
    if "survey_numbers" in one:
        numbers = to_kt * one.survey_numbers.astype(float).sum(["survey", "species"], skipna=False).dropna("year")
        lengths = numbers.to_series().rename("number").reset_index() if numbers.size else None
    return AssessmentData(
        catch=landings.to_series().rename("catch_kt").reset_index(),
        index=index.to_series().rename("index_kt").reset_index(),
        lengths=lengths,
        truth=pd.DataFrame(
            {
                "biomass": to_kt * one.total_biomass.sum("stock").to_series(),
                "ssb": to_kt * one.ssb.sum("stock").to_series(),
            }
        ),
    )

"""Is this stock contracting, is its index hyperdepleted, and could this survey tell? From files or from a run."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish.assessment.delay_difference.fitting import compare_versions
from spatial_redfish.checks import whole_number
from spatial_redfish.contraction.conclusions import Finding, Stations
from spatial_redfish.contraction.hypothesis_tests import Units, spatial_tests
from spatial_redfish.contraction.run_surveys import RunSurveys
from spatial_redfish.contraction.spread import Catches
from spatial_redfish.contraction.trend import LEAST_YEARS
from spatial_redfish.errors import InputError, doubt
from spatial_redfish.geography.cells import load_map
from spatial_redfish.results.model_view import one_replicate
from spatial_redfish.results.store import open_results
from spatial_redfish.tables.reading.messages import spans
from spatial_redfish.tables.reading.table import TableLike, as_table
from spatial_redfish.tables.series.reader import LOW_COVERAGE, read_indices
from spatial_redfish.tables.series.yearly import Series
from spatial_redfish.tables.tows.reader import TowSurvey, read_tows

ALL_YEARS = (-(10**9), 10**9)


@dataclass
class _Evidence:
    title: str
    catches: Catches
    stations: Stations
    own: pd.Series
    """The surveyed Unit's index by year, kt."""
    others: dict[str, pd.Series] = field(default_factory=dict)
    """The other Unit's series, kt. No two share a year."""
    catch: TableLike | None = None
    simulated: bool = False
    notes: list[str] = field(default_factory=list)

    def units(self) -> Units | None:
        if not self.others:
            return None
        other = pd.concat(self.others, names=["series", "year"]).rename("other").reset_index("series")
        both = other.join(self.own.rename("own"), how="inner").dropna().sort_index()
        return Units(both.index.values, both["own"].values, both["other"].values, pd.factorize(both["series"])[0])


def assess_contraction(
    source: TableLike | TowSurvey | xr.Dataset,
    *,
    strata: TableLike | None = None,
    other_index: TableLike | None = None,
    other_series: str | None = None,
    catch: TableLike | None = None,
    models: bool = True,
    years: tuple[int, int] | None = None,
    replicate: int | None = None,
    seed: int = 1,
) -> Finding:
    """Test a survey for range contraction.

    Args:
        source: tows, with `strata`; the result of `read_tows`; or a run, as a dataset or its folder.
        other_index: yearly biomass in the rest of the stock's range. Each series in it has its own level.
        other_series: words that pick series from that table, such as "3Ps".
        catch: the whole stock's yearly catches, to compare the delay-difference models. A run's history has its own.
        models: whether to fit those models, which takes most of the time.
        years: the first and last to use.
        replicate: of a run; its first by default.
        seed: for the surveys that are simulated under the null.
    """
    seed, span = whole_number("seed", seed, 0), years or ALL_YEARS
    if isinstance(source, str | os.PathLike) and (Path(source).is_dir() or Path(source).suffix == ".nc"):
        source = open_results(source)
    if strata is not None and isinstance(source, xr.Dataset | TowSurvey):
        raise InputError("strata are only for a table of tows, and this source has its own. Leave them out.")
    if isinstance(source, xr.Dataset):
        evidence = _from_run(RunSurveys(source), replicate, span, seed)
    elif replicate is not None:
        raise InputError("a replicate can be chosen only from a run. Leave it out.")
    elif isinstance(source, TowSurvey):
        evidence = _from_tows(source, span)
    elif strata is None:
        raise InputError("tows need their strata. Add --strata FILE (strata=), or name a run's folder instead.")
    else:
        evidence = _from_tows(read_tows(source, strata=strata), span)
    if other_index is not None:
        evidence.others = _other_unit(other_index, other_series, evidence)
    elif other_series is not None:
        raise InputError("a series can be picked only from a table. Add --other-index FILE (other_index=).")
    units, versions = evidence.units(), None
    outcomes = spatial_tests(evidence.catches, units, seed=seed)
    if models and catch is not None:
        versions = compare_versions(catch=catch, **_indices(evidence))
    elif models and evidence.catch is not None:
        try:
            versions = compare_versions(catch=evidence.catch, **_indices(evidence))
        except InputError as error:
            evidence.notes.append(f"The delay-difference models were not fitted: {error}")
    return Finding(
        title=evidence.title,
        simulated=evidence.simulated,
        catches=evidence.catches,
        stations=evidence.stations,
        outcomes=outcomes,
        exponent=units.exponent(outcomes["unit_ratio"].trend) if units else None,
        versions=versions,
        notes=evidence.notes,
    )


def _within(year: np.ndarray, density: np.ndarray, span: tuple[int, int], name: str) -> np.ndarray:
    """Which tows are in the chosen years."""
    kept = (year >= span[0]) & (year <= span[1])
    if (count := len(np.unique(year[kept & (density > 0)]))) < LEAST_YEARS:
        raise InputError(f"{name}: the tests need {LEAST_YEARS} years with a catch, and have {count}. Add years.")
    return kept


def _from_tows(survey: TowSurvey, span: tuple[int, int]) -> _Evidence:
    tows, area = survey.tows, survey.area_km2
    tows = tows[_within(tows["year"].values, tows["density_kg_km2"].values, span, survey.file)]
    places = tows.reindex(columns=["lon_deg", "lat_deg"]).astype(float)
    east = (places["lon_deg"] + 180) % 360 - 180
    places["lon_deg"] = east % 360 if east.max() - east.min() > 180 else east  # across the date line
    position = places.groupby(tows["stratum"]).mean().reindex(area.index).to_numpy()
    stratum = area.index.get_indexer(tows["stratum"])
    catches = Catches(tows["year"].to_numpy(), stratum, tows["density_kg_km2"].to_numpy(), area.to_numpy(), position)
    notes = list(survey.notes)
    kept = _covered(catches, survey.file, notes)
    catches, places = catches.only(kept), places[kept]
    layers = load_map("gulf")
    left, bottom, right, top = layers["bbox"]
    in_gulf = (places["lon_deg"].between(left, right) & places["lat_deg"].between(bottom, top)).mean() > 0.5
    stations = Stations(places.to_numpy(), None, layers if in_gulf else None)
    simulated = "vessel" in tows and bool((tows["vessel"] == "simulated").all())
    own = pd.Series(catches.biomass_kt, catches.years)
    return _Evidence(Path(survey.file).name, catches, stations, own, simulated=simulated, notes=notes)


def _covered(catches: Catches, name: str, notes: list[str]) -> np.ndarray:
    """Which tows are of years that fished enough of the strata."""
    years, usable = catches.years, catches.comparable
    if not usable.all():
        doubt(
            notes,
            f"{name}: years left out, as they fished too few of the usual strata: {spans(years[~usable])}.",
        )
    kept = np.isin(catches.year, years[usable])
    _within(catches.year[kept], catches.density[kept], ALL_YEARS, name)
    fished = catches.only(kept).fished_km2
    share = fished.sum(axis=1) / fished.max(axis=0).sum()
    if (short := share < 1 - 1e-9).any():
        message = (
            f"{name}: some strata were unfished in {spans(years[usable][short])}, and coverage fell to "
            f"{share.min():.0%} of the area. Each takes its usual share of the stock, which can hide contraction."
        )
        if share.min() < LOW_COVERAGE:
            doubt(notes, message)
        else:
            notes.append(message)
    return kept


def _from_run(surveys: RunSurveys, replicate: int | None, span: tuple[int, int], seed: int) -> _Evidence:
    one, model = one_replicate(surveys.run, replicate), surveys.run.attrs["model"]
    year, cell, density = surveys.tows(one, seed)
    kept = _within(year, density, span, model)
    catches = surveys.catches(year[kept], cell[kept], density[kept])
    stations = Stations(surveys.position[cell[kept]], one.cell.values[cell[kept]], surveys.layers)
    one = one.sel(year=slice(None, span[1]))
    own, other = (
        pd.Series(surveys.index(one, name) if name else np.nan, one.year.values).loc[span[0] :].dropna()
        for name in (surveys.name, surveys.other)
    )
    history = one.catch.sel(year=slice(None, one.attrs["first_projection_year"] - 1))
    landed = surveys.to_kt * history.sum([axis for axis in history.dims if axis != "year"])
    notes = [] if surveys.towed else ["The run has no tows, so they were drawn from its cells, as in the overlay tows."]
    return _Evidence(
        title=f"{model}, replicate {int(one.replicate)}, survey {surveys.name}",
        catches=catches,
        stations=stations,
        own=own,
        others={surveys.other: other} if surveys.other else {},
        catch=pd.DataFrame({"year": landed.year.values, "catch_kt": landed.values}) if landed.size else None,
        simulated=True,
        notes=notes,
    )


def _other_unit(source: TableLike, words: str | None, evidence: _Evidence) -> dict[str, pd.Series]:
    table = read_indices(as_table(source).naming(series=[words] if words else []))
    chosen = [each for each in table.series if np.isin(each.years, evidence.own.index).any()]
    if not chosen:
        raise InputError(f"{table.file}: no series shares a year with the tows. Check the years.")
    for n, each in enumerate(chosen):
        _require_summable(each, chosen[:n], table.file)
    evidence.notes += [
        *table.notes,
        f"{table.file}: the other Unit is {', '.join(each.name for each in chosen)}. The sum of the two indices stands "
        "for the stock: if this one covers only part of the rest, or catches less, the exponent is understated, and a "
        "lasting move into the surveyed Unit looks like growth.",
    ]
    return {each.name: pd.Series(each.values, each.years) for each in chosen}


def _require_summable(series: Series, earlier: list[Series], file: str) -> None:
    if not series.in_kt:
        raise InputError(f"{file}: '{series.name}' has no unit, so it cannot be summed. End its heading in _t or _kt.")
    for other in earlier:
        for year in np.intersect1d(series.years, other.years)[:1]:
            raise InputError(
                f"{file}: '{other.name}' and '{series.name}' both have a value in {year}. "
                "Pick the other Unit's with --other-series WORDS (other_series=)."
            )


def _indices(evidence: _Evidence) -> dict[str, Any]:
    """The arguments of the delay-difference model. The other Unit's longest series is the one that is summed."""
    others = sorted(evidence.others.values(), key=len, reverse=True)
    columns = {"unit1_kt": evidence.own} | {f"other{n}_kt" if n else "unit2_kt": each for n, each in enumerate(others)}
    frame = pd.DataFrame(columns).sort_index()
    return {"index": frame.where(frame > 0).rename_axis("year").reset_index(), "profile": False}

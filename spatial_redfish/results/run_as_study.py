"""A single run in the form of a study, so that one set of tables and plots serves both."""

import json
import tomllib

import numpy as np
import xarray as xr

from spatial_redfish.errors import InputError
from spatial_redfish.management.metrics import METRICS, Outcome
from spatial_redfish.results import scoring
from spatial_redfish.scenario.schema import Scenario

SHARED = ("u_msy", "lrp", "usr")
SAMPLED = ("total_biomass", "index", "annual_catch_rate")


def as_study(dataset: xr.Dataset) -> xr.Dataset:
    """A study as it is, or a run's annual series and scores as a study of one model and one procedure."""
    kind = getattr(dataset, "attrs", {}).get("kind")
    if kind == "study" and {"model", "procedure"} <= set(dataset.dims):
        return dataset
    if kind != "run":
        raise InputError("dataset: give the whole result of `simulate`, `evaluate` or `open_results`.")
    run, attrs = dataset, dataset.attrs
    settings = tomllib.loads(attrs["scenario"])
    scenario = Scenario.model_validate({key: settings[key] for key in settings.keys() - {"format", "marks"}})
    series = {name: run[name] for name in ("ssb", "harvest_rate")} | {"catch": run["annual_catch"]}
    series |= {name: run[name].rename(replicate="sample") for name in SAMPLED if name in run}
    series["score"] = xr.DataArray(_scores(run, scenario), dims=("replicate", "criterion"))
    series |= {name: run[name].sum("year") for name in ("fits", "failed_fits")}
    series |= {"failed": xr.DataArray(False), "error": xr.DataArray("")}
    variables = {name: values.expand_dims(procedure=[attrs["procedure"]]) for name, values in series.items()}
    variables |= {name: run[name] for name in SHARED}
    layers = json.loads(attrs["map"])
    about = {
        "core": True,
        "model_description": scenario.description,
        "model_map": "map" if layers else "",
        "map_replicates": run.sizes["replicate"],
        "first_projection_year": attrs["first_projection_year"],
    }
    study = xr.Dataset(variables | about).expand_dims(model=[attrs["model"]])
    metric, stock = zip(*scoring.score_labels(scenario), strict=True)
    study = study.assign_coords(metric=("criterion", list(metric)), metric_stock=("criterion", list(stock)))
    return study.assign_attrs(
        attrs,
        kind="study",
        study=attrs["model"],
        description=f"{attrs['model']} under {attrs['procedure']}",
        scenarios=json.dumps({attrs["model"]: attrs["scenario"]}),
        procedures=json.dumps({attrs["procedure"]: attrs["procedure_definition"]}),
        maps=f'{{"map":{attrs["map"]}}}' if layers else "{}",
    )


def _scores(run: xr.Dataset, scenario: Scenario) -> np.ndarray:
    """(replicate, criterion)"""
    now = scenario.time.history_years
    scored = run.sel(stock=scoring.scored_stocks(scenario))

    def whole(name: str) -> np.ndarray:
        return np.moveaxis(scored[name].values, 0, -1)

    same = ("ssb", "harvest_rate", "u_msy", "catch_limit", "share_below")
    outcome = Outcome(
        **{name: whole(name)[now:] for name in same},
        abundance=whole("total_biomass")[now:],
        limit_point=whole("lrp"),
        upper_point=whole("usr"),
        catch=whole("landings")[now:],
        last_landings=whole("landings")[now - 1] if now else np.zeros(run.sizes["replicate"]),
    )
    return np.vstack([metric.score(outcome) for metric in METRICS[scenario.scoring]], dtype=float).T

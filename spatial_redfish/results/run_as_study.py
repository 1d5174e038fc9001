"""A single run in the form of a study, so that one set of tables and plots serves both."""

import json
import tomllib

import xarray as xr

from spatial_redfish.errors import InputError
from spatial_redfish.results.scoring import Scorecard
from spatial_redfish.results.store import own_variables
from spatial_redfish.results.stored_metrics import first_release_scorecard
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
    series = {name: run[name] for name in ("ssb", "harvest_rate", "shortfall")} | {"catch": run["annual_catch"]}
    series |= {name: run[name].rename(replicate="sample") for name in SAMPLED if name in run}
    series |= {name: run[name] for name in own_variables(run)}
    if "model_class" in attrs:
        series["removed_biomass"] = run["removed_biomass"]
    card = Scorecard.of(scenario) if "metrics" in attrs else first_release_scorecard(scenario)
    series["score"] = xr.DataArray(card.score(lambda name: run[name].values).T, dims=("replicate", "criterion"))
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
    metric, stock = zip(*card.criteria, strict=True)
    study = study.assign_coords(metric=("criterion", list(metric)), metric_stock=("criterion", list(stock)))
    return study.assign_attrs(
        attrs,
        kind="study",
        study=attrs["model"],
        description="",
        scenarios=json.dumps({attrs["model"]: attrs["scenario"]}),
        procedures=json.dumps({attrs["procedure"]: attrs["procedure_definition"]}),
        maps=f'{{"map":{attrs["map"]}}}' if layers else "{}",
    )

"""Looking at results: a run as if it were a study, and one model's part of a study."""

import json
import tomllib
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.management.metrics import METRICS, Outcome
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.studies import scoring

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


def choose(kind: str, name: str | None, known: Sequence[str]) -> str:
    """A name that must be among the known ones; the first of them by default."""
    if name is None and known:
        return known[0]
    if name is None or name not in known:
        raise InputError(f"{kind}: these results have no {kind} {name or 'to show'!r}. {suggest(name or '', known)}")
    return name


def names(dataset: xr.Dataset | xr.DataArray, axis: str) -> list[Any]:
    return dataset[axis].values.tolist()


class ModelView:
    """One model's results, without the years and stocks that only other models have. Nothing is read until used."""

    def __init__(self, dataset: xr.Dataset, model: str | None = None) -> None:
        study = as_study(dataset)
        self.name = choose("model", model, names(study, "model"))
        own = study.sel(model=self.name)
        self.working: list[str] = own["procedure"].values[~own["failed"].values].tolist()
        """The procedures that did not fail."""
        if not self.working:
            raise InputError(f"model: every procedure failed under '{self.name}'. See `error` in the results.")
        present = own["ssb"].sel(procedure=self.working[0]).isel(replicate=0).notnull()
        years = own["year"].values[present.any("stock").values]
        self.data = own.sel(year=slice(years[0], years[-1]))
        self.years: np.ndarray = self.data["year"].values
        self.start = int(own["first_projection_year"])
        self.unit: str = own["ssb"].attrs["units"]
        self.stocks: list[str] = own["stock"].values[present.any("year").values].tolist()
        self.labels = dict(zip(names(own, "stock"), names(own, "stock_label"), strict=True))
        scored = own["metric_stock"].values[own["score"].sel(procedure=self.working[0])[0].notnull().values]
        self.scored = [stock for stock in self.stocks if stock in scored]
        self.species: dict[str, list[str]] = {}
        """The stocks of each species."""
        for stock in self.stocks:
            self.species.setdefault(own["stock_species"].sel(stock=stock).item(), []).append(stock)

    def stock(self, name: str | None) -> str:
        return choose("stock", name, list(dict.fromkeys(self.scored + self.stocks)))

    def procedure(self, name: str | None) -> str:
        """By default, the first that fishes."""
        if name is None:
            return next((each for each in self.working if np.nansum(self._future_catch(each)) > 0), self.working[0])
        if choose("procedure", name, names(self.data, "procedure")) not in self.working:
            raise InputError(f"procedure: '{name}' failed under '{self.name}'. See `error` in the results.")
        return name

    def _future_catch(self, procedure: str) -> np.ndarray:
        return self.data["catch"].sel(procedure=procedure, year=slice(self.start, None))[:16].values

    def series(self, name: str, procedure: str, stocks: Sequence[str]) -> np.ndarray:
        """(replicate, year): the sum over some stocks."""
        return self.data[name].sel(procedure=procedure).load().sel(stock=list(stocks)).values.sum(axis=-1)

    def reference(self, name: str, stock: str) -> np.ndarray:
        """`lrp` or `usr` (replicate), or `u_msy` (replicate, year)."""
        return self.data[name].compute().sel(stock=stock).values

    def species_label(self, species: str) -> str:
        return self.labels.get(species, species)

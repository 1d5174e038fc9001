"""Picking one model, procedure, stock or replicate out of results."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.results.run_as_study import as_study

LARGEST_KEPT = 64e6
"""Bytes."""


def choose(kind: str, name: str | None, known: Sequence[str]) -> str:
    """A name that must be among the known ones; the first of them by default."""
    if name is None and known:
        return known[0]
    if name is None or name not in known:
        raise InputError(f"{kind}: these results have no {kind} {name or 'to show'!r}. {suggest(name or '', known)}")
    return name


def names(dataset: xr.Dataset | xr.DataArray, axis: str) -> list[Any]:
    return dataset[axis].values.tolist()


def require_run(dataset: xr.Dataset) -> None:
    if dataset.attrs.get("kind") != "run":
        raise InputError("these results are not a single run, so they hold no cells. Use: spatial-redfish run.")


def one_replicate(run: xr.Dataset, number: int | None) -> xr.Dataset:
    """The first by default."""
    known = names(run, "replicate")
    if number is not None and number not in known:
        raise InputError(f"the run has no replicate {number}. {suggest('', map(str, known))}")
    return run.sel(replicate=known[0] if number is None else number)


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
        self._stocks, self._procedures = names(own, "stock"), names(own, "procedure")
        self._kept: dict[str, xr.DataArray] = {}

    def stock(self, name: str | None) -> str:
        return choose("stock", name, list(dict.fromkeys(self.scored + self.stocks)))

    def procedure(self, name: str | None) -> str:
        """By default, the first that fishes."""
        if name is None:
            return next(filter(self.fishes, self.working), self.working[0])
        if choose("procedure", name, names(self.data, "procedure")) not in self.working:
            raise InputError(f"procedure: '{name}' failed under '{self.name}'. See `error` in the results.")
        return name

    def fishes(self, procedure: str) -> bool:
        return bool(np.nansum(self.values("catch", procedure, self.stocks)[:, self.years >= self.start]) > 0)

    def variable(self, name: str) -> xr.DataArray:
        """Read once and kept, unless it is large, since a file packs the procedures together."""
        if name not in self._kept:
            found = self.data[name]
            self._kept[name] = found.compute() if found.nbytes <= LARGEST_KEPT else found
        return self._kept[name]

    def values(self, name: str, procedure: str, stocks: Sequence[str]) -> np.ndarray:
        """(replicate, year), and then any cells or these stocks."""
        found = self.variable(name).variable.isel(procedure=self._procedures.index(procedure))
        return found.values[..., [self._stocks.index(x) for x in stocks]] if "stock" in found.dims else found.values

    def series(self, name: str, procedure: str, stocks: Sequence[str]) -> np.ndarray:
        """(replicate, year): the sum over some stocks, or over any cells."""
        values = self.values(name, procedure, stocks)
        if "cell" in self.data.variables[name].dims:
            return np.where(np.isnan(values).all(axis=-1), np.nan, np.nansum(values, axis=-1))
        return values.sum(axis=-1) if values.ndim > 2 else values

    def reference(self, name: str, stock: str) -> np.ndarray:
        """`lrp`, `usr` or `u_msy`: (replicate, year)."""
        values = self.variable(name).variable.isel(stock=self._stocks.index(stock)).values
        return np.broadcast_to(values.reshape(len(values), -1), (len(values), len(self.years)))

    def species_label(self, species: str) -> str:
        return self.labels.get(species, species)

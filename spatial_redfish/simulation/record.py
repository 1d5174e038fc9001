"""Writing down what happens, year by year."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from copy import copy
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.world import World

if TYPE_CHECKING:
    from spatial_redfish.simulation.fleet import Fleet
    from spatial_redfish.simulation.model import Model
    from spatial_redfish.simulation.stock import Stock

Detail = Literal["annual", "maps", "full"]
"""How much to keep: annual series; those and maps summed over the batch; or everything, by replicate."""


@dataclass(frozen=True)
class Series:
    """One recorded quantity. Its array has the axes (year, *axes, replicate)."""

    axes: tuple[str, ...]
    unit: str
    meaning: str
    blank: float = 0.0
    detail: Detail = "annual"


MAP_REPLICATES = 200
UNCOUNTED = nullcontext()
BY_CELL, BY_FLEET = ("season", "stock", "cell"), ("season", "fleet", "cell")
SERIES = {
    "ssb": Series(("stock",), "kt", "spawning biomass"),
    "total_biomass": Series(("stock",), "kt", "biomass of all ages at the start of the year"),
    "annual_catch": Series(("stock",), "kt", "retained catch"),
    "landings": Series((), "kt", "retained catch of all stocks"),
    "fleet_catch": Series(("fleet",), "kt", "retained catch"),
    "reported_catch": Series(("fleet",), "kt", "retained catch, as the manager hears of it"),
    "reported_landings": Series((), "kt", "retained catch of all fleets, as the manager hears of it"),
    "reported_effort": Series(("fleet",), "km2", "area swept, as the manager hears of it"),
    "effort_limit": Series(("fleet",), "km2", "limit on the area swept", np.nan),
    "harvest_rate": Series(("stock",), "1", "share of vulnerable biomass killed, compounded over seasons"),
    "catch_limit": Series((), "kt", "catch limit of all species together", np.nan),
    "shortfall": Series((), "kt", "part of the limit, or of the history's landings, that was not caught"),
    "constraint": Series(("fleet",), "1", "what ended the fleet's year"),
    "fits": Series((), "1", "stock assessments that the procedure made"),
    "failed_fits": Series((), "1", "stock assessments that failed, so that the procedure fell back"),
    "index": Series(("survey", "species"), "kt", "survey index, all sizes", np.nan),
    "large_index": Series(("survey", "species"), "kt", "survey index, large fish", np.nan),
    "share_below": Series(("length",), "1", "share of the landings, by number, below each length"),
    "biomass": Series(BY_CELL, "kt", "biomass after movement, before fishing", detail="maps"),
    "catch": Series(BY_CELL, "kt", "retained catch", detail="full"),
    "annual_catch_rate": Series(("fleet",), "t km-2", "landings per area swept; 0 without fishing", detail="maps"),
    "effort": Series(BY_FLEET, "km2", "area swept", detail="full"),
    "catch_rate": Series(BY_FLEET, "t km-2", "landings per area swept, were the cell fished", detail="full"),
    "closed": Series(BY_FLEET, "1", "share of the cell and season that is closed to the fleet", detail="full"),
    "discards": Series(("stock",), "kt", "biomass killed and not landed", detail="full"),
    "numbers": Series(("stock",), "millions", "fish alive at the start of the year", detail="full"),
    "recruits": Series(("stock",), "millions", "fish spawned in the year, as they arrive", detail="full"),
    "killed": Series(("stock",), "millions", "fish landed or discarded", detail="full"),
    "died": Series(("stock",), "millions", "natural deaths", detail="full"),
    "removed": Series(("stock",), "millions", "fish that agents took away, less any that they added", detail="full"),
    "removed_biomass": Series(("stock",), "kt", "biomass that agents took away, less any that they added"),
    "emigrated": Series(("stock",), "millions", "fish that left the map at the end of the year", detail="full"),
}
RESERVED = {
    *SERIES,
    *("year", "season", "stock", "species", "cell", "fleet", "survey", "length", "replicate", "sample", "model"),
    *("procedure", "criterion", "metric", "metric_stock", "stock_label", "stock_species", "unit", "area", "band"),
    *("area_km2", "depth_m", "score", "error", "failed", "scored", "core", "mean_biomass", "first_projection_year"),
    *("u_msy", "lrp", "usr", "unfished_ssb", "ssb_msy", "msy", "no_fishing_ssb", "best_case", "best_case_rule"),
    *("model_description", "model_map", "map_replicates", "procedure_description", "stratum", "tow", "length_cm"),
    *("tow_cell", "tow_density", "tow_numbers", "survey_numbers"),
}
"""The names that results use."""


def coordinates(world: World) -> dict[str, list[Any]]:
    scenario = world.scenario
    return {
        "year": list(world.time.years),
        "season": list(world.time.seasons),
        "stock": list(scenario.stocks),
        "species": world.species,
        "cell": world.cells.names,
        "fleet": list(scenario.fleets),
        "survey": list(scenario.surveys),
        "length": list(scenario.objectives.lengths),
    }


class Record:
    """The series of one model. With `detail="maps"`, those by cell hold the sum over `MAP_REPLICATES`."""

    def __init__(self, model: "Model", detail: Detail) -> None:
        self.model, self.detail, self.full = model, detail, detail == "full"
        sizes = {axis: len(labels) for axis, labels in coordinates(model.world).items()}
        self.arrays: dict[str, np.ndarray] = {}
        for name, series in SERIES.items():
            if self.full or series.detail in ("annual", detail):
                last = model.world.size if self.full or "cell" not in series.axes else 1
                shape = (sizes["year"], *(sizes[axis] for axis in series.axes), last)
                self.arrays[name] = np.full(shape, series.blank)
        self.lengths: np.ndarray | None = None
        """(year, survey, species, length, replicate), millions; kept only if the procedure asks."""
        self.units: dict[str, str] = {}
        """Of the variables that users' agents have recorded, whose arrays are with the rest."""
        self._counted = -1
        self._spare: dict[str, np.ndarray] = {}
        self._rates = np.zeros((sizes["stock"], model.world.size))
        self._swept = np.zeros((sizes["fleet"], model.world.size))
        self._to_density, self._thresholds = (
            model.world.scenario.unit.density[0],
            model.world.scenario.objectives.lengths,
        )
        self.keeps_effort = detail != "annual"

    @property
    def _between_years(self) -> bool:
        return self._counted < self.model.now

    def copy(self, detail: Detail) -> "Record":
        """With as much detail, or with the annual series alone. The caller gives it its model."""
        twin = copy(self)
        if detail != self.detail:
            assert detail == "annual"
            twin.detail, twin.full, twin.keeps_effort = detail, False, False
        wanted = (x for x in self.arrays if detail == self.detail or x in self.units or SERIES[x].detail == "annual")
        twin.arrays, twin.units, twin._spare = {name: self._copy_of(name) for name in wanted}, dict(self.units), {}
        twin.lengths = None if self.lengths is None else self.lengths.copy()
        twin._rates, twin._swept = self._rates.copy(), self._swept.copy()
        return twin

    def recycle(self, finished: "Record") -> None:
        """Take back the arrays of a copy that is done with. The next copy reuses them, with the past that they hold."""
        self._spare = {name: values for name, values in finished.arrays.items() if name in SERIES}

    def _copy_of(self, name: str) -> np.ndarray:
        if (spare := self._spare.pop(name, None)) is None:
            return self[name].copy()
        changed = slice(max(self.model.now - 1, 0), None)
        spare[changed] = self[name][changed]
        return spare

    def own(self, name: str, values: np.ndarray, unit: str, add: bool) -> None:
        """A variable of a user's agent. It is NaN in the years before it is first recorded, unless it is a sum."""
        if name not in self.units:
            if not (isinstance(name, str) and name.isascii() and name.isidentifier()) or name in RESERVED:
                raise InputError(f"record: results have or cannot have a variable {name!r}. Choose another name.")
            self.units[name] = str(unit)
            self.arrays[name] = np.full((len(self["ssb"]), *values.shape), 0.0 if add else np.nan)
        if values.shape != self[name].shape[1:] or unit != self.units[name]:
            raise InputError(f"record: '{name}' had another shape or unit before. Give it the same each time.")
        year = self[name][min(self.model.now, len(self[name]) - 1)]
        year[:] = np.nan_to_num(year) + values if add else values

    def removal(self, stock: int, numbers: np.ndarray, biomass: np.ndarray) -> None:
        """Fish that an agent took away. Between two years they count in the first, so that each year's fish add up."""
        if (year := self.model.now - self._between_years) >= 0:
            for name, values in (("removed", numbers), ("removed_biomass", biomass)):
                if name in self.arrays:
                    self[name][year, stock] += values

    def __getitem__(self, name: str) -> np.ndarray:
        return self.arrays[name]

    def keep_lengths(self, classes: int | None) -> None:
        """Have the surveys measure fish from now on, or stop them."""
        *axes, replicates = self["index"].shape
        if classes is None:
            self.lengths = None
        elif self.lengths is None:
            self.lengths = np.full((*axes, classes, replicates), np.nan, np.float32)

    def set(self, name: str, place: Any, values: np.ndarray) -> None:
        self.arrays[name][self.model.now][place] = values

    def add(self, name: str, place: Any, values: np.ndarray) -> None:
        if name in self.arrays:
            self.arrays[name][self.model.now][place] += values

    def count(self, stock: "Stock") -> None:
        self._counted = self.model.now
        self.set("ssb", stock.number, stock.spawning_biomass)
        self.set("total_biomass", stock.number, stock.biomass)
        if self.full:
            self.set("numbers", stock.number, kernels.sum_cells(stock.at_age))

    def distribution(self) -> None:
        if self.detail != "annual":
            for stock in self.model.stocks.values():
                count = self.model.world.size if self.full else min(self.model.world.size, MAP_REPLICATES)
                by_cell = kernels.by_cell_of_first(stock.numbers, stock.rows, stock.weight, count)
                self._add_by_cell("biomass", stock.number, by_cell)

    def fishing(
        self,
        fleet: "Fleet",
        stocks: list["Stock"],
        biomass: Sequence[tuple[np.ndarray, np.ndarray]],
        density: np.ndarray,
    ) -> None:
        """`biomass` is each stock's, as `Gear.biomass` gives it, and `density` that of all that is landable."""
        now, by_stock = self.model.now, self["annual_catch"][self.model.now]
        for stock, (killable, keepable) in zip(stocks, biomass, strict=True):
            rate = fleet.harvest_rate[stock.species]
            totals = (by_stock[stock.number], self["landings"][now], self["fleet_catch"][now, fleet.number])
            kernels.tally(rate, killable, keepable, self._rates[stock.number], totals)
            if self.full:
                discards = kernels.weigh(rate, killable) - kernels.weigh(rate, keepable)
                self.add("discards", stock.number, np.maximum(discards, 0))
                self._add_by_cell("catch", stock.number, rate * keepable)
        if self.keeps_effort:
            effort = fleet.effort
            self._swept[fleet.number] += kernels.sum_cells(effort)
            if self.full:
                self._add_by_cell("effort", fleet.number, effort)
                self._add_by_cell("catch_rate", fleet.number, self._to_density * fleet.gear.efficiency * density)
                self._add_by_cell(
                    "closed", fleet.number, np.maximum(1 - fleet.grounds.open[self.model.season], fleet.shut)
                )

    def deaths(self, stock: "Stock") -> AbstractContextManager[None]:
        """Count those that happen within the block."""
        return self._counting_deaths(stock) if self.full else UNCOUNTED

    @contextmanager
    def _counting_deaths(self, stock: "Stock") -> Iterator[None]:
        alive, killed_before = stock.at_age.copy(), stock.killed.copy()
        yield
        killed = sum(stock.killed - killed_before)
        self.add("killed", stock.number, kernels.sum_cells(killed))
        self.add("died", stock.number, np.maximum(kernels.sum_cells(alive - killed - stock.at_age), 0))

    def close_season(self) -> None:
        if self.model.settings.fishing == "continuous":
            self._rates = -np.expm1(-self._rates)
        kernels.compound(self["harvest_rate"][self.model.now], self._rates)

    def close_year(self) -> None:
        landed = self["fleet_catch"][self.model.now]
        if self.detail != "annual":
            self.set(
                "annual_catch_rate", (), self._to_density * landed / np.where(self._swept > 0, self._swept, np.inf)
            )
        self._report(landed)
        self._swept[:] = 0
        if self._thresholds and (self.full or not self.model.in_history):
            self._sort_by_size()

    def _report(self, landed: np.ndarray) -> None:
        """What the fleets tell the manager."""
        world, now = self.model.world, self.model.now
        self.set("reported_landings", (), self["landings"][now])
        for n, fleet in enumerate(self.model.fleets):
            reported = landed[n] * world.factor(f"catch reporting/{fleet.name}", fleet.settings.catch_reporting, now)
            self.set("reported_catch", n, reported)
            self.add("reported_landings", (), reported - landed[n])
            if self.keeps_effort:
                factor = world.factor(f"effort reporting/{fleet.name}", fleet.settings.effort_reporting, now)
                self.set("reported_effort", n, self._swept[n] * factor)

    def _sort_by_size(self) -> None:
        """A year without landings shows the sizes that fishing would have landed."""
        counts = reduce(np.add, (fleet.gear.sizes_landed(self._thresholds) for fleet in self.model.fleets))
        if not counts[-1].all():
            offered = sum(
                fleet.settings.share * fleet.gear.sizes_on_offer(self._thresholds) for fleet in self.model.fleets
            )
            counts = np.where(counts[-1] > 0, counts, offered)
        self.set("share_below", (), counts[:-1] / np.maximum(counts[-1], 1e-300))

    def _add_by_cell(self, name: str, which: int, values: np.ndarray) -> None:
        self.add(name, (self.model.season, which), values if self.full else values.sum(axis=1, keepdims=True))

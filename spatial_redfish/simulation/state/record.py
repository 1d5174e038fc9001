"""Writing down what happens, year by year."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from copy import copy
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.simulation.kernels import counting, effort, sum_cells, weigh
from spatial_redfish.simulation.state.clock import Clock
from spatial_redfish.simulation.state.ledger import Haul, Ledger
from spatial_redfish.simulation.state.population import Population
from spatial_redfish.simulation.state.series import RESERVED, SERIES, Detail, coordinates

MAP_REPLICATES = 200
UNCOUNTED = nullcontext()


class Record:
    """The series of one model. With `detail="maps"`, those by cell hold the sum over `MAP_REPLICATES`."""

    def __init__(self, clock: Clock, detail: Detail) -> None:
        self.clock, self.detail, self.full = clock, detail, detail == "full"
        sizes = {axis: len(labels) for axis, labels in coordinates(clock.world).items()}
        self.arrays: dict[str, np.ndarray] = {}
        for name, series in SERIES.items():
            if self.full or series.detail in ("annual", detail):
                last = clock.world.size if self.full or "cell" not in series.axes else 1
                shape = (sizes["year"], *(sizes[axis] for axis in series.axes), last)
                self.arrays[name] = np.full(shape, series.blank)
        self.lengths: np.ndarray | None = None
        """(year, survey, species, length, replicate), millions; kept only if the procedure asks."""
        self.units: dict[str, str] = {}
        """Of the variables that users' agents have recorded, whose arrays are with the rest."""
        self._counted = -1
        self._spare: dict[str, np.ndarray] = {}
        self._rates = np.zeros((sizes["fleet"], sizes["stock"], clock.world.size))

    def copy(self, detail: Detail) -> "Record":
        """With as much detail, or with the annual series alone. The caller gives it its clock."""
        if detail not in (self.detail, "annual"):
            raise InputError(f'detail: a copy cannot have {detail!r}. Leave it out, or give "annual".')
        twin = copy(self)
        twin.detail, twin.full, twin._rates = detail, detail == "full", self._rates.copy()
        wanted = (x for x in self.arrays if detail == self.detail or x in self.units or SERIES[x].detail == "annual")
        twin.arrays, twin.units, twin._spare = {name: self._copy_of(name) for name in wanted}, dict(self.units), {}
        twin.lengths = None if self.lengths is None else self.lengths.copy()
        return twin

    def recycle(self, finished: "Record") -> None:
        """Take back the arrays of a copy that is done with. The next copy reuses them, with the past that they hold."""
        self._spare = {name: values for name, values in finished.arrays.items() if name in SERIES}

    def _copy_of(self, name: str) -> np.ndarray:
        if (spare := self._spare.pop(name, None)) is None:
            return self[name].copy()
        changed = slice(max(self.clock.now - 1, 0), None)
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
        year = self[name][min(self.clock.now, len(self[name]) - 1)]
        year[:] = np.nan_to_num(year) + values if add else values

    def removal(self, stock: int, numbers: np.ndarray, biomass: np.ndarray) -> None:
        """Fish that an agent took away. Between two years they count in the first, so that each year's fish add up."""
        if (year := self.clock.now - (self._counted < self.clock.now)) >= 0:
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
        self.arrays[name][self.clock.now][place] = values

    def add(self, name: str, place: Any, values: np.ndarray | float) -> None:
        if name in self.arrays:
            self.arrays[name][self.clock.now][place] += values

    def count(self, fish: Population, spawning_biomass: np.ndarray) -> None:
        self._counted = self.clock.now
        self.set("ssb", fish.number, spawning_biomass)
        self.set("total_biomass", fish.number, fish.biomass)
        if self.full:
            self.set("numbers", fish.number, sum_cells(fish.at_age))

    def distribution(self, fish: Population) -> None:
        if self.detail != "annual":
            count = self.clock.world.size if self.full else min(self.clock.world.size, MAP_REPLICATES)
            by_cell = counting.by_cell(fish.read(), fish.rows, fish.weight, count)
            by_cell = by_cell if self.full else by_cell.sum(axis=1, keepdims=True)
            self.add("biomass", (self.clock.season, fish.number), by_cell)

    def fishing(self, haul: Haul) -> None:
        now, season = self.clock.now, self.clock.season
        for fish, _, killable, landable in haul.catches.values():
            rate, own = haul.rates[fish.species], self["annual_catch"][now, fish.number]
            totals = (own, self["landings"][now], self["fleet_catch"][now, haul.fleet])
            effort.tally(rate, killable, landable, self._rates[haul.fleet, fish.number], totals)
            if self.full:
                self.add("discards", fish.number, np.maximum(weigh(rate, killable) - weigh(rate, landable), 0))
                self.add("catch", (season, fish.number), rate * landable)
        if self.full:
            to_density = self.clock.world.scenario.unit.density[0]
            self.add("effort", (season, haul.fleet), haul.effort)
            self.add("catch_rate", (season, haul.fleet), to_density * haul.efficiency * haul.density)
            self.add("closed", (season, haul.fleet), np.maximum(1 - haul.open, haul.shut))

    def deaths(self, fish: Population) -> AbstractContextManager[None]:
        """Count those that happen within the block."""
        return self._counting_deaths(fish) if self.full else UNCOUNTED

    @contextmanager
    def _counting_deaths(self, fish: Population) -> Iterator[None]:
        alive, killed_before = fish.at_age.copy(), fish.killed.copy()
        yield
        killed = sum(fish.killed - killed_before)
        self.add("killed", fish.number, sum_cells(killed))
        self.add("died", fish.number, np.maximum(sum_cells(alive - killed - fish.at_age), 0))

    def close_season(self, populations: Sequence[Population], ledger: Ledger) -> None:
        for fish in populations:
            fish.read()  # so that the agents' edits count in this season
            if len(self._rates) > 1:
                self._rates[0, fish.number] = ledger.hardest_hit(fish, self._rates[:, fish.number])
        rates = -np.expm1(-self._rates[0]) if self.clock.settings.fishing == "continuous" else self._rates[0]
        effort.compound(self["harvest_rate"][self.clock.now], rates)
        self._rates.fill(0)

"""The one account of the fishing: the year's limits, and what each fleet takes this season."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from spatial_redfish.simulation.kernels import counting, effort
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state.limits import Kind, Limit
from spatial_redfish.simulation.state.population import Population


class Catch(NamedTuple):
    """What a harvest rate of 1 would take from one population: a schedule of shares, and kt (cell, replicate)."""

    fish: Population
    vulnerability: np.ndarray
    killable: np.ndarray
    landable: np.ndarray


class Haul:
    """One fleet's fishing in one season. Arrays are (cell, replicate).

    Attributes:
        catches: by population, for those that its gear can catch.
        offered: by species, what a harvest rate of 1 would land, kt. `landable` is their sum.
        rates: by species, its harvest rate.
        open, shut: the share of each cell that it may fish, and whether the small-fish protocol keeps it in port.
        cut_short: (replicate or 1), whether the fleet chose to stop before the season's end.
    """

    open = shut = cut_short = np.zeros(1, bool)
    by_effort = False

    def __init__(self, fleet: int, world: World, efficiency: float = 1.0, catches: Iterable[Catch] = ()) -> None:
        self.fleet, self.world, self.efficiency = fleet, world, efficiency
        self.catches = {each.fish.name: each for each in catches}
        self.rates = dict.fromkeys(world.species, world.nothing)
        self.offered = self.rates.copy()
        for each in self.catches.values():
            self.add(self.offered, each.fish.species, each.landable)
        self.landable = reduce(np.add, self.offered.values())
        self.density = self.landable / world.area

    def add(self, by_species: dict[str, np.ndarray], species: str, more: np.ndarray) -> None:
        by_species[species] = more if by_species[species] is self.world.nothing else by_species[species] + more

    @property
    def landings(self) -> np.ndarray:
        return reduce(np.add, (self.rates[name] * fish for name, fish in self.offered.items()))

    @property
    def pressure(self) -> np.ndarray:
        """Its harvest rate, averaged over species if they have limits of their own."""
        if self.by_effort:  # it sweeps a cell whether or not there are fish
            return next(iter(self.rates.values()))
        return self.landings / np.maximum(self.landable, 1e-300)

    @property
    def effort(self) -> np.ndarray:
        """The area swept, km2."""
        return self.pressure * (self.world.area / self.efficiency)


class Ledger:
    """It is open, as a context, while the surveys and the fleets work. They count on the fish staying as they are.

    Attributes:
        limits: every limit of the year. Those of the first fleet are met first.
        hauls: by fleet, for the season that was last fished.
        exposed: by population, the mean numbers over a season of continuous fishing, to which rates then apply.
    """

    def __init__(self, world: World) -> None:
        self.limits: list[Limit] = []
        self._idle = [Haul(number, world) for number in range(len(world.scenario.fleets))]
        self.hauls, self.is_open = self._idle.copy(), False
        self.exposed: dict[str, np.ndarray] = {}

    def __enter__(self) -> None:
        self.hauls, self.is_open = self._idle.copy(), True

    def __exit__(self, *_: object) -> None:
        self.exposed, self.is_open = {}, False

    def of(self, fleet: int, kind: Kind | None = None) -> list[Limit]:
        return [each for each in self.limits if each.fleet == fleet and kind in (None, each.kind)]

    def replace(self, fleet: int, limits: Iterable[Limit], kind: Kind | None = None) -> None:
        self.limits = [*(x for x in self.limits if x.fleet != fleet or kind not in (None, x.kind)), *limits]

    def on_offer(self, fish: Population, per_fish: np.ndarray) -> np.ndarray:
        """The total (cell, replicate) of a schedule over the fish that harvest rates apply to."""
        mean = self.exposed.get(fish.name)
        return fish.by_cell(per_fish) if mean is None else counting.by_cell(mean, fish.rows, per_fish, mean.shape[2])

    def room(self, haul: Haul, species: Sequence[str], ceiling: np.ndarray, may_fish: np.ndarray) -> np.ndarray:
        """The highest harvest rate (cell, replicate or 1) that closures and the limits before this one leave.

        Fleets compete age by age. Together they may kill the ceiling's share of the age that is most vulnerable to any.
        """
        whole, earlier, nothing = ceiling * may_fish, self.hauls[: haul.fleet], haul.world.nothing
        if not earlier and all(haul.rates[name] is nothing for name in species):
            return whole
        hauls, rooms = [*earlier, haul], {name: haul.world.full(whole) for name in species}
        tolls = {x.fish: self.toll(x.fish, hauls) for x in haul.catches.values() if earlier and x.fish.species in rooms}
        most = whole * reduce(np.maximum, (x.max(axis=(0, 1)) for _, x in tolls.values()), nothing)
        # Fleets under the same closures share one open part of a cell; others are taken to spread over all of it.
        within = np.array([np.where(each.open == haul.open, 1, may_fish) + nothing for each in earlier])
        for fish, (rates, vulnerability) in tolls.items():
            effort.share_room(rates[:-1] * within, vulnerability, most, rooms[fish.species])
        return np.maximum(reduce(np.minimum, (room - haul.rates[name] for name, room in rooms.items())), 0)

    def hardest_hit(self, fish: Population, rates: np.ndarray) -> np.ndarray:
        """The harvest rate of the age that loses most, from each fleet's own rate (fleet, replicate)."""
        vulnerability = self.toll(fish)[1].reshape(len(rates), len(fish.ages), -1)
        return np.max(sum(rates[:, None] * vulnerability), axis=0) / np.maximum(vulnerability.max(axis=(0, 1)), 1e-300)

    def toll_of(self, haul: Haul, fish: Population) -> tuple[np.ndarray, np.ndarray]:
        """One fleet's rate (cell, replicate) on a population, and its schedule of the fish that this kills."""
        catch = haul.catches.get(fish.name)
        return haul.rates[fish.species], catch.vulnerability if catch else np.zeros(len(fish.ages))

    def toll(self, fish: Population, hauls: Sequence[Haul] = ()) -> tuple[np.ndarray, np.ndarray]:
        """The same for some fleets or all, along a first axis."""
        rates, schedules = zip(*(self.toll_of(haul, fish) for haul in hauls or self.hauls), strict=True)
        columns = np.broadcast_arrays(*(each.reshape(len(fish.ages), -1) for each in schedules))
        return np.array(rates), World.schedule(np.array(columns))

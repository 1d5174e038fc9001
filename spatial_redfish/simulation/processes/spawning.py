"""A stock's spawners, and the year class that they give."""

import numpy as np

from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario.stocks import Stock
from spatial_redfish.simulation.kernels import counting, sum_cells, weigh
from spatial_redfish.simulation.processes.migration import Migration
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state import Clock, Population


class Spawning:
    """Fish spawn in `season`, when the share `gone` of it has passed.

    Attributes:
        biomass: kt, (replicate), at spawning; until then, as the year opened.
    """

    biomass: np.ndarray

    def __init__(self, stock: str, settings: Stock, world: World) -> None:
        self.season, self.gone = world.time.place_of(settings.spawning_time)
        self._occupied: np.ndarray | bool = True
        if (census := settings.recruitment.local_minimum_after) not in (None, *world.seasons):
            where = f"{world.scenario.file}: stocks.{stock}.recruitment.local_minimum_after"
            raise InputError(f"{where}: there is no season '{census}'. {suggest(str(census), world.seasons)}")

    def count(self, fish: Population, settings: Stock, at_age: np.ndarray) -> None:
        curve, per_fish = settings.fecundity or settings.maturity, Sizes.number if settings.fecundity else Sizes.weight
        times, when = float(curve is not None), settings.spawning_time
        mature = fish.sizing.schedule("mature", per_fish, lambda: [curve], times=times, into_year=when, weighs=True)
        self.biomass = weigh(at_age, mature)

    def before_deaths(self, fish: Population, clock: Clock) -> None:
        if self.gone and clock.season == self.season:
            self._before = fish.read()[fish.rows]

    def after_deaths(self, fish: Population, settings: Stock) -> None:
        """Spawners part-way through a season lie between those at its two ends."""
        alive = self._before ** (1 - self.gone) * fish.read()[fish.rows] ** self.gone
        self.count(fish, settings, counting.by_age(alive, *map(np.arange, alive.shape[:2])))
        del self._before

    def take_census(self, fish: Population, settings: Stock, clock: Clock) -> None:
        """A cell that has been fished out gets no recruits."""
        if clock.world.seasons[clock.season] == settings.recruitment.local_minimum_after:
            self._occupied = fish.by_cell(np.ones(len(fish.ages))) >= settings.recruitment.minimum_numbers

    def recruits(self, fish: Population, settings: Stock, clock: Clock) -> np.ndarray:
        """This year's class, (cell, replicate)."""
        world, name = clock.world, fish.name
        recruits = world.year_classes[name][clock.now]
        if name in world.curves:
            recruits = recruits * world.curve(name, clock.now).recruits(self.biomass)
            if (largest := world.scenario.future_recruitment.largest) and clock.recruits_are_drawn:
                recruits = np.minimum(recruits, largest * world.curves[name].unfished_recruits)
        settled = recruits * Migration.of(world, name, settings).settling(fish.biomass, clock.now)
        if minimum := settings.recruitment.minimum_numbers:
            settled = settled * self._occupied * (sum_cells(fish.at_age) >= minimum)
        return settled

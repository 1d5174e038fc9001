"""What a survey's gear meets, before any error."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.scenario.surveys import Survey, SurveyedSpecies
from spatial_redfish.simulation.kernels import counting, weigh
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state import Clock, Population

PERFECT = SurveyedSpecies()


def coverage(world: World, survey: str, settings: Survey) -> np.ndarray:
    """The positions of the cells that it covers."""

    def covered() -> np.ndarray:
        season = world.seasons.index(settings.season) if settings.season in world.seasons else -1
        where = f"{world.scenario.file}: surveys.{survey}.places"
        return np.flatnonzero(world.cells.select(settings.places, season, where))

    return world.once(("coverage", id(settings)), covered)


def gear_of(settings: Survey, species: str) -> SurveyedSpecies:
    gear = settings.species.get(species, PERFECT)
    return SurveyedSpecies(large_from=gear.large_from) if settings.perfect else gear


class Sight:
    """One survey's view of one species today, with its selectivity but not its catchability.

    `in_reach` has the numbers (row, cell, replicate) of each population, as far as the survey can reach them.
    """

    def __init__(self, survey: str, species: str, in_reach: Mapping[Population, np.ndarray], clock: Clock) -> None:
        settings = clock.settings.surveys[survey]
        self.survey, self.species, self.clock, self.gear = survey, species, clock, gear_of(settings, species)
        usual, large = self.gear.catchability, self.gear.large_catchability
        self.catchabilities = usual, usual if large is None else large
        self._cells = coverage(clock.world, survey, settings)
        self._seen = [each for each in in_reach.items() if each[0].species == species]

    def biomass(self) -> np.ndarray:
        """In the covered cells, (all sizes or large, replicate)."""
        cells, seen = self._cells, self._seen
        return reduce(np.add, (counting.weigh_within(x, f.rows, cells, self._all(f), self._large(f)) for f, x in seen))

    def numbers(self) -> np.ndarray:
        """In the covered cells, (replicate)."""
        return reduce(np.add, (weigh(at_age, self._selectivity(fish)) for fish, at_age in self._covered()))

    def at_length(self, smallest: np.ndarray) -> np.ndarray:
        """In the covered cells, (class, replicate), in classes that start at `smallest`."""
        curve = self.gear.selectivity
        return reduce(np.add, (fish.sizing.at_length(at_age, smallest, curve) for fish, at_age in self._covered()))

    def by_cell(self, counted: bool) -> np.ndarray:
        """With catchability, (kind, cell, replicate): kt of all sizes, kt of large fish and, if `counted`, millions."""
        (usual, large), size = self.catchabilities, self.clock.world.size
        kinds = [(usual, self._all), (large, self._large), (usual, self._selectivity)][: 2 + counted]
        return np.array([q * sum(counting.by_cell(x, f.rows, of(f), size) for f, x in self._seen) for q, of in kinds])

    def imposed_catchability(self) -> np.ndarray | float:
        """The two forms of hyperdepletion in McAllister et al. 2021, Appendix G, as a factor."""
        world, gear, when = self.clock.world, self.gear, self.clock.into_year
        spawning = [fish for fish, _ in self._seen if fish.name in world.curves]
        if (gear.exponent == 1 and gear.contraction_factor == 1) or not spawning:
            return 1.0
        now = unfished = np.zeros(world.size)
        for fish in spawning:
            base = world.scenario.stocks[fish.name]
            weight = schedules.weight_at_age(base, when) * schedules.passing(base, gear.selectivity, into_year=when)
            selected = schedules.unfished_per_recruit(base) * weight
            unfished = unfished + selected.sum(axis=0) * world.curves[fish.name].unfished_recruits
            now = now + weigh(counting.by_age(fish.read(), fish.rows, np.arange(len(world.cells))), self._all(fish))
        depletion = np.maximum(now / unfished, 1e-12)
        factor, spread = gear.contraction_factor, np.minimum(depletion / gear.contraction_below, 1)
        return depletion ** (gear.exponent - 1) / (factor + (1 - factor) * spread)

    def _covered(self) -> list[tuple[Population, np.ndarray]]:
        return [(fish, counting.by_age(numbers, fish.rows, self._cells)) for fish, numbers in self._seen]

    def _all(self, fish: Population) -> np.ndarray:
        return fish.sizing.schedule(("all", self.survey), Sizes.weight, lambda: [self.gear.selectivity], weighs=True)

    def _large(self, fish: Population) -> np.ndarray:
        return fish.sizing.schedule(("large", self.survey), lambda x: x.weight_from(self.gear.large_from), weighs=True)

    def _selectivity(self, fish: Population) -> np.ndarray:
        return fish.sizing.schedule(("selectivity", self.survey), Sizes.number, lambda: [self.gear.selectivity])

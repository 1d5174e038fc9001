"""A stock: the arrays that its cohorts share, and what happens to all of them at once."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from spatial_redfish.biology import schedules, sizes
from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario import stocks
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.cohort import Cohort
from spatial_redfish.simulation.first_numbers import first_numbers
from spatial_redfish.simulation.losses import Losses
from spatial_redfish.simulation.migration import Migration
from spatial_redfish.simulation.sizing import Sizing

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model

T = TypeVar("T")


class Stock:
    """The cohorts of one population.

    Attributes:
        numbers: millions of fish, (row, cell, replicate). Cohorts keep their rows as they age.
        rows: the row of each age.
        at_age: (age, replicate), counted at the start of the year and after each season's deaths.
        killed: (fleet, age, replicate), so far this year.
        biomass: kt, (replicate), at the start of the season.
        members: for each named group of cohorts, the share (row, replicate) of a cohort's fish that belong to it.
        spawning_biomass: kt, (replicate), at the start of the year.
    """

    def __init__(self, model: "Model", number: int, name: str) -> None:
        self.model, self.world, self.number, self.name = model, model.world, number, name
        self.species = self.world.scenario.species_of(name)
        self.oldest, self.can_be_crowded = self.settings.ages, bool(self.settings.growth.crowding)
        self.numbers = np.empty((self.oldest + 1, len(self.world.cells), self.world.size))
        self.growth, self.potential = np.ones((2, self.oldest + 1, self.world.size))
        self.rows, self.free_row = np.arange(self.oldest), self.oldest
        self.everywhere = np.arange(len(self.world.cells))
        self.cohorts: list[Cohort] = []
        self.plus_group: Cohort | None = None
        self.traits: list[np.ndarray] = []
        self.members = {group: self.trait() for group in self.settings.cohorts}
        self.sizing: Sizing = Sizing(self)
        self.losses = Losses(self) if self.settings.losses else None
        self._census_season = self._season_of_local_minimum()
        self._occupied: np.ndarray | bool = True

    @property
    def settings(self) -> stocks.Stock:
        return self.model.settings.stocks[self.name]

    def populate(self, original: "Stock | None") -> None:
        """Start as a copy of `original`, or else with the unfished age structure."""
        if original is not None:
            self.numbers[:], self.growth[:], self.potential[:] = original.numbers, original.growth, original.potential
            self.rows[:], self.free_row = original.rows, original.free_row
            for mine, theirs in zip(self.traits, original.traits, strict=True):
                mine[:] = theirs
        self.cohorts = [Cohort(self, self.model.year - n - 1, n + 1, row) for n, row in enumerate(self.rows.tolist())]
        self.plus_group = None if self.settings.emigrates else self.cohorts[-1]
        for cohort in self.cohorts if original is None else ():
            cohort.join_groups()
        self.sizing.renew()
        if original is None:
            self.numbers[:-1] = first_numbers(self)
            self.numbers[-1] = 0

    def fixed(self, key: Hashable, build: Callable[[], T]) -> T:
        """What `build` returns, kept for as long as the settings stay the same."""
        return self.world.once((key, self.name, id(self.model.settings)), build)

    def trait(self) -> np.ndarray:
        """A new quantity for each cohort, (row, replicate). It is 0 at birth, and averaged in the plus group."""
        self.traits.append(np.zeros((self.oldest + 1, self.world.size)))
        return self.traits[-1]

    @property
    def weight(self) -> np.ndarray:
        return self.sizing.schedule("weight", Sizes.weight)

    @property
    def migration(self) -> Migration:
        return self.fixed("migration", lambda: Migration(self))

    def by_cell(self, per_fish: np.ndarray) -> np.ndarray:
        """The total (cell, replicate) of a schedule over the fish now in each cell."""
        return kernels.by_cell(self.numbers, self.rows, per_fish)

    def count(self) -> None:
        """Take stock at the start of the year."""
        self.at_age = kernels.by_age(self.numbers, self.rows, self.everywhere)
        self.killed = np.zeros((len(self.model.fleets), *self.at_age.shape))
        self.biomass = kernels.weigh(self.at_age, self.weight)
        maturity = self.settings.maturity
        mature = self.sizing.schedule("mature", Sizes.weight, lambda: [maturity], times=float(maturity is not None))
        self.spawning_biomass = kernels.weigh(self.at_age, mature)
        self.model.record.count(self)

    def move(self) -> None:
        if self.model.season > 0:
            self.biomass = kernels.weigh(self.at_age, self.weight)
        if self.losses:
            self.losses.put_back()
        self.migration.move(self, self.model.now, self.model.season)
        if self.losses:
            self.losses.take_out()
        if early := self.settings.mortality_before_fishing:
            survival, unfished = self._survival() ** early, np.zeros(self.numbers.shape[1:])
            with self.model.record.deaths(self, survival):
                kernels.die(
                    self.numbers, self.rows, unfished, np.zeros(self.oldest), survival, self.killed[0], self.at_age
                )

    def die(self) -> None:
        """Lose what the fleets have killed, and then the season's natural deaths."""
        fleets, survival = self.model.fleets, self._survival()
        if early := self.settings.mortality_before_fishing:
            survival = survival ** (1 - early)
        rates = [fleet.harvest_rate[self.species] for fleet in fleets]
        vulnerability = [fleet.gear.vulnerability(self) for fleet in fleets]
        with self.model.record.deaths(self, survival):
            if len(fleets) == 1:
                kernels.die(self.numbers, self.rows, rates[0], vulnerability[0], survival, self.killed[0], self.at_age)
            else:
                columns = np.broadcast_arrays(*(each.reshape(self.oldest, -1) for each in vulnerability))
                selected = self.world.schedule(np.array(columns))
                kernels.die_to_many(
                    self.numbers, self.rows, np.array(rates), selected, survival, self.killed, self.at_age
                )
        if self.losses:
            self.losses.accrue(self._season_years)
        if self.model.season == self._census_season:
            self._occupied = self.by_cell(np.ones(self.oldest)) >= self.settings.recruitment.minimum_numbers

    @property
    def recruits_are_drawn(self) -> bool:
        """Whether the year class that is spawned this year recruits in the projection."""
        return self.model.year >= self.world.time.first_projection_year - 1

    @property
    def _season_years(self) -> float:
        return list(self.world.time.seasons.values())[self.model.season] / 12

    def feels_crowding(self, year: int) -> bool:
        return self.can_be_crowded and year >= (self.settings.growth.crowding_from or 0)

    def grow(self) -> None:
        """Every cohort ages a year. Crowded ones fall behind in length."""
        if self.feels_crowding(self.model.year):
            rows = self.rows[:-1]
            self.growth[rows] = sizes.grown(self.settings.growth, self.growth[rows], self.potential[rows])
        for cohort in self.cohorts.copy():
            cohort.grow_older()

    def recruit(self) -> None:
        """Add the year class spawned this year, at age 1."""
        recruits = self.world.year_classes[self.name][self.model.now]
        if self.name in self.world.curves:
            recruits = recruits * self.world.curve(self.name, self.model.now).recruits(self.spawning_biomass)
            if (largest := self.world.scenario.future_recruitment.largest) and self.recruits_are_drawn:
                recruits = np.minimum(recruits, largest * self.world.curves[self.name].unfished_recruits)
        settled = recruits * self.migration.settling(self.biomass)
        if minimum := self.settings.recruitment.minimum_numbers:
            settled = settled * self._occupied * (kernels.sum_cells(self.at_age) >= minimum)
        self.model.record.add("recruits", self.number, kernels.sum_cells(settled))
        self.cohorts.insert(0, newborn := Cohort(self, self.model.year, 1, self.free_row))
        newborn.settle(settled)
        self.sizing.renew()

    def _season_of_local_minimum(self) -> int | None:
        season, seasons = self.settings.recruitment.local_minimum_after, self.model.seasons
        if season is not None and season not in seasons:
            where = f"{self.world.scenario.file}: stocks.{self.name}.recruitment.local_minimum_after"
            raise InputError(f"{where}: there is no season '{season}'. {suggest(season, seasons)}")
        return None if season is None else seasons.index(season)

    def _survival(self) -> np.ndarray:
        """The schedule of survival through this season."""
        season, settings = self.model.season, self.settings

        def usual() -> np.ndarray:
            return np.exp(-self._season_years * schedules.natural_mortality(settings))

        survival = self.fixed(("survival", season), usual)
        if settings.mortality_cv:
            noise = self.world.noise(f"mortality/{self.name}/{season}")[self.model.now]
            survival = np.clip(1 - (1 - survival) * (1 + settings.mortality_cv * noise), 0, 1)
        if self.losses and (spared := self.losses.survival(self._season_years)) is not None:
            survival = survival * spared
        return self.world.schedule(survival)

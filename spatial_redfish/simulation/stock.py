"""A stock: the arrays that its cohorts share, and what happens to all of them at once."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from spatial_redfish.biology import schedules, sizes
from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.numerics.lanes import aligned_copy, on_huge_pages
from spatial_redfish.scenario import stocks
from spatial_redfish.simulation import ageing, decisions, kernels
from spatial_redfish.simulation.agent import Guarded, overrides
from spatial_redfish.simulation.cohort import Cohort
from spatial_redfish.simulation.first_numbers import first_numbers, has_first_recruits
from spatial_redfish.simulation.losses import Losses
from spatial_redfish.simulation.migration import Migration
from spatial_redfish.simulation.sizing import Sizing

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model

T = TypeVar("T")
DECISIONS = ("choose_cells", "natural_mortality", "grow")


class Stock(Guarded):
    """The cohorts of one population, and the arrays that hold their fish. Agents edit them through the cohorts.

    Attributes:
        numbers: millions of fish, (row, cell, replicate). Cohorts keep their rows as they age.
        rows: the row of each of its `ages`.
        exposed: the fish that harvest rates apply to. They are `numbers`, or their mean over a season of
            continuous fishing.
        at_age: (age, replicate), counted at the start of the year and after each season's deaths.
        killed: (fleet, age, replicate), so far this year.
        biomass: kt, (replicate), at the start of the season.
        members: for each named group of cohorts, the share (row, replicate) of a cohort's fish that belong to it.
        fatness: each cohort's condition less 1, (row, replicate), once any has been set.
        spawning_biomass: kt, (replicate), at spawning; until then, as the year opened.
    """

    _kept: ClassVar = dict.fromkeys(("numbers", "cohorts", "biomass", "spawning_biomass"), "Set its cohorts' numbers.")
    cohorts: tuple[Cohort, ...]
    rows: np.ndarray
    biomass: np.ndarray
    spawning_biomass: np.ndarray

    def __init__(self, model: "Model", number: int, name: str) -> None:
        self.model, self.world, self.number, self.name = model, model.world, number, name
        self.species, self.ages = self.world.scenario.species_of(name), self.settings.age_range
        self.oldest, self.can_be_crowded = self.settings.ages, bool(self.settings.growth.crowding)
        self.numbers = self.exposed = on_huge_pages((len(self.ages), len(self.world.cells), self.world.size))
        self.growth, self.potential = np.ones((2, len(self.ages), self.world.size))
        self.spawning_season, self.spawning_gone = self.world.time.place_of(self.settings.spawning_time)
        self.everywhere = np.arange(len(self.world.cells))
        self.aged_to = model.year
        self.traits: list[np.ndarray] = []
        self.members = {group: self.trait() for group in self.settings.cohorts}
        self.fatness: np.ndarray | None = None
        self.sizing: Sizing = Sizing(self)
        self.losses = Losses(self) if self.settings.losses else None
        self._census_season = self._season_of_local_minimum()
        self._weighed: tuple[np.ndarray, np.ndarray] | None = None
        self._occupied: np.ndarray | bool = True
        self._decides = {name for name in DECISIONS if overrides(model.cohort_class, Cohort, name)}

    @property
    def settings(self) -> stocks.Stock:
        return self.model.settings.stocks[self.name]

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__dict__.update(dict.fromkeys(("numbers", "exposed"), on_huge_pages(state["numbers"].shape)))
        self.numbers[...] = state["numbers"]

    def populate(self) -> None:
        """Start with the first numbers."""
        make, year = self.model.cohort_class, self.model.year
        self.line_up([make(self, year - age, row) for row, age in enumerate(self.ages)], np.arange(len(self.ages)))
        self.plus_group = None if self.settings.emigrates else self.cohorts[-1]
        for cohort in self.cohorts:
            ageing.join_groups(self, cohort)
        self.sizing.renew()
        self.numbers[:] = first_numbers(self)
        self._measure()

    def line_up(self, cohorts: list[Cohort], rows: np.ndarray) -> None:
        """Its cohorts, youngest first."""
        self.__dict__.update(cohorts=tuple(cohorts), rows=rows)

    def set_condition(self, row: int, condition: np.ndarray) -> None:
        self.fatness = self.trait() if self.fatness is None else self.fatness
        self.fatness[row] = condition - 1
        self.sizing.renew()

    def recount(self) -> None:
        """After its numbers have been changed from outside."""
        self.at_age = kernels.by_age(self.numbers, self.rows, self.everywhere)

    def fixed(self, key: Hashable, build: Callable[[], T]) -> T:
        """What `build` returns, kept for as long as the settings stay the same."""
        return self.world.once((key, self.name, id(self.model.settings)), build)

    def trait(self) -> np.ndarray:
        """A new quantity for each cohort, (row, replicate). It is 0 at birth, and averaged in the plus group."""
        self.traits.append(np.zeros((len(self.ages), self.world.size)))
        return self.traits[-1]

    @property
    def weight(self) -> np.ndarray:
        return self.sizing.schedule("weight", Sizes.weight, weighs=True)

    @property
    def migration(self) -> Migration:
        def shared() -> Migration:
            own = self.settings
            key = ("migration", self.name, *map(id, (own.movement, own.contraction, own.recruitment)))
            return self.world.once(key, lambda: Migration(self))

        return self.fixed("migration", shared)

    def by_cell(self, per_fish: np.ndarray) -> np.ndarray:
        """The total (cell, replicate) of a schedule over the fish now in each cell."""
        return kernels.by_cell(self.numbers, self.rows, per_fish)

    def count(self) -> None:
        """Take stock at the start of the year."""
        self._measure(recount=not self.model.undisturbed or self.settings.moves_at == "end")
        ages, replicates = self.at_age.shape
        self.killed = kernels.zeros(len(self.model.fleets) * ages, replicates).reshape(-1, ages, replicates)
        self.model.record.count(self)

    def _measure(self, *, recount: bool = True) -> None:
        if recount:
            self.recount()
        self._weigh()
        self.__dict__["spawning_biomass"] = kernels.weigh(self.at_age, self._spawning_weight())

    def _weigh(self) -> None:
        self.__dict__["biomass"] = kernels.weigh(self.at_age, self.weight)

    def spawn(self) -> None:
        """If this is the moment, count the spawners. Fish of age 0 arrive at once."""
        if self.model.season != self.spawning_season or self.spawning_gone:
            return
        if self.model.season:
            self._count_spawners(self.at_age)
        if not self.ages.start:
            if self.model.now or not has_first_recruits(self.settings):
                ageing.settle(self, self.cohorts[0], self._recruits())
                self.sizing.renew()
            self.recount()
            self._weigh()
            self.model.record.add("recruits", self.number, self.at_age[0])
            if not self.model.season:
                self.model.record.count(self)

    def _count_spawners(self, at_age: np.ndarray) -> None:
        self.__dict__["spawning_biomass"] = kernels.weigh(at_age, self._spawning_weight())
        self.model.record.set("ssb", self.number, self.spawning_biomass)

    def _spawning_weight(self) -> np.ndarray:
        settings = self.settings
        curve, per_fish = settings.fecundity or settings.maturity, Sizes.number if settings.fecundity else Sizes.weight
        return self.sizing.schedule(
            "mature",
            per_fish,
            lambda: [curve],
            times=float(curve is not None),
            into_year=settings.spawning_time,
            weighs=True,
        )

    def move(self) -> None:
        settings = self.settings
        if self.model.season > 0:
            self._weigh()
        if self._moves_in_one_pass():
            weight = self.model.fleets[0].gear.vulnerable_weight(self)
            self._weighed = weight, self.migration.move_and_weigh(self, self.model.season, weight)
            return
        if self.losses:
            self.losses.put_back()
        if settings.moves_at == "start":
            self.migration.move(self, self.model.now, self.model.season)
        if self.losses:
            self.losses.take_out()
        if "choose_cells" in self._decides:
            decisions.move(self)
        if self.spawning_gone and self.model.season == self.spawning_season:
            self._before_spawning = self.numbers[self.rows]
        if early := settings.mortality_before_fishing:
            survival, unfished = self.survival() ** early, np.zeros(self.numbers.shape[1:])
            with self.model.record.deaths(self):
                kernels.die(
                    self.numbers, self.rows, unfished, np.zeros(len(self.ages)), survival, self.killed[0], self.at_age
                )

    def _moves_in_one_pass(self) -> bool:
        """Whether nothing but a plain migration comes before the fishing, so that it can weigh the fish on its way."""
        settings, model = self.settings, self.model
        more = self.losses or self._decides or self.spawning_gone or settings.mortality_before_fishing
        in_turn = settings.moves_at == "start" and model.settings.fishing != "continuous"
        return model.undisturbed and in_turn and not more and self.migration.is_plain[model.season]

    def on_offer(self, per_fish: np.ndarray) -> np.ndarray:
        """The total (cell, replicate) of a schedule over the fish that harvest rates apply to."""
        if self._weighed and self._weighed[0] is per_fish:
            return self._weighed[1]
        return kernels.by_cell(self.exposed, self.rows, per_fish)

    def fishing(self) -> tuple[np.ndarray, np.ndarray]:
        """Every fleet's rates (fleet, cell, replicate) this season, and its schedule of the fish that they kill."""
        fleets = self.model.fleets
        columns = np.broadcast_arrays(*(each.gear.vulnerability(self).reshape(len(self.ages), -1) for each in fleets))
        return np.array([each.harvest_rate[self.species] for each in fleets]), self.world.schedule(np.array(columns))

    def die(self) -> None:
        """Lose what the fleets have killed, and the season's natural deaths."""
        fleets, survival, settings = self.model.fleets, self.survival(), self.settings
        self._weighed = None
        if early := settings.mortality_before_fishing:
            survival = survival ** (1 - early)
        outcome = (survival, self.killed, self.at_age)
        with self.model.record.deaths(self):
            if self.model.settings.fishing == "continuous":
                kernels.die_continuously(self.numbers, self.rows, *self.fishing(), *outcome)
            elif len(fleets) > 1:
                kernels.die_to_many(self.numbers, self.rows, *self.fishing(), *outcome)
            else:
                rate, vulnerability = fleets[0].harvest_rate[self.species], fleets[0].gear.vulnerability(self)
                kernels.die(self.numbers, self.rows, rate, vulnerability, survival, self.killed[0], self.at_age)
            if "natural_mortality" in self._decides:
                decisions.die(self)
        if (gone := self.spawning_gone) and self.model.season == self.spawning_season:
            alive = self._before_spawning ** (1 - gone) * self.numbers[self.rows] ** gone
            self._count_spawners(kernels.by_age(alive, np.arange(len(alive)), self.everywhere))
        if settings.moves_at == "end":
            self.migration.move(self, self.model.now, self.model.season)
        if self.losses:
            self.losses.accrue(self.model.season_years)
        if self.model.season == self._census_season:
            self._occupied = self.by_cell(np.ones(len(self.ages))) >= self.settings.recruitment.minimum_numbers

    @property
    def recruits_are_drawn(self) -> bool:
        """Whether the year class that is spawned this year recruits in the projection."""
        return self.model.year >= self.world.time.first_projection_year - 1

    def feels_crowding(self, year: int) -> bool:
        return self.can_be_crowded and year >= (self.settings.growth.crowding_from or 0)

    def grow_and_recruit(self) -> None:
        """Every cohort ages a year, and crowded ones fall behind. This year's class arrives, unless it came at 0."""
        if "grow" in self._decides:
            decisions.grow(self)
        if self.feels_crowding(self.model.year):
            rows = self.rows[:-1]
            self.growth[rows] = sizes.grown(self.settings.growth, self.growth[rows], self.potential[rows])
        settled = self._recruits() if self.ages.start else np.zeros(self.numbers.shape[1:])
        if self.model.record.full:
            self.model.record.add("recruits", self.number, kernels.sum_cells(settled))
        if self.cohorts[0] is self.plus_group:  # it has one age only
            self.numbers[0] += settled
        else:
            ageing.grow_older(self)
            ageing.settle(self, self.cohorts[0], settled)
        self.at_age = kernels.a_year_older(self.at_age, self.numbers, self.rows)
        self.sizing.renew()

    def _recruits(self) -> np.ndarray:
        """This year's class, (cell, replicate)."""
        recruits = self.world.year_classes[self.name][self.model.now]
        if self.name in self.world.curves:
            recruits = recruits * self.world.curve(self.name, self.model.now).recruits(self.spawning_biomass)
            if (largest := self.world.scenario.future_recruitment.largest) and self.recruits_are_drawn:
                recruits = np.minimum(recruits, largest * self.world.curves[self.name].unfished_recruits)
        settled = recruits * self.migration.settling(self.biomass, self.model.now)
        if minimum := self.settings.recruitment.minimum_numbers:
            settled = settled * self._occupied * (kernels.sum_cells(self.at_age) >= minimum)
        return settled

    def _season_of_local_minimum(self) -> int | None:
        season, seasons = self.settings.recruitment.local_minimum_after, self.model.seasons
        if season is not None and season not in seasons:
            where = f"{self.world.scenario.file}: stocks.{self.name}.recruitment.local_minimum_after"
            raise InputError(f"{where}: there is no season '{season}'. {suggest(season, seasons)}")
        return None if season is None else seasons.index(season)

    def survival(self) -> np.ndarray:
        """The schedule of survival through this season."""
        season, settings = self.model.season, self.settings

        def usual() -> np.ndarray:
            rate = schedules.natural_mortality(settings, self.model.into_year, self.model.season_years)
            return aligned_copy(np.exp(-rate))

        survival = self.fixed(("survival", season), usual)
        if settings.mortality_cv:
            noise = self.world.noise(f"mortality/{self.name}/{season}")[self.model.now]
            survival = np.clip(1 - (1 - survival) * (1 + settings.mortality_cv * noise), 0, 1)
        if self.losses and (spared := self.losses.survival(self.model.season_years)) is not None:
            survival = survival * spared
        return self.world.schedule(survival)

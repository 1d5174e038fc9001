"""A stock: its cohorts, and the processes that act on all of them at once."""

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.scenario import stocks
from spatial_redfish.simulation.agents.cohort import Cohort
from spatial_redfish.simulation.agents.guards import forwarded, overrides, shown
from spatial_redfish.simulation.agents.model_base import ModelBase
from spatial_redfish.simulation.kernels import sum_cells
from spatial_redfish.simulation.processes import ageing, deaths
from spatial_redfish.simulation.processes.first_numbers import first_numbers
from spatial_redfish.simulation.processes.losses import Departures
from spatial_redfish.simulation.processes.migration import Migration, redistribute
from spatial_redfish.simulation.processes.spawning import Spawning
from spatial_redfish.simulation.state import Population
from spatial_redfish.simulation.state.sizing import Sizing

DECISIONS, EDIT = ("choose_cells", "natural_mortality", "grow"), "Set its cohorts' numbers."


class Stock:
    """It asks its cohorts, youngest first, for any decisions of their own, and hands those to the processes."""

    cohorts: tuple[Cohort, ...] = forwarded("_cohorts", EDIT)
    biomass: np.ndarray = shown("population.biomass", EDIT)
    spawning_biomass: np.ndarray = shown("_spawning.biomass", EDIT)
    at_age: np.ndarray = shown("population.at_age", EDIT)
    rows: np.ndarray = shown("population.rows", EDIT)
    killed: np.ndarray = shown("population.killed", EDIT)
    weight: np.ndarray = shown("population.weight", "Set its cohorts' condition.")
    sizing: Sizing = forwarded("population.sizing")

    def __init__(self, model: ModelBase, fish: Population, cohort_class: type[Cohort]) -> None:
        self.model, self.population, self._clock, self._cohort_class = model, fish, model._clock, cohort_class
        self.number, self.name, self.species, self.ages = fish.number, fish.name, fish.species, fish.ages
        self.aged_to, self._cohorts = model.year, tuple[Cohort, ...]()
        self._decisions = {name for name in DECISIONS if overrides(cohort_class, Cohort, name)}
        self._survival: np.ndarray | None = None
        self._spawning = Spawning(fish.name, self.settings, model.world)
        self._departures = Departures(fish, self.settings, model.world)

    @property
    def settings(self) -> stocks.Stock:
        return self._clock.settings.stocks[self.name]

    @property
    def numbers(self) -> np.ndarray:
        """Millions of fish, (row, cell, replicate), to read or edit in place. `rows` gives the row of each age."""
        return self.population.lend_all({x.row: x for x in self.cohorts}, editable=not self.model._ledger.is_open)

    @property
    def migration(self) -> Migration:
        return Migration.of(self._clock.world, self.name, self.settings)

    def populate(self) -> None:
        """Start with the first numbers."""
        fish, settings, clock = self.population, self.settings, self._clock
        self._cohorts = tuple(self._cohort_class(self, clock.year - age, row) for row, age in enumerate(self.ages))
        self.plus_group = None if settings.emigrates else self.cohorts[-1]
        for cohort in self.cohorts:
            ageing.join_groups(fish, settings, clock, cohort.row, cohort.year_class)
        fish.sizing.renew()
        fish.write()[:] = first_numbers(fish, self.migration, clock.world)
        self._take_stock()

    def count(self) -> None:
        """Take stock at the start of the year."""
        self._take_stock()
        self.model.record.count(self.population, self._spawning.biomass)

    def _take_stock(self) -> None:
        fish = self.population
        fish.weigh()
        fish.killed.fill(0)
        self._spawning.count(fish, self.settings, fish.at_age)

    def spawn(self) -> None:
        """If this is the moment, count the spawners. Fish of age 0 arrive at once."""
        fish, settings, clock, record = self.population, self.settings, self._clock, self.model.record
        if clock.season != self._spawning.season or self._spawning.gone:
            return
        if clock.season:
            self._spawning.count(fish, settings, fish.at_age)
            record.set("ssb", self.number, self._spawning.biomass)
        if not self.ages.start:
            if clock.now or not settings.has_first_recruits:
                ageing.settle(fish, settings, clock, self._spawning.recruits(fish, settings, clock), clock.year)
            fish.weigh()
            record.add("recruits", self.number, fish.at_age[0])
            if not clock.season:
                record.count(fish, self._spawning.biomass)

    def move(self) -> None:
        """Go to this season's grounds. Some of its natural deaths may follow, before the surveys and the fishing."""
        fish, settings, clock, self._survival = self.population, self.settings, self._clock, None
        if clock.season:
            fish.weigh()
        self._departures.put_back(fish, clock)
        if settings.moves_at == "start":
            self.migration.move(fish, clock, self.model.fleets[0].gear.vulnerable_weight(fish))
        self._departures.take_out(fish, clock)
        for cohort in self._that_decide("choose_cells"):
            self._go_where_it_chooses(cohort)
        self._spawning.before_deaths(fish, clock)
        if settings.mortality_before_fishing or clock.settings.fishing == "continuous":
            survival = self.survival()
        if settings.mortality_before_fishing:
            with self.model.record.deaths(fish):
                deaths.die_before_fishing(fish, settings, clock, survival)
        self.model.record.distribution(fish)

    def survival(self) -> np.ndarray:
        """Through this season. The cohorts are asked for their mortality once, just before it first acts."""
        if self._survival is None:
            asked = self._that_decide("natural_mortality")
            own = np.array([x._answer("natural_mortality", x.natural_mortality()) for x in asked]) if asked else None
            self._survival = deaths.survival(self.population, self.settings, self._clock, own)
        return self._survival

    def die(self) -> None:
        """Lose what the fleets have killed, and the season's natural deaths."""
        fish, settings, clock, survival = self.population, self.settings, self._clock, self.survival()
        with self.model.record.deaths(fish):
            deaths.die(fish, settings, clock, survival, self.model._ledger)
        if self._spawning.gone and clock.season == self._spawning.season:
            self._spawning.after_deaths(fish, settings)
            self.model.record.set("ssb", self.number, self._spawning.biomass)
        if settings.moves_at == "end":
            self.migration.move(fish, clock)
        self._departures.accrue(fish, settings, clock)
        self._spawning.take_census(fish, settings, clock)

    def grow_and_recruit(self) -> None:
        """Every cohort ages a year, and crowded ones fall behind. This year's class arrives, unless it came at 0."""
        fish, settings, clock, record = self.population, self.settings, self._clock, self.model.record
        for cohort in self._that_decide("grow"):
            cohort.grow()
        recruits = self._spawning.recruits(fish, settings, clock) if self.ages.start else clock.world.nothing
        emigrants = ageing.grow_older(fish, settings, clock, recruits)
        if record.full:
            record.add("recruits", self.number, sum_cells(recruits))
            record.add("emigrated", self.number, emigrants)
        if self._cohorts[0] is not self.plus_group:
            self._replace_the_oldest()

    def _replace_the_oldest(self) -> None:
        """Its agent retires, and a newborn one takes its row."""
        model, plus_group = self.model, [self.plus_group] if self.plus_group else []
        *staying, leaving = self._cohorts[: len(self._cohorts) - len(plus_group)]
        self.aged_to, self._cohorts = self.aged_to + 1, (*staying, *plus_group)
        if plus_group and self.plus_group not in model.agents:
            model.register_agent(self.plus_group)
        if leaving in model.agents:
            model.deregister_agent(leaving)
        self._cohorts = (self._cohort_class(self, model.year + 1 - self.ages.start, leaving.row), *self._cohorts)

    def _that_decide(self, method: str) -> tuple[Cohort, ...]:
        return self._cohorts if method in self._decisions else ()

    def _go_where_it_chooses(self, cohort: Cohort) -> None:
        fish, total = self.population, sum_cells(self.population.read()[cohort.row])
        if total.any():
            usual = fish.read()[cohort.row] / np.maximum(total, 1e-300)
            weights = cohort._answer("choose_cells", cohort.choose_cells(usual))
            if ((sum_cells(weights) == 0) & (sum_cells(fish.read()[cohort.row]) > 1e-200)).any():
                what = f"{type(cohort).__name__}.choose_cells: in {self.model.year}"
                raise InputError(f"{what} it leaves {cohort!r} nowhere to go. Give some cell a weight.")
            redistribute(fish, cohort.row, weights)

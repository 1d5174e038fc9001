"""The Mesa model: a batch of replicates, stepped a season at a time."""

import itertools
from dataclasses import dataclass

import mesa

from spatial_redfish.management.decision import Rule
from spatial_redfish.scenario.surveys import YEAR_END
from spatial_redfish.simulation import continuous
from spatial_redfish.simulation.cohort import Cohort
from spatial_redfish.simulation.fleet import Fleet
from spatial_redfish.simulation.manager import Manager
from spatial_redfish.simulation.record import Detail, Record
from spatial_redfish.simulation.stock import Stock
from spatial_redfish.simulation.survey import Survey
from spatial_redfish.simulation.world import World


class Model(mesa.Model):
    """One scenario under one procedure.

    Attributes:
        year, season: the season that the next step simulates; `now` counts the year from the first.
        settings: the scenario as it stands this year.
        stocks, cells: by name.
    """

    def __init__(self, world: World, procedure: Rule, *, detail: Detail = "full", after: "Model | None" = None) -> None:
        """With `after`, a model that stands at the start of a year, carry on from a copy of it."""
        super().__init__(rng=world.streams.seed)
        self.world, self.seasons, self.agent_numbers = world, list(world.time.seasons), itertools.count(1)
        self.season = 0
        self._turn_to(after.now if after else 0)
        self.record: Record = Record(self, detail, after.record if after else None)
        self.stocks: dict[str, Stock] = {name: Stock(self, n, name) for n, name in enumerate(world.scenario.stocks)}
        for name, stock in self.stocks.items():
            stock.populate(after.stocks[name] if after else None)
        self.fleets: list[Fleet] = [
            Fleet(self, n, name, after.fleets[n] if after else None) for n, name in enumerate(world.scenario.fleets)
        ]
        self.surveys = [Survey(self, n, name) for n, name in enumerate(world.scenario.surveys)]
        self.manager: Manager = Manager(self, procedure)

    def step(self) -> None:
        """One season: spawn, move, survey, fish, die."""
        if not self.running:
            raise RuntimeError(f"The scenario ended with {self.world.time.last_year}.")
        stocks = self.stocks.values()
        if self.season == 0:
            self.open_year()
        for stock in stocks:
            stock.spawn()
            stock.move()
        self.record.distribution()
        self.take_surveys(self.seasons[self.season])
        if self.settings.fishing == "continuous":
            continuous.expose(self)
        for fleet in self.fleets:
            fleet.fish()
        for stock in stocks:
            stock.die()
        self.record.close_season()
        self.season = (self.season + 1) % len(self.seasons)
        if self.season == 0:
            self.close_year()

    def open_year(self) -> None:
        """Set limits from what was seen up to last year."""
        for stock in self.stocks.values():
            stock.count()
        self.manager.set_limits()
        for fleet in self.fleets:
            fleet.plan_year()

    def close_year(self) -> None:
        """Age, emigrate, recruit."""
        for fleet in self.fleets:
            fleet.close_year()
        self.record.close_year()
        for stock in self.stocks.values():
            stock.grow()
            stock.recruit()
        self.take_surveys(YEAR_END)
        self._turn_to(self.now + 1)

    def take_surveys(self, season: str) -> None:
        for survey in self.surveys:
            survey.sample(season)

    def run_until(self, year: int | None = None) -> None:
        """Step to the start of `year`, or to the end."""
        while self.running and (year is None or self.year < year):
            self.step()

    def discard(self) -> None:
        """Free its arrays now. Models and agents refer to each other, so they would wait for the collector."""
        for part in (*self.stocks.values(), *self.agents, self.record):
            vars(part).clear()

    @property
    def cells(self) -> dict[str, "Cell"]:
        return {name: Cell(self, n, name) for n, name in enumerate(self.world.cells.names)}

    def _turn_to(self, now: int) -> None:
        time = self.world.time
        self.now, self.year = now, time.first_year + now
        self.running, self.in_history = self.year <= time.last_year, self.year < time.first_projection_year
        self.settings = self.world.settings[now if self.running else -1]


@dataclass(frozen=True)
class Cell:
    """One cell of a model, for inspection."""

    model: Model
    number: int
    name: str

    @property
    def cohorts(self) -> list[Cohort]:
        """Those with fish here in any replicate."""
        stocks = self.model.stocks.values()
        return [cohort for stock in stocks for cohort in stock.cohorts if cohort.numbers[self.number].any()]

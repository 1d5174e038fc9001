"""The Mesa model: a batch of replicates, stepped a season at a time."""

from functools import partial
from typing import ClassVar

from spatial_redfish.errors import InputError
from spatial_redfish.management.decision import Rule
from spatial_redfish.scenario.surveys import YEAR_END
from spatial_redfish.simulation.agents.cohort import Cohort
from spatial_redfish.simulation.agents.fleet import Fleet
from spatial_redfish.simulation.agents.guards import has_users_code
from spatial_redfish.simulation.agents.manager import Manager
from spatial_redfish.simulation.agents.stock import Stock
from spatial_redfish.simulation.agents.survey import Survey
from spatial_redfish.simulation.copying import Copying
from spatial_redfish.simulation.drawing import Drawing
from spatial_redfish.simulation.observing.landed_sizes import sample_small_fish
from spatial_redfish.simulation.observing.reports import Reports
from spatial_redfish.simulation.observing.samplers import EVERYTHING
from spatial_redfish.simulation.processes import continuous
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state.series import Detail


class Model(Copying, Drawing):
    """One scenario under one procedure. `build_model` makes one, and every study takes a subclass as `model=`.

    A subclass makes its own agents in `__init__`, and may set the four classes below to subclasses of its own.

    Attributes:
        year, season: the season that the next step simulates, which counts from 0.
        in_history: whether that is before the projection.
        settings: the scenario as it stands this year.
        stocks, cells: by name.
        fleets, surveys, manager: the agents that the scenario describes.
        sea: the cells' areas, depths and distances.
    """

    cohort_class: ClassVar[type[Cohort]] = Cohort
    fleet_class: ClassVar[type[Fleet]] = Fleet
    survey_class: ClassVar[type[Survey]] = Survey
    manager_class: ClassVar[type[Manager]] = Manager
    running: bool

    def __init__(self, world: World, procedure: Rule, *, detail: Detail = "full") -> None:
        if not isinstance(world, World):
            raise InputError(f"make a model with sr.build_model(scenario, model={type(self).__name__}).")
        super().__init__(world, detail)
        self.stocks = {fish.name: Stock(self, fish, self.cohort_class) for fish in self._populations}
        for stock in self.stocks.values():
            stock.populate()
        self.fleets = tuple(self.fleet_class(self, *each) for each in enumerate(world.scenario.fleets))
        self.surveys = tuple(self.survey_class(self, *each) for each in enumerate(world.scenario.surveys))
        self.manager = self.manager_class(self, procedure)
        self._set_samplers()

    def step(self) -> None:
        """One season: fish spawn and move, are surveyed and fished, and die. Then your own agents step."""
        self._tick()
        if self.season == 0:
            self.open_year()
        for stock in self.stocks.values():
            stock.spawn()
            stock.move()
        with self._ledger:
            self.take_surveys(self.seasons[self.season])
            self._fish()
        for stock in self.stocks.values():
            stock.die()
        for agent in self._agents_that_step():
            agent.step()
        self._close_season()

    def open_year(self) -> None:
        """Set limits from what was seen up to last year."""
        for stock in self.stocks.values():
            stock.count()
        self.manager.set_limits()
        for fleet in self.fleets:
            fleet.plan_year()

    def take_surveys(self, season: str) -> None:
        """In the bulk of a study, one that nothing will read is skipped."""
        self._samplers.take("survey", season)

    def _fish(self) -> None:
        if self.settings.fishing == "continuous":
            survival = {stock.population: stock.survival() for stock in self.stocks.values()}
            continuous.expose(survival, self._ledger, [fleet.rehearse for fleet in self.fleets])
        for fleet in self.fleets:
            fleet.fish()

    def close_year(self) -> None:
        """Age, emigrate, recruit."""
        for fleet in self.fleets:
            fleet.close_year()
        self._samplers.take("year's end")
        for stock in self.stocks.values():
            stock.grow_and_recruit()
        self._clock.season = 0  # the fish have the sizes with which the next year opens
        self.take_surveys(YEAR_END)
        self._clock.turn_to(self.now + 1, 0)
        self.running = self.running and not self._clock.has_ended

    def run_until(self, year: int | None = None) -> None:
        """Step to the start of `year`, or to the end."""
        while self.running and (year is None or self.year < year):
            self.step()

    def _close_season(self) -> None:
        self.record.close_season(self._populations, self._ledger)
        self._samplers.take("season's end")
        if self.season + 1 < len(self.seasons):
            self._clock.turn_to(self.now, self.season + 1)
        else:
            self.close_year()

    def _set_samplers(self) -> None:
        """Maps and full results hold every observation, and there is no telling what a user's code will read."""
        samplers, state = self._samplers, (self._ledger, self.record)
        Reports(self._clock, *state, samplers)
        if self.settings.objectives.lengths:
            gears = [fleet.gear for fleet in self.fleets]
            samplers.add("year's end", "small fish", partial(sample_small_fish, gears, self._populations, *state))
        reads_all = self.record.detail != "annual" or has_users_code(type(self))
        samplers.ask("results", [EVERYTHING if reads_all else "small fish"])


def run_to(model: Model, year: int | None = None) -> Model:
    """For a study, whose results would be wrong if it stopped short."""
    model.run_until(year)
    if model.year < (model.world.time.last_year + 1 if year is None else year):
        raise InputError(
            f"{type(model).__name__}: it stopped running in {model.year}, and a study needs every year. To end "
            "sooner, change time.last_year."
        )
    return model

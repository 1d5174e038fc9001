"""The Mesa model: a batch of replicates, stepped a season at a time."""

from copy import deepcopy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import mesa
import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.errors import InputError
from spatial_redfish.management.decision import Rule
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.surveys import YEAR_END
from spatial_redfish.simulation import continuous
from spatial_redfish.simulation.agent import Guarded, overrides
from spatial_redfish.simulation.cohort import Cohort
from spatial_redfish.simulation.edits import Edits
from spatial_redfish.simulation.fleet import Fleet
from spatial_redfish.simulation.manager import Manager
from spatial_redfish.simulation.record import Detail, Record
from spatial_redfish.simulation.sea import Sea
from spatial_redfish.simulation.stock import Stock
from spatial_redfish.simulation.survey import Survey
from spatial_redfish.simulation.world import World

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Model(Guarded, mesa.Model):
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

    _kept: ClassVar = {
        **dict.fromkeys(("year", "now", "season", "in_history"), "Step the model, or copy it at an earlier year."),
        **dict.fromkeys(("settings", "world", "stocks", "fleets", "surveys", "sea"), "Change the scenario instead."),
        **dict.fromkeys(("record", "edits", "seasons"), "The model uses that name. Choose another."),
        "manager": "Set its procedure, or the model's manager_class.",
    }
    year: int
    now: int
    """The year, counted from the first."""
    season: int
    in_history: bool
    running: bool
    undisturbed = False
    """Whether no code but the engine's has run since the last step, so that its counts of the fish still hold."""
    settings: Scenario

    def __init__(self, world: World, procedure: Rule, *, detail: Detail = "full") -> None:
        if not isinstance(world, World):
            raise InputError(f"make a model with sr.build_model(scenario, model={type(self).__name__}).")
        super().__init__(rng=world.streams.seed)
        for wrapped in ("step", "_user_step", "_default_schedule"):  # we keep our own clock, which a copy can take over
            self.__dict__.pop(wrapped, None)
        self._agents_made, self._stepping, self._draws = 0, dict[mesa.Agent, None](), dict[str, int]()
        self.world, self.seasons, self.sea = world, list(world.time.seasons), Sea(self)
        self._turn_to(0, 0)
        self.edits: Edits = Edits(self)
        self.record: Record = Record(self, detail)
        self.stocks: dict[str, Stock] = {name: Stock(self, n, name) for n, name in enumerate(world.scenario.stocks)}
        for stock in self.stocks.values():
            stock.populate()
        self.fleets: tuple[Fleet, ...] = tuple(self.fleet_class(self, *x) for x in enumerate(world.scenario.fleets))
        self.surveys: tuple[Survey, ...] = tuple(self.survey_class(self, *x) for x in enumerate(world.scenario.surveys))
        self.manager: Manager = self.manager_class(self, procedure)

    def step(self) -> None:
        """One season: fish spawn and move, are surveyed and fished, and die. Then your own agents step."""
        if self.year > self.world.time.last_year:
            raise RuntimeError(f"The scenario ended with {self.world.time.last_year}.")
        self.edits.settle()
        self._tick()
        stocks = self.stocks.values()
        if self.season == 0:
            self.open_year()
        for stock in stocks:
            stock.spawn()
            stock.move()
        self.record.distribution()
        self._survey_and_fish()
        for stock in stocks:
            stock.die()
        self._step_agents()
        self.record.close_season()
        if self.season + 1 < len(self.seasons):
            self._turn_to(self.now, self.season + 1)
        else:
            self.close_year()

    def open_year(self) -> None:
        """Set limits from what was seen up to last year."""
        for stock in self.stocks.values():
            stock.count()
        self.manager.set_limits()
        for fleet in self.fleets:
            fleet.plan_year()
        self.edits.settle()

    def _survey_and_fish(self) -> None:
        self.edits.is_open = False
        self.take_surveys(self.seasons[self.season])
        if self.settings.fishing == "continuous":
            continuous.expose(self)
        for fleet in self.fleets:
            fleet.fish()
        self.edits.settle()
        self.edits.is_open = True

    def _step_agents(self) -> None:
        for agent in list(self._stepping):
            if agent in self._stepping:
                agent.step()
                self.edits.settle()

    def close_year(self) -> None:
        """Age, emigrate, recruit."""
        for fleet in self.fleets:
            fleet.close_year()
        self.record.close_year()
        for stock in self.stocks.values():
            stock.grow_and_recruit()
        self.__dict__["season"] = 0
        self.take_surveys(YEAR_END)
        self._turn_to(self.now + 1, 0)

    def take_surveys(self, season: str) -> None:
        """In the bulk of a study, one that nothing will read is skipped."""
        read = self.manager.routine.surveys_read if self.undisturbed and self.record.detail == "annual" else None
        for survey in self.surveys:
            if read is None or survey.name in read:
                survey.sample(season)

    def run_until(self, year: int | None = None) -> None:
        """Step to the start of `year`, or to the end."""
        try:
            while self.running and (year is None or self.year < year):
                self.step()
                self.undisturbed = type(self) is Model and not self._stepping
        finally:
            self.undisturbed = False

    @property
    def replicates(self) -> int:
        """How many it runs at once."""
        return self.world.size

    @property
    def season_years(self) -> float:
        """The length of the season, as a share of the year."""
        return self.world.time.seasons[self.seasons[self.season]] / 12

    @property
    def into_year(self) -> float:
        """The share of the year that has gone when the season opens."""
        return self.world.season_starts[self.season]

    @property
    def cohorts(self) -> list[Cohort]:
        """Those of every stock."""
        return [cohort for stock in self.stocks.values() for cohort in stock.cohorts if cohort in self.agents]

    @property
    def cells(self) -> dict[str, "Cell"]:
        return {name: Cell(self, n, name) for n, name in enumerate(self.world.cells.names)}

    def biomass(self, species: str | None = None) -> np.ndarray:
        """(cell, replicate): that of one species or of all, as it stands."""
        if species not in (None, *self.world.species):
            raise InputError(f"there is no species '{species}'. Choose from {', '.join(self.world.species)}.")
        self.edits.settle()
        return np.sum([x.by_cell(x.weight) for x in self.stocks.values() if species in (None, x.species)], axis=0)

    def draw(
        self, values: ArrayLike | None = None, *, label: str = "", replicate: int = 0, ax: "Axes | None" = None
    ) -> "Axes":
        """Map the density of fish as it stands, or any `values` (cell, replicate), for one replicate of the batch."""
        from spatial_redfish.figures.maps.model_state import draw_state

        return draw_state(self, values, label, replicate, ax)

    def _repr_html_(self) -> str:
        from spatial_redfish.figures.maps.model_state import as_html

        return as_html(self)

    def __repr__(self) -> str:
        when = f"{self.year}, {self.seasons[self.season]}" if self.year <= self.world.time.last_year else "its end"
        return f"<{type(self).__name__} {self.world.central.name} at {when}; replicates: {self.replicates}>"

    def branch(self, procedure: Rule | None = None, *, detail: Detail | None = None) -> Self:
        """A copy, with all of its agents, that goes its own way from here: under another procedure, if one is given."""
        self.edits.settle()
        record = self.record.copy(detail or self.record.detail)
        memo: dict[int, Any] = {id(self.record): record}
        if procedure is not None:
            memo |= {id(self.manager.procedure): None, id(self.manager.memory): {}}
        try:
            twin = deepcopy(self, memo)
        except TypeError as error:
            raise InputError(
                f"{type(self).__name__}: its state cannot be copied for each procedure ({error}). Keep open files, "
                "generators and the like out of the model and its agents."
            ) from error
        record.model = twin
        if procedure is not None:
            twin.manager.procedure = procedure
        return twin

    def __copy__(self) -> Self:
        return self.branch()

    def __getstate__(self) -> dict[str, Any]:
        self.edits.settle()
        return {name: value for name, value in self.__dict__.items() if name not in ("settings", "_event_list")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__dict__["settings"] = self.world.settings[min(self.now, len(self.world.settings) - 1)]

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3's counters would keep every model alive
        self._agents_made += 1
        agent.unique_id = self._agents_made
        if overrides(type(agent), mesa.Agent, "step"):
            self._stepping[agent] = None

    def deregister_agent(self, agent: mesa.Agent) -> None:
        super().deregister_agent(agent)
        self._stepping.pop(agent, None)

    def next_draw(self, use: str) -> str:
        """The name of a random stream that no earlier call has had."""
        self._draws[use] = self._draws.get(use, 0) + 1
        return f"{use}/{self.year}/{self.season}/{self._draws[use]}"

    def shaped(self, values: ArrayLike, what: str, *, by_cell: bool, least: float = -np.inf) -> np.ndarray:
        """A user's values as a new array, (cell, replicate) or (replicate). A list of one axis is by replicate."""
        shape = (len(self.world.cells), self.replicates)[not by_cell :]
        try:
            found = np.array(np.broadcast_to(np.asarray(values, float), shape))
        except (ValueError, TypeError):
            axes = "(cell, replicate)" if by_cell else "(replicate)"
            cure = " Values by cell alone need a second axis, as in values[:, None]." * by_cell
            raise InputError(f"{what}: it needs numbers of the shape {axes}, which is {shape}.{cure}") from None
        if least > -np.inf and not (np.isfinite(found) & (found >= least)).all():
            raise InputError(
                f"{what}: in {self.year} it has the value {found.min():g}. Give finite values from {least:g} up."
            )
        return found

    def discard(self) -> None:
        """Free its arrays now. Models and agents refer to each other, so they would wait for the collector."""
        for part in (*self.stocks.values(), *self.fleets, *self.surveys, self.record):
            vars(part).clear()

    def _tick(self) -> None:
        """Mesa's DataCollector goes by these."""
        self.steps += 1
        self.time = float(self.steps)

    def _turn_to(self, now: int, season: int) -> None:
        time, year = self.world.time, self.world.time.first_year + now
        self.running = self.running and year <= time.last_year
        settings = self.world.settings[min(now, len(self.world.settings) - 1)]
        self.__dict__.update(
            now=now, year=year, season=season, in_history=year < time.first_projection_year, settings=settings
        )
        self._draws.clear()


@dataclass(frozen=True)
class Cell:
    """One cell of a model, for inspection."""

    model: Model
    number: int
    name: str

    @property
    def cohorts(self) -> list[Cohort]:
        """Those with fish here in any replicate."""
        return [cohort for cohort in self.model.cohorts if cohort.numbers[self.number].any()]


def run_to(model: Model, year: int | None = None) -> Model:
    """For a study, whose results would be wrong if it stopped short."""
    model.run_until(year)
    if model.year < (model.world.time.last_year + 1 if year is None else year):
        raise InputError(
            f"{type(model).__name__}: it stopped running in {model.year}, and a study needs every year. To end "
            "sooner, change time.last_year."
        )
    return model

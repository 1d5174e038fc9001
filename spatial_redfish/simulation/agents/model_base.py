"""What agents see of their model."""

from typing import TYPE_CHECKING

import mesa
import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.errors import InputError
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.agents.guards import forwarded, is_users, set_once
from spatial_redfish.simulation.agents.mesa_model import MesaModel
from spatial_redfish.simulation.agents.sea import Cell, Sea
from spatial_redfish.simulation.observing.samplers import EVERYTHING, Samplers
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state import Clock, Ledger, Population, Record
from spatial_redfish.simulation.state.series import Detail

if TYPE_CHECKING:
    from spatial_redfish.simulation.agents import cohort, fleet, manager, stock, survey

STEP, TAKEN = "Step the model, or copy it at an earlier year.", "The model uses that name. Choose another."


class ModelBase(MesaModel):
    """The state that they share. Its parts have private names, so as to leave users the free choice of theirs."""

    year: int = forwarded("_clock.year", STEP)
    now: int = forwarded("_clock.now", STEP, "The year, counted from the first.")
    season: int = forwarded("_clock.season", STEP)
    in_history: bool = forwarded("_clock.in_history", STEP)
    season_years: float = forwarded("_clock.season_years", STEP, "The length of the season, as a share of the year.")
    into_year: float = forwarded("_clock.into_year", STEP, "The share of the year that has gone when the season opens.")
    settings: Scenario = forwarded("_clock.settings")
    replicates: int = forwarded("world.size", "Build another model.", "How many it runs at once.")
    world: World = set_once()
    sea: Sea = set_once()
    seasons: list[str] = set_once(TAKEN)
    record: Record = set_once(TAKEN)
    stocks: "dict[str, stock.Stock]" = set_once()
    fleets: "tuple[fleet.Fleet, ...]" = set_once()
    surveys: "tuple[survey.Survey, ...]" = set_once()
    manager: "manager.Manager" = set_once("Set its procedure, or the model's manager_class.")

    def __init__(self, world: World, detail: Detail) -> None:
        super().__init__(world.streams.seed)
        self._clock, self._ledger, self._samplers = Clock(world), Ledger(world), Samplers()
        self.world, self.seasons, self.sea = world, list(world.seasons), Sea(self._clock)
        self.record = Record(self._clock, detail)
        stocks = enumerate(world.scenario.stocks)
        self._populations = [Population(*each, self._clock, self.record.removal) for each in stocks]

    @property
    def cohorts(self) -> "list[cohort.Cohort]":
        """Those of every stock."""
        return [cohort for stock in self.stocks.values() for cohort in stock.cohorts if cohort in self.agents]

    @property
    def cells(self) -> dict[str, Cell]:
        return {name: Cell(self, n, name) for n, name in enumerate(self.world.cells.names)}

    def biomass(self, species: str | None = None) -> np.ndarray:
        """(cell, replicate): that of one species or of all, as it stands."""
        if species not in (None, *self.world.species):
            raise InputError(f"there is no species '{species}'. Choose from {', '.join(self.world.species)}.")
        return np.sum([x.by_cell(x.weight) for x in self._populations if species in (None, x.species)], axis=0)

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        if is_users(type(agent)):
            self._samplers.ask("user", [EVERYTHING])

    def _tick(self) -> None:
        if self._clock.has_ended:
            raise RuntimeError(f"The scenario ended with {self.world.time.last_year}.")
        super()._tick()

    def next_draw(self, use: str) -> str:
        """The name of a random stream that no earlier call has had."""
        return self._clock.next_draw(use)

    def shaped(self, values: ArrayLike, what: str, *, by_cell: bool, least: float = -np.inf) -> np.ndarray:
        """A user's values as a new array, (cell, replicate) or (replicate). A list of one axis is by replicate."""
        return self.world.shaped(values, what, self.year, by_cell=by_cell, least=least)

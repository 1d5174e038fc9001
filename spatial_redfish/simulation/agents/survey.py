"""The Survey agent: it turns fish into indices, lengths and tows."""

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.scenario import surveys
from spatial_redfish.simulation.agents.agent import Agent
from spatial_redfish.simulation.agents.cohort import Cohort
from spatial_redfish.simulation.agents.guards import forwarded, overrides
from spatial_redfish.simulation.agents.model_base import ModelBase
from spatial_redfish.simulation.agents.stock import Stock
from spatial_redfish.simulation.observing.sight import Sight, coverage, gear_of
from spatial_redfish.simulation.observing.survey_data import SurveyData, strata


class Survey(Agent):
    """It sees only the fish in its own cells, and cannot tell stocks of one species apart. Override `sees`.

    Attributes:
        logbook: its tows and lengths by (variable, year counted from the first), with replicates
            on the first axis. It is kept only if the model records in full.
    """

    settings: surveys.Survey = forwarded("_data.settings")

    def __init__(self, model: ModelBase, number: int, name: str) -> None:
        super().__init__(model)
        self.world, self.number, self.name = model.world, number, name
        self._data = SurveyData(number, name, model._clock, model.record)
        self.logbook = self._data.logbook
        model._samplers.add("survey", ("survey", name), self.sample)

    def sees(self, cohort: Cohort) -> ArrayLike:
        """The share of a cohort's fish that is within its reach today: a number, (replicate) or (cell, replicate).

        Its places, selectivity, catchability and error apply on top.
        """
        return 1.0

    @property
    def cells(self) -> np.ndarray:
        """The positions of the cells that it covers."""
        return coverage(self.world, self.name, self.settings)

    @property
    def strata(self) -> np.ndarray:
        """Each cell's stratum, from 1; 0 where it never tows."""
        return strata(self.world, self.name)

    def gear(self, species: str) -> surveys.SurveyedSpecies:
        return gear_of(self.settings, species)

    def is_due(self, season: str) -> bool:
        return self._data.is_due(season)

    def sample(self, season: str) -> None:
        """If it is due, record an index of all fish and one of large fish, for each species."""
        if self.is_due(season) and self in self.model.agents:
            in_reach = {stock.population: self._in_reach(stock) for stock in self.model.stocks.values()}
            self._data.sample([Sight(self.name, name, in_reach, self.model._clock) for name in self.world.species])

    def lengths_seen(self, stock: Stock, smallest: np.ndarray) -> np.ndarray:
        """The fish behind today's index, without error: (class, replicate), in classes from `smallest`."""
        sight = Sight(self.name, stock.species, {stock.population: self._in_reach(stock)}, self.model._clock)
        return sight.gear.catchability * sight.at_length(smallest)

    def _in_reach(self, stock: Stock) -> np.ndarray:
        if not overrides(type(self), Survey, "sees"):
            return stock.population.read()
        found = stock.population.read().copy()
        for cohort in stock.cohorts:
            found[cohort.row] *= self._answer("sees", self.sees(cohort))
        return found

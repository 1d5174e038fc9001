"""A stock's losses beyond natural mortality and fishing: extra deaths, and fish that leave some places for good."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.errors import InputError
from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.stocks import Loss
from spatial_redfish.simulation import movement_kernels

if TYPE_CHECKING:
    from spatial_redfish.simulation.stock import Stock

MOST_AWAY = 1 - 1e-9


class Losses:
    """Each cohort remembers the share of its fish that keep away from a loss's places.

    So that any rule of movement can be followed, those fish are put back before the cohort migrates, and taken out
    again from wherever it ends up.
    """

    def __init__(self, stock: "Stock") -> None:
        self.stock, self.model, self.world = stock, stock.model, stock.world
        departures = [name for name, loss in stock.settings.losses.items() if loss.places]
        self.due = {name: stock.trait() for name in departures}
        self.away = {name: stock.trait() for name in departures}
        self.cells = {name: [self._cells(name, n) for n in range(len(stock.model.seasons))] for name in departures}

    def survival(self, years: float) -> np.ndarray | None:
        """(age, replicate), through this many years from now; None if there are no losses this year."""
        rates = [self._rate(name, loss) * (1 - loss.leaving) for name, loss in self._active()]
        return np.exp(-years * sum(rates)) if rates else None

    def accrue(self, years: float) -> None:
        """More fish make up their minds to leave. They go as the next season opens."""
        for name, loss in self._active():
            if loss.places:
                due, rows = self.due[name], self.stock.rows
                staying = (1 - due[rows]) * np.exp(-years * self._rate(name, loss) * loss.leaving)
                due[rows] = np.minimum(1 - staying, MOST_AWAY)

    def put_back(self) -> None:
        for name, away in reversed(self.away.items()):
            if away.any():
                self._shift(name, self.model.season - 1, -away / (1 - away))

    def take_out(self) -> None:
        for name, due in self.due.items():
            if due.any():
                self._shift(name, self.model.season, due)
            self.away[name][:] = due

    def _shift(self, name: str, season: int, share: np.ndarray) -> None:
        movement_kernels.shift(self.stock.numbers, self.stock.rows, share, *self.cells[name][season])

    def _active(self) -> list[tuple[str, Loss]]:
        return [each for each in self.stock.settings.losses.items() if within(self.model.year, each[1].years)]

    def _rate(self, name: str, loss: Loss) -> np.ndarray:
        """(age, replicate or 1), a year."""
        stock = self.stock
        rate = loss.rate * stock.sizing.schedule(("loss", name), Sizes.number, lambda: [loss.size]).reshape(
            len(stock.ages), -1
        )
        if loss.cohorts:
            rate = rate * stock.members[loss.cohorts][stock.rows]
        if loss.at_biomass:
            rate = rate * (stock.biomass / loss.at_biomass) ** loss.density_exponent
        return rate

    def _cells(self, name: str, season: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cells that fish leave, those that they go to, and the latter's shares of their area."""
        loss, cells = self.stock.settings.losses[name], self.world.cells
        where = f"{self.world.scenario.file}: stocks.{self.stock.name}.losses.{name}"
        left = cells.select(loss.places, season, f"{where}.places")
        joined = cells.select(loss.to, season, f"{where}.to") & ~left
        if not joined.any():
            raise InputError(
                f"{where}.places: the fish have nowhere to go. Leave some cells out, and name those in to."
            )
        area = cells.area_km2[joined]
        return np.flatnonzero(left), np.flatnonzero(joined), area / area.sum()

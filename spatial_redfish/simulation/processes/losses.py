"""A stock's losses beyond natural mortality and fishing: extra deaths, and fish that leave some places for good."""

import numpy as np

from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.errors import InputError
from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.stocks import Loss, Stock
from spatial_redfish.simulation.kernels import moving
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state import Clock, Population

MOST_AWAY = 1 - 1e-9


def extra_deaths(fish: Population, settings: Stock, clock: Clock) -> np.ndarray | None:
    """A yearly rate (age, replicate or 1); None if there are no losses this year."""
    rates = [_rate(fish, name, loss) * (1 - loss.leaving) for name, loss in _active(settings, clock)]
    return sum(rates[1:], rates[0]) if rates else None


class Departures:
    """Each cohort remembers the share of its fish that keep away from a loss's places.

    So that any rule of movement can be followed, those fish are put back before the cohort migrates, and taken out
    again from wherever it ends up.
    """

    def __init__(self, fish: Population, settings: Stock, world: World) -> None:
        self.due = {name: fish.traits.add() for name, loss in settings.losses.items() if loss.places}
        self.away = {name: fish.traits.add() for name in self.due}
        self.cells = {name: [_cells(world, fish.name, name, n) for n in range(len(world.seasons))] for name in self.due}

    def accrue(self, fish: Population, settings: Stock, clock: Clock) -> None:
        """More fish make up their minds to leave. They go as the next season opens."""
        for name, loss in _active(settings, clock):
            if loss.places:
                due, rate = self.due[name], _rate(fish, name, loss)
                staying = (1 - due[fish.rows]) * np.exp(-clock.season_years * rate * loss.leaving)
                due[fish.rows] = np.minimum(1 - staying, MOST_AWAY)

    def put_back(self, fish: Population, clock: Clock) -> None:
        for name, away in reversed(self.away.items()):
            if away.any():
                cells = self.cells[name][clock.season - 1]
                moving.shift(fish.write(moving=True), fish.rows, -away / (1 - away), *cells)

    def take_out(self, fish: Population, clock: Clock) -> None:
        for name, due in self.due.items():
            if due.any():
                moving.shift(fish.write(moving=True), fish.rows, due, *self.cells[name][clock.season])
            self.away[name][:] = due


def _active(settings: Stock, clock: Clock) -> list[tuple[str, Loss]]:
    return [x for x in settings.losses.items() if within(clock.year, x[1].years)] if settings.losses else []


def _rate(fish: Population, name: str, loss: Loss) -> np.ndarray:
    """(age, replicate or 1), a year."""
    by_size = fish.sizing.schedule(("loss", name), Sizes.number, lambda: [loss.size])
    rate = loss.rate * by_size.reshape(len(fish.ages), -1)
    if loss.cohorts:
        rate = rate * fish.traits.members[loss.cohorts][fish.rows]
    if loss.at_biomass:
        rate = rate * (fish.biomass / loss.at_biomass) ** loss.density_exponent
    return rate


def _cells(world: World, stock: str, name: str, season: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cells that fish leave, those that they go to, and the latter's shares of their area."""
    loss, where = world.scenario.stocks[stock].losses[name], f"{world.scenario.file}: stocks.{stock}.losses.{name}"
    left = world.cells.select(loss.places, season, f"{where}.places")
    joined = world.cells.select(loss.to, season, f"{where}.to") & ~left
    if not joined.any():
        raise InputError(f"{where}.places: the fish have nowhere to go. Leave some cells out, and name those in to.")
    area = world.cells.area_km2[joined]
    return np.flatnonzero(left), np.flatnonzero(joined), area / area.sum()

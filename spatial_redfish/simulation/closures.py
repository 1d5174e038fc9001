"""Where and when fleets may fish. Shares are of a cell's area and a season's length together."""

from calendar import monthrange
from collections.abc import Sequence
from datetime import date

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.geography import extents
from spatial_redfish.management.decision import Order
from spatial_redfish.scenario.base import Misplaced, require_known, within
from spatial_redfish.scenario.fishery import Closure, Extent
from spatial_redfish.simulation.world import World


def applies(world: World, closure: Closure, fleet: str, year: int) -> bool:
    years = closure.years or [world.time.first_projection_year, world.time.last_year]
    return within(year, years) and fleet in (closure.fleets or [fleet])


def in_force(world: World, fleet: str, year: int) -> tuple[str, ...]:
    """The names of the scenario's closures that bind a fleet."""
    return tuple(name for name, closure in world.scenario.closures.items() if applies(world, closure, fleet, year))


def open_shares(world: World, standing: Sequence[str], orders: Sequence[Order]) -> np.ndarray:
    """What the scenario's closures and the manager's leave open: (season, cell, replicate or 1)."""
    shares = np.ones((*world.cells.unit.shape, 1))
    for name in standing:
        shares *= 1 - closed_shares(world, world.scenario.closures[name], f"{world.scenario.file}: closures.{name}")
    for closure, when in orders:
        shares = shares * (1 - closed_shares(world, closure, "its closure") * when)
    return shares


def closed_shares(world: World, closure: Closure, where: str) -> np.ndarray:
    """(season, cell, 1)"""

    def build() -> np.ndarray:
        try:
            require_known("fleets", closure.fleets or [], world.scenario.fleets, "fleet")
            shares = _inside(world, closure, where)
            if closure.unless is not None:
                shares = shares * (1 - _inside(world, closure.unless, f"{where}.unless"))
        except Misplaced as error:
            raise InputError(f"{where}.{error.path}: {error}") from None
        return shares[..., None]

    return world.once(("closed", closure.model_dump_json()), build)


def _inside(world: World, extent: Extent, where: str) -> np.ndarray:
    """(season, cell): the share that meets all of its conditions, which are taken to be independent."""
    cells, seasons = world.cells, world.time.seasons
    require_known("seasons", extent.seasons or [], seasons, "season")
    space = extents.share_within_depths(cells, extent.deeper_than, extent.shallower_than)
    if extent.longitudes or extent.latitudes or extent.polygon:
        space = space * extents.share_within_outline(cells, extent.longitudes, extent.latitudes, extent.polygon, where)
    time = np.array([season in (extent.seasons or seasons) for season in seasons], float)
    if extent.dates:
        time *= _share_of_seasons(extent.dates, np.array(list(seasons.values())))
    places = [cells.select(extent.places, n, f"{where}.places") for n in range(len(seasons))]
    return np.array(places) * space * time[:, None]


def _share_of_seasons(dates: list[str], months: np.ndarray) -> np.ndarray:
    """The first season starts on 1 January. The dates are inclusive, and may span the new year."""

    def month_of(text: str, days_on: int) -> float:
        day = date.fromisoformat(f"2000-{text}")
        return day.month - 1 + (day.day - 1 + days_on) / monthrange(2000, day.month)[1]

    ends = np.cumsum(months)
    first, last = month_of(dates[0], 0), month_of(dates[1], 1)
    spans = [(first, last)] if first < last else [(0, last), (first, 12)]
    overlaps = [np.maximum(np.minimum(ends, end) - np.maximum(ends - months, start), 0) for start, end in spans]
    return np.sum(overlaps, axis=0) / months

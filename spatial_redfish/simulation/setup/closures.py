"""Where and when fleets may fish. Shares are of a cell's area and a season's length together."""

from collections.abc import Sequence

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.geography import extents
from spatial_redfish.management.decision import Order
from spatial_redfish.scenario.base import Misplaced, require_known, within
from spatial_redfish.scenario.fishery import Closure
from spatial_redfish.simulation.setup.world import World


def applies(world: World, closure: Closure, fleet: str, year: int) -> bool:
    years = closure.years or [world.time.first_projection_year, world.time.last_year]
    return within(year, years) and fleet in (closure.fleets or [fleet])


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
            shares = extents.share_inside(world.cells, world.time.seasons, closure, where)
            if closure.unless is not None:
                shares = shares * (
                    1 - extents.share_inside(world.cells, world.time.seasons, closure.unless, f"{where}.unless")
                )
        except Misplaced as error:
            raise InputError(f"{where}.{error.path}: {error}") from None
        return shares[..., None]

    return world.once(("closed", closure.model_dump_json()), build)

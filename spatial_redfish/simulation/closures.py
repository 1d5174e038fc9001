"""Where a fleet may fish."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.fishery import Closure
from spatial_redfish.simulation.world import World

if TYPE_CHECKING:
    from spatial_redfish.simulation.fleet import Fleet


def open_shares(fleet: "Fleet") -> np.ndarray:
    """The share of each cell that is open to it this year, (season, cell, 1)."""
    model, world = fleet.model, fleet.world
    in_force = tuple(
        name
        for name, closure in world.scenario.closures.items()
        if (within(model.year, closure.years) if closure.years else not model.in_history)
        and fleet.name in (closure.fleets or [fleet.name])
    )

    def build() -> np.ndarray:
        shares = np.ones((*world.cells.unit.shape, 1))
        for name in in_force:
            shares[..., 0] *= 1 - closed_shares(world, world.scenario.closures[name], f"closures.{name}")
        return shares

    return world.once(("open", in_force), build)


def closed_shares(world: World, closure: Closure, name: str) -> np.ndarray:
    """The share of each cell that a closure covers, (season, cell)."""
    where = f"{world.scenario.file}: {name}.places"
    return np.array(
        [
            world.cells.select(closure.places, n, where) * float(season in (closure.seasons or [season]))
            for n, season in enumerate(world.time.seasons)
        ]
    )

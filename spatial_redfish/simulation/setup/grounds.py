"""Where and when one fleet may fish in a year."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from spatial_redfish.geography import extents
from spatial_redfish.management.decision import Order
from spatial_redfish.simulation.setup import closures
from spatial_redfish.simulation.setup.world import World


class Grounds:
    """Years under the same closures share one.

    Attributes:
        open: the share of each cell that may be fished, (season, cell, replicate or 1).
        scope: 1 in the cells that count, which are those of one Unit or all, (season, cell).
    """

    def __init__(self, open_share: np.ndarray, planned: np.ndarray, units: np.ndarray, unit: int | None = None) -> None:
        """`units` is each cell's Unit, (season, cell), or 0 where the fleet never goes."""
        self.scope = (units > 0 if unit is None else units == unit).astype(float)
        self.open, self._planned, self._units = open_share * self.scope[..., None], planned, units
        self._parts: dict[int, Grounds] = {}

    @classmethod
    def of(cls, world: World, fleet: str, now: int, orders: Sequence[Order] = ()) -> "Grounds":
        """Under the scenario's closures, the manager's orders, and the fleet's own choice of depths."""
        settings, year = world.settings[now].fleets[fleet], world.time.first_year + now
        in_history = now < world.time.history_years
        standing = tuple(name for name, x in world.scenario.closures.items() if closures.applies(world, x, fleet, year))

        def build() -> Grounds:
            binding = [each for each in orders if closures.applies(world, each[0], fleet, year)]
            share = closures.open_shares(world, standing, binding)
            if settings.depths and not in_history:
                share = share * extents.share_within_depths(world.cells, *settings.depths)[:, None]
            cells, where = world.cells, f"{world.scenario.file}: fleets.{fleet}.places"
            within_reach = np.array([cells.select(settings.places, n, where) for n in range(len(share))])
            planned = settings.season_shares or world.time.seasons
            by_season = np.array([[planned.get(season, 0.0)] for season in world.time.seasons])
            return cls(share, by_season, np.where(within_reach, cells.unit, 0))

        return build() if orders else world.once(("grounds", id(settings), standing, in_history), build)

    def __deepcopy__(self, _memo: dict) -> "Grounds":
        return self

    def within(self, unit: int | None) -> "Grounds":
        """The part of them in one Unit."""
        if unit is None:
            return self
        if unit not in self._parts:
            self._parts[unit] = Grounds(self.open, self._planned, self._units, unit)
        return self._parts[unit]

    @cached_property
    def season_shares(self) -> np.ndarray:
        """(season, replicate or 1). The share of a season in which all is closed goes to the others."""
        usable = self._planned * self.open.any(axis=1)
        return usable / np.maximum(sum(usable), 1e-300)

    @cached_property
    def restricted(self) -> np.ndarray:
        """(replicate or 1): whether anything is closed."""
        return (self.open < self.scope[..., None]).any(axis=(0, 1))

    @cached_property
    def ever_restricted(self) -> bool:
        return bool(self.restricted.any())

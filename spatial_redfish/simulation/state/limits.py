"""A limit on what one fleet takes in a year, and how much of it has been used."""

from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np

ROUNDING = 1e-9
Kind = Literal["catch", "effort", "ceiling"]
"""The fleet seeks to land this much, or to sweep this area, or else must stop when it has swept it."""


@dataclass(eq=False)
class Limit:
    """For one species or all, in one Unit or all, and in one season or all. Arrays run over replicates."""

    fleet: int
    amount: np.ndarray
    species: str | None = None
    unit: int | None = None
    season: int | None = None
    kind: Kind = "catch"
    by_season: np.ndarray | None = None
    """Its own shares of the seasons, (season, 1), in place of the fleet's."""
    limit: np.ndarray | None = None
    """What the manager allowed, where the fleet seeks another `amount`."""
    landed: np.ndarray | float = 0.0
    """How much of it is used."""
    within_reach: np.ndarray | float = 0.0
    """What the fleet could have landed so far if nothing were closed."""

    def target(self, season_shares: np.ndarray, season: int, carry_over: bool) -> np.ndarray:
        """What to aim for now, given each season's share (season, replicate or 1)."""
        if self.season is not None:
            return self.amount
        if self.by_season is not None:
            season_shares = self.by_season
        if not carry_over:
            return self.amount * season_shares[season]
        to_come = np.maximum(reduce(np.add, season_shares[season:]), 1e-300)
        return np.maximum(self.amount - self.landed, 0) * (season_shares[season] / to_come)

    @property
    def missed(self) -> np.ndarray:
        """The shortfall, rounding aside."""
        limit = self.amount if self.limit is None else self.limit
        return (limit - self.landed) * (self.landed < (1 - ROUNDING) * limit)

    @property
    def is_met(self) -> np.ndarray:
        return self.landed >= (1 - ROUNDING) * self.amount

    @property
    def left(self) -> np.ndarray:
        return np.where(self.is_met, 0.0, self.amount - self.landed)

"""A fleet's part of a catch limit, and how it is spread over the year."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.management.decision import Decision

ROUNDING = 1e-9


@dataclass
class Quota:
    """What a fleet seeks to land, of one species or all, in one Unit or all. Arrays run over replicates."""

    amount: np.ndarray
    species: str | None = None
    unit: int | None = None
    landed: np.ndarray | float = 0.0
    within_reach: np.ndarray | float = 0.0
    """What the fleet could have landed so far if nothing were closed."""
    limit: np.ndarray | None = None
    """What the manager allowed, where the fleet seeks another `amount`."""
    by_season: np.ndarray | None = None
    """Its own shares of the seasons, (season, 1), in place of the fleet's."""

    def target(self, season_shares: np.ndarray, season: int, carry_over: bool) -> np.ndarray:
        """The landings to aim for now, given each season's share (season, replicate or 1)."""
        if self.by_season is not None:
            season_shares = self.by_season
        if not carry_over:
            return self.amount * season_shares[season]
        to_come = np.maximum(sum(season_shares[season:]), 1e-300)
        return np.maximum(self.amount - self.landed, 0) * (season_shares[season] / to_come)

    @property
    def missed(self) -> np.ndarray:
        """The shortfall, rounding aside."""
        limit = self.amount if self.limit is None else self.limit
        return (limit - self.landed) * (self.landed < (1 - ROUNDING) * limit)

    @property
    def is_met(self) -> np.ndarray:
        """Whether the fleet landed all that it sought."""
        return self.landed >= (1 - ROUNDING) * self.amount


class SeasonQuota(Quota):
    """One that is all for the present season."""

    def target(self, season_shares: np.ndarray, season: int, carry_over: bool) -> np.ndarray:
        return self.amount


def divide(decision: Decision, fleet: str, share: float, split: dict[str, np.ndarray] | None) -> list[Quota]:
    """A fleet's quotas, from its part of the decision and any split by species that is imposed."""
    if decision.by_species is not None:
        return [Quota(share * np.asarray(limit), species) for species, limit in decision.by_species.items()]
    by_unit: dict[int | None, np.ndarray] = {}
    if decision.by_fleet is not None:
        by_unit[None] = np.asarray(decision.by_fleet[fleet])
    elif decision.by_unit is not None:
        by_unit = {unit: share * np.asarray(limit) for unit, limit in decision.by_unit.items()}
    elif decision.limit is not None:
        by_unit[None] = share * np.asarray(decision.limit)
    parts = split.items() if split else [(None, 1.0)]
    return [Quota(limit * part, species, unit) for unit, limit in by_unit.items() for species, part in parts]

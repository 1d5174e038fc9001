"""A fleet's part of a catch limit, and how it is spread over the year."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.management.decision import Decision


@dataclass
class Quota:
    """What may be landed, of one species or of all. Arrays run over replicates."""

    amount: np.ndarray
    species: str | None = None
    landed: np.ndarray | float = 0.0

    def target(self, season_shares: np.ndarray, season: int, carry_over: bool) -> np.ndarray:
        """The landings to aim for now, given each season's share (season, replicate or 1)."""
        if not carry_over:
            return self.amount * season_shares[season]
        to_come = np.maximum(sum(season_shares[season:]), 1e-300)
        return np.maximum(self.amount - self.landed, 0) * (season_shares[season] / to_come)


class SeasonQuota(Quota):
    """One that is all for the present season."""

    def target(self, season_shares: np.ndarray, season: int, carry_over: bool) -> np.ndarray:
        return self.amount


def divide(decision: Decision, share: float, split: dict[str, np.ndarray] | None) -> list[Quota]:
    """A fleet's quotas, from its share of the decision and any split by species that is imposed."""
    if decision.by_species is not None:
        return [Quota(share * np.asarray(limit), species) for species, limit in decision.by_species.items()]
    amount = share * decision.total
    return [Quota(amount * part, species) for species, part in split.items()] if split else [Quota(amount)]

"""Stock-recruit curves (McAllister et al. 2021, Table D.3) and pulses."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.scenario.stocks import Recruitment, Stock


@dataclass(frozen=True)
class Curve:
    """Expected recruits (millions) from spawning biomass (kt). Arrays run over replicates."""

    ricker: bool
    unfished_recruits: np.ndarray
    unfished_ssb: np.ndarray
    compensation: np.ndarray
    """Recruits per spawner near extinction, relative to the unfished stock."""

    def recruits(self, spawning_biomass: np.ndarray) -> np.ndarray:
        depletion = spawning_biomass / self.unfished_ssb
        if self.ricker:
            return self.unfished_recruits * depletion * self.compensation ** (1 - depletion)
        return self.unfished_recruits * self.compensation * depletion / (1 + (self.compensation - 1) * depletion)

    def equilibrium_ssb(self, ssb_per_recruit: np.ndarray) -> np.ndarray:
        """Where the curve meets that replacement line; negative if the stock cannot replace itself."""
        replacement = self.compensation * ssb_per_recruit * self.unfished_recruits / self.unfished_ssb
        if self.ricker:
            return self.unfished_ssb * np.log(replacement) / np.log(self.compensation)
        return self.unfished_ssb * (replacement - 1) / (self.compensation - 1)


def curve(stock: Stock, replicates: int) -> Curve:
    settings = stock.recruitment
    assert settings.steepness is not None
    weight = schedules.weight_at_age(stock)
    per_recruit = (schedules.unfished_per_recruit(stock) * schedules.maturity(stock) * weight).cumsum(axis=0)[-1]
    recruits = settings.unfished_recruits if settings.unfished_ssb is None else settings.unfished_ssb / per_recruit
    recruits = np.full(replicates, recruits)
    compensation = np.ones(replicates) * compensation_ratio(settings.steepness)
    return Curve(settings.kind == "ricker", recruits, recruits * per_recruit, compensation)


def compensation_ratio(steepness: float) -> float:
    return 4 * steepness / (1 - steepness)


def pulses(settings: Recruitment, is_pulse: np.ndarray, normal: np.ndarray | float) -> np.ndarray:
    """Recruits, millions, given which years have a pulse and standard normal noise."""
    return np.where(is_pulse, settings.pulse, settings.usual) * np.maximum(1 + settings.cv * normal, 0)

"""Stock-recruit curves (McAllister et al. 2021, Table D.3) and pulses."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from spatial_redfish.biology import schedules
from spatial_redfish.scenario.stocks import Recruitment, Stock


@dataclass(frozen=True)
class Curve:
    """Expected recruits (millions) from spawning biomass (kt). Arrays run over replicates."""

    kind: str
    unfished_recruits: np.ndarray
    unfished_ssb: np.ndarray
    compensation: np.ndarray
    """Recruits per spawner near extinction, relative to the unfished stock."""

    def shared(self) -> "Curve | None":
        """That of one replicate, if all have the same."""
        values = (self.unfished_recruits, self.unfished_ssb, self.compensation)
        return None if any(np.ptp(each) for each in values) else Curve(self.kind, *(each[:1] for each in values))

    def recruits(self, spawning_biomass: np.ndarray) -> np.ndarray:
        depletion = spawning_biomass / self.unfished_ssb
        if self.kind == "hockey-stick":
            return self.unfished_recruits * np.minimum(self.compensation * depletion, 1)
        if self.kind == "ricker":
            return self.unfished_recruits * depletion * self.compensation ** (1 - depletion)
        return self.unfished_recruits * self.compensation * depletion / (1 + (self.compensation - 1) * depletion)

    def equilibrium_ssb(self, ssb_per_recruit: np.ndarray) -> np.ndarray:
        """Where the curve meets that replacement line; negative if the stock cannot replace itself."""
        replacement = self.compensation * ssb_per_recruit * self.unfished_recruits / self.unfished_ssb
        if self.kind == "hockey-stick":
            return self.unfished_ssb * np.where(replacement >= 1, replacement, replacement - 1) / self.compensation
        if self.kind == "ricker":
            return self.unfished_ssb * np.log(replacement) / np.log(self.compensation)
        return self.unfished_ssb * (replacement - 1) / (self.compensation - 1)


def curve(stock: Stock, replicates: int) -> Curve:
    settings = stock.recruitment
    per_recruit = schedules.spawners_per_recruit(stock)
    recruits = settings.unfished_recruits if settings.unfished_ssb is None else settings.unfished_ssb / per_recruit
    recruits = np.full(replicates, recruits)
    if settings.kind == "hockey-stick" and settings.breakpoint is not None:
        compensation = 1 / settings.breakpoint
    else:
        assert settings.steepness is not None
        hockey = settings.kind == "hockey-stick"
        compensation = 5 * settings.steepness if hockey else compensation_ratio(settings.steepness)
    return Curve(settings.kind, recruits, recruits * per_recruit, np.ones(replicates) * compensation)


def compensation_ratio(steepness: float) -> float:
    """A steepness of 1 gets a ratio so large that recruitment falls only when the last spawners go."""
    return 4 * steepness / (1 - steepness + 1e-15 * (steepness == 1))


def pulses(settings: Recruitment, is_pulse: np.ndarray, normal: np.ndarray, varies: np.ndarray) -> np.ndarray:
    """Recruits, millions, given which years have a pulse, standard normal noise, and the years that take it."""
    luck = np.where(varies, _never_negative(normal, settings.cv), 1)
    return np.where(is_pulse, settings.pulse, settings.usual) * luck


def _never_negative(normal: np.ndarray, cv: float) -> np.ndarray:
    """A normal variable that is cut off at zero, and then has a mean of 1 and this CV."""

    def moments(centre: float) -> tuple[float, float]:
        above, density = ndtr(centre), np.exp(-(centre**2) / 2) / np.sqrt(2 * np.pi)
        return centre * above + density, (centre**2 + 1) * above + centre * density

    if cv < 0.1:  # it is never cut
        return 1 + cv * normal
    low, high = -5.0, 11.0
    for _ in range(50):
        mean, square = moments(centre := (low + high) / 2)
        low, high = (centre, high) if square / mean**2 - 1 > cv**2 else (low, centre)
    return np.maximum(centre + normal, 0) / mean

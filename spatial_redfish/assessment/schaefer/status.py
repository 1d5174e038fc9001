"""What follows from a Schaefer fit: the stochastic MSY, and the catch that keeps within limits on risk."""

from functools import cache

import numpy as np
from scipy import special
from scipy.stats import qmc

from spatial_redfish.scenario.procedures import Risk

DRAWS = 128
HALVINGS = 14


def stochastic_msy(r: float, k: float, variance: float) -> tuple[float, float, float]:
    """MSY, B_MSY and F_MSY when each year's biomass is multiplied by noise of mean 1 and this small variance.

    These are the series of Bousquet et al. 2008 as Cadigan's lecture gives them, but with (1 - r/4) not squared.
    """
    rest = 4 - r
    second = 4 * variance**2 / (r**2 * rest**4) * (r**4 - 4 * r**3 - 12 * r**2 + 48 * r - 16)
    msy = r * k / 4 * (1 - variance / (r * (1 - r / 4)) + second)
    second = 8 * variance**2 / (r * rest**5) * (3 * r**3 - 18 * r**2 + 12 * r + 32)
    return msy, k / 2 * (1 - 8 * variance / (r * rest**2) - second), r / 2 - 2 * (2 - r) * variance / rest**2


@cache
def _normal_points() -> np.ndarray:
    """(3, draw): evenly spread, and the same for every replicate and year."""
    return special.ndtri(qmc.Sobol(3, scramble=False).random(DRAWS).T + 0.5 / DRAWS)


def draws(centre: np.ndarray, root: np.ndarray) -> np.ndarray:
    """(3, replicate, draw), from the logs of r, K and B / K, (replicate, 3), and a root of their covariance."""
    shifts = sum(root[..., n, None] * _normal_points()[n] for n in range(root.shape[-1]))
    return np.exp(centre[..., None] + np.clip(shifts, -10, 10)).swapaxes(0, 1)


def safe_catch(stocks: np.ndarray, landed: np.ndarray, risk: Risk) -> np.ndarray:
    """By replicate, the largest constant catch that keeps within every limit on risk; zero if none does.

    `stocks` is r, K and B / K, (3, replicate, draw). `landed`, (replicate, year), is taken from them first.
    """
    r, k, now = np.minimum(stocks[0], 2), stocks[1], np.minimum(stocks[2], 3)

    def after(share: np.ndarray, taken: np.ndarray) -> np.ndarray:
        return np.maximum(share + r * share * (1 - share) - taken, 0)

    for catch in landed.T:
        now = after(now, catch[:, None] / k)
    low, high = np.zeros(len(r)), np.quantile(r / 2 * now * k, risk.above_f_msy, axis=1, method="higher")
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        taken, share, lowest, lowest_fished = middle[:, None] / k, now, np.full_like(now, np.inf), now
        for _ in range(risk.years):
            lowest_fished, share = np.minimum(lowest_fished, share), after(share, taken)
            lowest = np.minimum(lowest, share)
        safe = (
            ((2 * lowest < risk.b_lim).mean(axis=1) < risk.below_b_lim)
            & ((2 * lowest < risk.b_safe).mean(axis=1) < risk.below_b_safe)
            & ((taken > r / 2 * lowest_fished).mean(axis=1) < risk.above_f_msy)
        )
        low, high = np.where(safe, middle, low), np.where(safe, high, middle)
    return low

"""How a yearly measure changes with abundance, when both are noisy and neighbouring years are alike."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtr

LEAST_YEARS = 6
LEAST_SIGNAL = 0.3
"""The least correlation between abundance and its value in neighbouring surveys. Below it there is only noise."""
PERSISTENCE = (0.7, 0.85, 0.95)
EXCESS = (1, 3, 9, 27, 150)
WHITE_PRIOR = 0.65
"""Assumed: the chance that errors are sampling noise alone. Otherwise they have an autoregressive part as well,
with any of the yearly correlations above, and any of those multiples of the noise's variance."""
TRUST = 20
"""Assumed: a stated sampling variance counts for this many years of data."""


@dataclass(frozen=True)
class Trend:
    """A slope against log abundance. Its error is a mixture of t distributions, one for each kind of persistence."""

    slope: float
    scales: np.ndarray
    weights: np.ndarray
    freedom: int

    def _beyond(self, distance: float) -> float:
        return float(2 * self.weights @ stdtr(self.freedom, -abs(distance) / self.scales))

    @property
    def p_value(self) -> float:
        """Two-sided, against a slope of zero."""
        return self._beyond(self.slope)

    def reach(self, level: float = 0.95) -> float:
        """Half the width of an interval."""
        top = self.scales.max()
        return top * brentq(lambda times: self._beyond(times * top) - (1 - level), 0, 1e3)

    @property
    def detectable(self) -> float:
        """About the least slope that a test at 5% finds four times in five."""
        return self.reach() + self.reach(0.6)


def fit_trend(
    years: np.ndarray,
    log_abundance: np.ndarray,
    measure: np.ndarray,
    *,
    series: np.ndarray | None = None,
    variance: np.ndarray | None = None,
    added_error: float = 0.0,
) -> Trend | None:
    """The slope of `measure` on `log_abundance`; None if the years are too few or either does not really vary.

    One large tow raises a year's abundance and its concentration together. So the slope is taken against the
    abundance of the surveys before and after, whose luck is their own: an instrumental variable.

    Args:
        years: in order.
        series: a label for each year. Each series has its own level, as after a change of gear.
        variance: of each year's measure, from tow noise, if it is known.
        added_error: a standard error of the slope from elsewhere.
    """
    series = np.zeros(len(years)) if series is None else series
    kept = np.isfinite(log_abundance + measure)
    kept &= ((series[:, None] == series) & kept).sum(axis=1) > 2
    years, x, y = years[kept], log_abundance[kept], measure[kept]
    levels = (series[kept, None] == np.unique(series[kept])).astype(float)
    if len(years) - levels.shape[1] + 1 < LEAST_YEARS or np.ptp(y) < 1e-9 or np.ptp(x) < 1e-9:
        return None
    around = np.concatenate([_neighbours(x[each > 0]) for each in levels.T])
    around = around[np.argsort(np.concatenate([np.flatnonzero(each) for each in levels.T]))]
    x, y, around = (each - levels @ (each @ levels / levels.sum(axis=0)) for each in (x, y, around))
    if around @ x <= LEAST_SIGNAL * np.linalg.norm(around) * np.linalg.norm(x):
        return None
    contrast = around / (around @ x)
    slope = contrast @ y
    noise, trust = np.ones(len(years)), 0
    if variance is not None and variance[kept].mean() > 1e-18:
        noise, trust = _smoothed(variance[kept], x), TRUST
    covariance, prior = _kinds_of_error(years, noise, trust > 0)
    root = np.linalg.cholesky(covariance)
    whitened = np.linalg.solve(root, np.column_stack([levels, around, y - slope * x])[None])
    pivots = np.abs(np.diagonal(np.linalg.qr(whitened, mode="r"), axis1=1, axis2=2))
    squares, freedom = np.maximum(pivots[:, -1] ** 2 + trust, 1e-24), len(years) - levels.shape[1] - 1 + trust
    determinants = np.log(root.diagonal(axis1=1, axis2=2)).sum(axis=1) + np.log(pivots[:, :-1]).sum(axis=1)
    restricted = np.log(prior) - determinants - freedom / 2 * np.log(squares)
    weights = np.exp(restricted - restricted.max())
    scales = np.sqrt(squares / freedom * (covariance @ contrast @ contrast) + added_error**2)
    return Trend(float(slope), scales, weights / weights.sum(), freedom)


def naive_regression(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """R² and the p-value of ordinary least squares, which takes years as independent and `x` as exact."""
    kept = np.isfinite(x + y)
    x, y = x[kept], y[kept]
    if len(x) < 3 or np.ptp(x) < 1e-9 or np.ptp(y) < 1e-9:
        return np.nan, np.nan
    r2 = min(np.corrcoef(x, y)[0, 1] ** 2, 1 - 1e-15)
    return float(r2), float(2 * stdtr(len(x) - 2, -np.sqrt((len(x) - 2) * r2 / (1 - r2))))


def _neighbours(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, 1, mode="reflect")
    return (padded[:-2] + padded[2:]) / 2


def _kinds_of_error(years: np.ndarray, noise: np.ndarray, known: bool) -> tuple[np.ndarray, np.ndarray]:
    """Covariances (kind, year, year) and their prior weights: `noise` alone, or with a persistent part added."""
    apart, excess = np.abs(np.subtract.outer(years, years)), EXCESS if known else EXCESS[:3]
    added = [times * noise.mean() * rho**apart for rho in PERSISTENCE for times in excess]
    prior = [WHITE_PRIOR, *[(1 - WHITE_PRIOR) / len(added)] * len(added)]
    return np.diag(noise) + np.array([0 * apart, *added]), np.array(prior)


def _smoothed(variance: np.ndarray, x: np.ndarray) -> np.ndarray:
    """As a power of abundance, with the same mean."""
    shape = np.exp(x * (x @ np.log(np.maximum(variance, variance.mean() / 100))) / (x @ x))
    return shape * variance.mean() / shape.mean()

"""Performance metrics (McAllister et al. 2021, Tables 2 and F.1; Fahrig and Atkinson 1990, Table 2).

A metric scores each replicate; its value is the mean score, and its standard error that of the mean.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

SIZE_THRESHOLDS = (22, 25, 28)
"""Lengths, cm, below which the share of the landings is recorded."""
HIGH_LIMIT = 40.0
STABLE_CHANGE = SMALL_FISH_SHARE = 0.15
LARGE_FISH_SHARE = 0.8
FIRST_5, ALL, FROM_10_TO_20, AFTER_10 = slice(5), slice(None), slice(10, 20), slice(10, None)
LAST_30 = slice(-30, None)
EXTINCT_BELOW = 1e-4
"""A stock is extinct if it ends the projection at this share of its first year, or less."""


@dataclass(frozen=True)
class Outcome:
    """One projection. Series are (year, replicate), or (year, stock, replicate) for the scored stocks."""

    ssb: np.ndarray
    abundance: np.ndarray
    """Biomass at the start of the year."""
    harvest_rate: np.ndarray
    u_msy: np.ndarray
    limit_point: np.ndarray
    """(stock, replicate)"""
    upper_point: np.ndarray
    catch: np.ndarray
    catch_limit: np.ndarray
    last_landings: np.ndarray
    """(replicate): those of the last year of the history."""
    share_below: np.ndarray
    """(year, threshold, replicate): of the landings by number, for SIZE_THRESHOLDS."""


@dataclass(frozen=True)
class Metric:
    name: str
    label: str
    unit: str
    score: Callable[[Outcome], np.ndarray]
    by_stock: bool = False
    better: Literal["higher", "lower"] = "higher"
    objective: float | None = None
    """The pass mark of a stock objective. A procedure is acceptable if it reaches all of them."""
    suggested: float | None = None
    """A pass mark of Table F.1 that the working group withdrew in favour of ranks."""

    def meets(self, value: float, mark: float) -> bool:
        return bool(value >= mark if self.better == "higher" else value <= mark)


def _window(series: np.ndarray, years: slice) -> np.ndarray:
    """A projection that ends before the window is scored on its last year."""
    return series[years] if len(series[years]) else series[-1:]


def _total(series: np.ndarray, years: slice) -> np.ndarray:
    """A running sum adds in the same order whatever the number of replicates."""
    return np.cumsum(_window(series, years), axis=0, dtype=float)[-1]


def _mean(series: np.ndarray, years: slice) -> np.ndarray:
    return _total(series, years) / len(_window(series, years))


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def _steps(series: np.ndarray) -> np.ndarray:
    return np.abs(np.diff(series, axis=0, prepend=series[:1]))


def _annual_variation(series: np.ndarray, years: slice) -> np.ndarray:
    """Year-to-year changes as a share of the total: unlike a mean of ratios, it survives a zero."""
    return _ratio(_total(_steps(series), years), _total(series, years))


def _stable_years(outcome: Outcome) -> np.ndarray:
    limit = outcome.catch_limit
    before = np.concatenate([limit[:1], limit[:-1]])
    return _mean(_steps(limit) <= STABLE_CHANGE * before * (1 + 1e-9), slice(1, None))


def _cv(series: np.ndarray, years: slice) -> np.ndarray:
    mean, count = _mean(series, years), len(_window(series, years))
    return _ratio(np.sqrt(_total((series - mean) ** 2, years) / max(count - 1, 1)), mean)


def _stock_objective(name: str, label: str, mark: float, score: Callable[[Outcome], np.ndarray]) -> Metric:
    return Metric(name, label, "probability", score, by_stock=True, objective=mark)


def _few_small(threshold: int, span: str, years: slice) -> Metric:
    cm = SIZE_THRESHOLDS[threshold]
    return Metric(
        f"few_under_{cm}cm_{span}",
        f"Years with under 15% of fish below {cm} cm ({span.replace('_', ' ')})",
        "share of years",
        lambda o: _mean(o.share_below[:, threshold] < SMALL_FISH_SHARE, years),
        suggested=0.85,
    )


def _mostly_large(span: str, years: slice, mark: float) -> Metric:
    return Metric(
        f"mostly_over_27cm_{span}",
        f"Years with over 80% of fish above 27 cm ({span.replace('_', ' ')})",
        "share of years",
        lambda o: _mean(1 - o.share_below[:, 2] > LARGE_FISH_SHARE, years),
        suggested=mark,
    )


def _limit_variation(span: str, years: slice) -> Metric:
    return Metric(
        f"limit_variation_{span}",
        f"Average annual variation of the limit, years {span.replace('_', '–')}",
        "share",
        lambda o: _annual_variation(o.catch_limit, years),
        better="lower",
        suggested=0.15,
    )


MSE = (
    _stock_objective(
        "reaches_lrp_by_10",
        "Passes the limit reference point within 10 years",
        0.95,
        lambda o: o.ssb[:11].max(axis=0) > o.limit_point,
    ),
    _stock_objective(
        "reaches_usr_by_10",
        "Reaches the healthy zone within 10 years",
        0.95,
        lambda o: o.ssb[:11].max(axis=0) > o.upper_point,
    ),
    _stock_objective(
        "above_lrp_after_10",
        "Later years above the limit reference point",
        0.95,
        lambda o: _mean(o.ssb > o.limit_point, AFTER_10),
    ),
    _stock_objective(
        "above_usr_after_10",
        "Later years in the healthy zone",
        0.75,
        lambda o: _mean(o.ssb > o.upper_point, AFTER_10),
    ),
    _stock_objective(
        "below_u_msy",
        "Years with a harvest rate below U_MSY",
        0.5,
        lambda o: _mean(o.harvest_rate < o.u_msy, ALL),
    ),
    Metric("mean_catch", "Mean catch", "kt", lambda o: _mean(o.catch, ALL)),
    Metric(
        "catch_variation",
        "Average annual variation of the catch",
        "share",
        lambda o: _annual_variation(o.catch, slice(1, None)),
        better="lower",
    ),
    Metric("mean_catch_10_20", "Mean catch, years 10–20", "kt", lambda o: _mean(o.catch, FROM_10_TO_20)),
    Metric("mean_catch_10_40", "Mean catch, years 10–40", "kt", lambda o: _mean(o.catch, AFTER_10)),
    Metric(
        "limit_40kt_by_10",
        "Limit reaches 40 kt within 10 years",
        "probability",
        lambda o: o.catch_limit[:11].max(axis=0) >= HIGH_LIMIT,
    ),
    Metric(
        "years_limit_40kt",
        "Later years with a limit of 40 kt or more",
        "years",
        lambda o: _total(o.catch_limit >= HIGH_LIMIT, AFTER_10),
    ),
    Metric(
        "above_last_landings",
        "Years with more catch than the last year of the history",
        "share of years",
        lambda o: _mean(o.catch > o.last_landings, ALL),
    ),
    _few_small(0, "first_5", FIRST_5),
    _few_small(0, "all", ALL),
    _few_small(1, "first_5", FIRST_5),
    _few_small(1, "all", ALL),
    _mostly_large("first_5", FIRST_5, 0.5),
    _mostly_large("all", ALL, 0.75),
    Metric(
        "stable_limit",
        "Years in which the limit changes 15% or less",
        "share of years",
        _stable_years,
        suggested=0.75,
    ),
    _limit_variation("10_20", FROM_10_TO_20),
    _limit_variation("10_40", AFTER_10),
)

ABUNDANCE = (
    Metric(
        "mean_abundance", "Mean abundance, last 30 years", "kt", lambda o: _mean(o.abundance, LAST_30), by_stock=True
    ),
    Metric(
        "abundance_cv",
        "Coefficient of variation of abundance, last 30 years",
        "share",
        lambda o: _cv(o.abundance, LAST_30),
        by_stock=True,
        better="lower",
    ),
    Metric(
        "extinction",
        "Extinct by the last year",
        "probability",
        lambda o: o.abundance[-1] <= EXTINCT_BELOW * o.abundance[0],
        by_stock=True,
        better="lower",
    ),
    Metric("mean_catch_last_30", "Mean catch, last 30 years", "kt", lambda o: _mean(o.catch, LAST_30)),
    Metric(
        "catch_cv",
        "Coefficient of variation of the catch, last 30 years",
        "share",
        lambda o: _cv(o.catch, LAST_30),
        better="lower",
    ),
)

METRICS = {"mse": MSE, "abundance": ABUNDANCE}
"""By the name of a scenario's `scoring`."""
BY_NAME = {metric.name: metric for metrics in METRICS.values() for metric in metrics}

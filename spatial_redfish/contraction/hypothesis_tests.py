"""Tests of range contraction, each against the null that density only scales everywhere."""

from dataclasses import dataclass, replace

import numpy as np

from spatial_redfish.contraction.spread import Catches, Scaling, log_or_nan, measures
from spatial_redfish.contraction.trend import Trend, fit_trend, naive_regression

TESTS = {
    "occupancy": ("Occupancy", "share of area", 1),
    "area_95": ("Area holding 95%", "share of area", 1),
    "effective_area": ("Effective area", "share of area", 1),
    "gini": ("Gini", "index", -1),
    "centre_north": ("Centre of gravity, north", "km", 0),
    "centre_east": ("Centre of gravity, east", "km", 0),
    "local": ("Local against total density", "log share in the poorer half", 1),
    "unit_ratio": ("Unit 1 : Unit 2 ratio", "log ratio", 1),
}
"""Each one's label, its unit, and the sign of its slope under contraction: 0 if a move either way is only a shift."""


@dataclass(frozen=True)
class Units:
    """Indices of the surveyed Unit and of the other, in one unit of mass and in the years that have both."""

    years: np.ndarray
    own: np.ndarray
    other: np.ndarray
    series: np.ndarray
    """Which series of the other Unit each year belongs to."""

    @property
    def log_total(self) -> np.ndarray:
        return log_or_nan(self.own + self.other)

    def exponent(self, ratio: Trend | None) -> Trend | None:
        """The power of the summed index that the surveyed Unit's follows, less one, at the Units' mean shares.

        It is the slope of the log ratio times the other Unit's share, so the two have one p-value.
        """
        if ratio is None:
            return None
        share = float(np.nanmean(self.other / np.exp(self.log_total)))
        return replace(ratio, slope=ratio.slope * share, scales=ratio.scales * share)


@dataclass(frozen=True)
class Outcome:
    """One test. Its arrays are by year."""

    years: np.ndarray
    log_abundance: np.ndarray
    observed: np.ndarray
    expected: np.ndarray
    """If density only scaled."""
    trend: Trend | None
    """Of observed less expected; None if the data cannot support the test."""
    log_swept: np.ndarray | None = None
    """The abundance without its unfished strata filled in, as the usual regression takes it."""

    def naive(self, observed: np.ndarray | None = None) -> tuple[float, float]:
        across = self.log_abundance if self.log_swept is None else self.log_swept
        return naive_regression(across, self.observed if observed is None else observed)


def spatial_tests(catches: Catches, units: Units | None = None, *, seed: int = 1) -> dict[str, Outcome]:
    """Every test of `TESTS`; the ratio only if `units` is given."""
    null, years, abundance = Scaling(catches), catches.years, log_or_nan(catches.biomass_kt)
    drawn = null.resurvey(np.random.default_rng(seed))
    found = {"occupancy": _occupancy(null, abundance)}
    for name, observed in measures(catches, catches.means(catches.density)).items():
        usable = np.ma.masked_invalid(drawn[name])
        expected, variance = usable.mean(axis=0).filled(np.nan), usable.var(axis=0, ddof=1).filled(0)
        trend = fit_trend(years, abundance, observed - expected, variance=variance * (1 + 1 / len(usable)))
        found[name] = Outcome(
            years, abundance, observed, expected, trend if np.count_nonzero(catches.pattern) > 1 else None
        )
    swept = log_or_nan(catches.means(catches.density) @ catches.area_km2)
    found = {name: replace(each, log_swept=swept) for name, each in found.items()}
    if units is not None:
        ratio = log_or_nan(units.own) - log_or_nan(units.other)
        alike = (units.series[:, None] == units.series) & np.isfinite(ratio)
        level = alike @ np.nan_to_num(ratio) / np.maximum(alike.sum(axis=1), 1)
        trend = fit_trend(units.years, units.log_total, ratio, series=units.series)
        found["unit_ratio"] = Outcome(units.years, units.log_total, ratio, level, trend)
    return found


def _occupancy(null: Scaling, abundance: np.ndarray) -> Outcome:
    """The doubt about how catches follow density is added to the slope's error."""
    catches = null.catches
    observed = catches.over_area(null.present)
    low, expected, high = (catches.over_area(null.chance(null.slope + n * null.slope_error)) for n in (-1, 0, 1))
    if np.count_nonzero(catches.pattern) < 2 or (null.present[null.trials > 0] == 1).all():
        return Outcome(catches.years, abundance, observed, np.full_like(observed, np.nan), None)
    doubt = fit_trend(catches.years, abundance, (high - low) / 2)
    chance, share = null.chance(null.slope), catches.fished_km2 / catches.fished_km2.sum(axis=1, keepdims=True)
    variance = (share**2 * chance * (1 - chance) / np.maximum(catches.tows, 1)).sum(axis=1)
    trend = fit_trend(
        catches.years, abundance, observed - expected, variance=variance, added_error=doubt.slope if doubt else 0.0
    )
    return Outcome(catches.years, abundance, observed, expected, trend)


def signs_of_contraction(outcomes: dict[str, Outcome], level: float = 0.05) -> tuple[list[str], list[str]]:
    """The tests that point to contraction and those that point away, after Holm's correction for their number."""
    trends = {name: each.trend for name, each in outcomes.items() if each.trend and TESTS[name][2]}
    towards: list[str] = []
    away: list[str] = []
    for n, name in enumerate(sorted(trends, key=lambda name: trends[name].p_value)):
        if trends[name].p_value >= level / (len(trends) - n):
            break
        (towards if trends[name].slope * TESTS[name][2] > 0 else away).append(name)
    return towards, away

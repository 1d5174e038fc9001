"""Turning a metric's settings into its score. Arrays are (replicate, year, ...)."""

import operator
from functools import partial

import numpy as np

from spatial_redfish.management.metrics import BIOMASS, Metric
from spatial_redfish.management.outcome import Outcome
from spatial_redfish.scenario.objectives import COMPARISONS, OF_STOCKS, MetricSettings

TESTS = dict(zip(COMPARISONS, (operator.gt, operator.ge, operator.lt, operator.le), strict=True))
CHANGES = {"limit_change": "catch_limit", "catch_change": "catch"}
ROUNDING = 1 + 1e-9
"""A limit that changes by exactly the share that a rule allows must not count as changing by more."""


def declared(name: str, settings: MetricSettings) -> Metric:
    kept = settings.model_dump(
        include={"stocks", "quantile", "pass_at_least", "pass_at_most", "better", "suggested_mark"}
    )
    by_stock = settings.of in OF_STOCKS
    return Metric(
        name, partial(_score, settings), label=settings.label or name, unit=_unit(settings), by_stock=by_stock, **kept
    )


def _unit(settings: MetricSettings) -> str:
    if settings.over_years in ("variation", "cv"):
        return "share"
    if settings.given(COMPARISONS):
        return {"mean": "share of years", "total": "years"}.get(settings.over_years or "mean", "probability")
    return "share" if settings.relative_to or settings.of in ("harvest_rate", "share_below", *CHANGES) else BIOMASS


def _score(settings: MetricSettings, outcome: Outcome) -> np.ndarray:
    """NaN where the quantity is missing, as the catch limit is under a rule on effort alone."""
    values, yardstick = _quantity(settings, outcome)
    missing = np.isnan(values)
    if tests := settings.given(COMPARISONS):
        level = getattr(settings, tests[0]) * (1.0 if yardstick is None else yardstick)
        values = TESTS[tests[0]](values, level)
        if settings.due_to_fishing:
            values = values & ~TESTS[tests[0]](outcome.no_fishing_ssb, level)
    elif yardstick is not None:
        values = np.minimum(_ratio(values, yardstick), 1 if settings.of in CHANGES else np.inf)
    window = _window(settings, outcome.years)
    return np.where(missing[:, window].any(axis=1), np.nan, _over_years(settings.over_years or "mean", values, window))


def _quantity(settings: MetricSettings, outcome: Outcome) -> tuple[np.ndarray, np.ndarray | None]:
    """Its values, and what they are measured against."""
    name, first = settings.of or "", int(outcome.years[0])
    if name in CHANGES:
        series = getattr(outcome, CHANGES[name])
        return _steps(series), _year_before(series) * ROUNDING

    def own(values: np.ndarray) -> np.ndarray:
        if settings.fleet is not None:
            return values[..., outcome.fleets.index(settings.fleet)]
        return values if settings.length is None else values[..., outcome.lengths.index(settings.length)]

    values = own(getattr(outcome, name))
    match settings.relative_to:
        case None:
            return values, None
        case "years":
            assert settings.reference_years is not None
            return values, _mean(own(outcome.between(name, *settings.reference_years)))[:, None]
        case "first_year":
            return values, values[:, :1]
        case "last_landings":
            last = outcome.between("catch", first - 1, first - 1)
            return values, last if last.size else np.zeros((1, 1))
        case "msy" if name in ("catch", "catch_limit"):
            return values, outcome.msy.cumsum(axis=2)[..., -1]
        case "msy":
            return values, getattr(outcome, {"ssb": "ssb_msy", "harvest_rate": "u_msy"}.get(name, "msy"))
        case "unfished" | "no_fishing":
            return values, getattr(outcome, f"{settings.relative_to}_ssb")
    return values, getattr(outcome, settings.relative_to)


def _window(settings: MetricSettings, years: np.ndarray) -> slice:
    if settings.years:
        return slice(settings.years[0] - years[0], settings.years[1] - years[0] + 1)
    if settings.projection_years:
        first, last = np.clip(settings.projection_years, 1, len(years))
        return slice(first - 1, last)
    return slice(-settings.last_years if settings.last_years else None, None)


def _over_years(way: str, values: np.ndarray, window: slice) -> np.ndarray:
    chosen = values[:, window]
    match way:
        case "total":
            return _total(chosen)
        case "lowest":
            return chosen.min(axis=1)
        case "highest":
            return chosen.max(axis=1)
        case "last":
            return chosen[:, -1]
        case "variation":  # a fall to nearly nothing is measured against the year before, not what is left
            total, before = _total(chosen), _year_before(values)[:, window][:, 0]
            return _ratio(_total(_steps(1.0 * values)[:, window]), np.maximum(total, before - total))
        case "cv":
            mean = _mean(chosen)
            return _ratio(np.sqrt(_total((chosen - mean[:, None]) ** 2) / max(chosen.shape[1] - 1, 1)), mean)
    return _mean(chosen)


def _total(values: np.ndarray) -> np.ndarray:
    """A running sum adds in the same order whatever the number of replicates."""
    total = np.array(values[:, 0], float)
    for year in range(1, values.shape[1]):
        total += values[:, year]
    return total


def _mean(values: np.ndarray) -> np.ndarray:
    return _total(values) / values.shape[1]


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Anything over nothing counts as the whole of itself, and nothing over nothing as 0."""
    return np.divide(top, bottom, out=1.0 * (top > 0), where=bottom > 0)


def _year_before(series: np.ndarray) -> np.ndarray:
    return np.concatenate([series[:, :1], series[:, :-1]], axis=1)


def _steps(series: np.ndarray) -> np.ndarray:
    return np.abs(series - _year_before(series))

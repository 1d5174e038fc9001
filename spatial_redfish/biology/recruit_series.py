"""The size of every year class, relative to its stock-recruit curve: listed, drawn, and under regimes."""

from collections.abc import Sequence

import numpy as np

from spatial_redfish.biology import recruitment, year_classes
from spatial_redfish.errors import InputError
from spatial_redfish.numerics.streams import Streams
from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.conditioned import Conditioned
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.stocks import Regime


def all_year_classes(
    central: Scenario, scenario: Scenario, by_year: Sequence[Scenario], stored: Conditioned | None, streams: Streams
) -> dict[str, np.ndarray]:
    """By stock, (year class, replicate): multipliers on its curve, or recruits if it comes in pulses.

    `scenario` is `central` with each replicate's own values, and `by_year` is that as it stands in each year.
    The last year class of the history recruits in the projection, so it is the first one drawn.
    """
    known = max(scenario.time.history_years - 1, 0)
    curves = [name for name, stock in scenario.stocks.items() if stock.spawns]
    listed = {name: _listed(central, scenario, stored, name, len(streams.replicates)) for name in curves}
    drawn, found = _drawn(scenario, streams, listed, known), dict[str, np.ndarray]()
    for name, stock in scenario.stocks.items():
        if stock.spawns:  # format 1 was fitted with every year corrected
            usual = _correction(stock.recruitment.sigma) if stored and stored.format == 1 else 1.0
            unlisted = np.concatenate([np.full_like(listed[name][:known], usual), drawn[name]])
            found[name] = np.where(np.isnan(listed[name]), unlisted, listed[name])
        else:
            found[name] = _pulses(scenario, by_year, streams, name, known)
    for label, regime in scenario.future_recruitment.regimes.items():
        factor = np.where(_in_regime(scenario.time.years, streams, label, regime, known), regime.multiplier, 1.0)
        for name in found.keys() & (regime.stocks or found):
            found[name] *= factor
    return found


def _listed(central: Scenario, scenario: Scenario, stored: Conditioned | None, stock: str, size: int) -> np.ndarray:
    """(year class, replicate): the multipliers that are listed or fitted, and NaN for the rest."""
    correction, given = _correction(scenario.stocks[stock].recruitment.sigma), _given(scenario, stock)
    strengths = np.full((len(scenario.time.years), size), np.nan)
    year = np.arange(min(len(given), len(strengths)))
    # A fit extends the list, but a year class that it adds starts from the curve.
    corrected = year < len(central.stocks[stock].recruitment.strengths)
    if stored and stored.format == 1:  # fitted with every year corrected and its last one drawn
        year = year[(year < scenario.time.history_years - 1) | (year > stored.last_year - stored.first_year)]
        corrected = np.ones(len(year), bool)
    strengths[year] = given[year] * np.where(corrected, correction, 1.0)[:, None]
    return strengths


def _given(scenario: Scenario, stock: str) -> np.ndarray:
    """(year class, replicate or 1)"""
    given = np.array(scenario.stocks[stock].recruitment.strengths, float)
    return given if given.ndim == 2 else given[:, None]


def _correction(sigma: float | None) -> float:
    return float(np.exp(-0.5 * (sigma or 0) ** 2))


def _drawn(scenario: Scenario, streams: Streams, listed: dict[str, np.ndarray], known: int) -> dict[str, np.ndarray]:
    rules, size, years = scenario.future_recruitment, len(streams.replicates), len(scenario.time.years) - known
    stocks = {name: stock.recruitment for name, stock in scenario.stocks.items() if stock.spawns}
    if rules.method == "average" or not stocks:
        return {name: np.ones((years, size)) for name in stocks}

    def uniforms(label: str, count: int, positions: np.ndarray) -> np.ndarray:
        return streams.uniform(f"year classes/{label}", count, positions)

    try:
        if rules.method == "parametric":
            sigmas = [x.sigma if x.sigma is not None and x.deviate_sd else x.deviate_sd for x in stocks.values()]
            deviates = np.stack([np.log(listed[name] / _correction(sigmas[n])) for n, name in enumerate(stocks)], 1)
            deviates[:, [rules.recursion == "published" or not x.deviate_sd for x in stocks.values()]] = np.nan
            strengths = year_classes.parametric(stocks, rules, deviates, known, uniforms)
        else:
            first, last = (year - scenario.time.first_year for year in scenario.source_year_classes)
            past = np.stack([_given(scenario, name)[first : last + 1] * np.ones(size) for name in stocks], axis=1)
            strengths = year_classes.from_blocks(past, rules, years, size, uniforms)
            sigmas = [each.sigma or 0 for each in stocks.values()]
    except InputError as error:
        raise InputError(f"{scenario.file}: {error}") from None
    return {name: strengths[:, n] * _correction(sigmas[n]) for n, name in enumerate(stocks)}


def _pulses(scenario: Scenario, by_year: Sequence[Scenario], streams: Streams, stock: str, known: int) -> np.ndarray:
    usual = scenario.stocks[stock].recruitment
    chance = streams.uniform(f"pulses/{usual.pulse_timing or stock}", len(by_year))
    noise = streams.normal(f"pulse size/{stock}", len(by_year))
    listed, drawn = np.isin(scenario.time.years, usual.pulse_year_classes), np.arange(len(chance)) >= known
    found = np.empty_like(chance)
    for period in {id(each): each for each in by_year}.values():
        years, settings = [each is period for each in by_year], period.stocks[stock].recruitment
        is_pulse = listed[:, None] | (drawn[:, None] & (chance < settings.pulse_probability))
        found[years] = recruitment.pulses(settings, is_pulse, noise, drawn[:, None])[years]
    return found


def _in_regime(years: range, streams: Streams, label: str, regime: Regime, known: int) -> np.ndarray:
    """(year class, replicate or 1). One that comes by chance is a Markov chain, which starts outside it."""
    possible = np.array([n >= known and within(year, regime.years) for n, year in enumerate(years)])
    if regime.chance is None:
        return possible[:, None]
    chance = streams.uniform(f"regime/{label}", len(years))
    inside, now = np.zeros(chance.shape, bool), np.zeros(chance.shape[1], bool)
    for year in np.flatnonzero(possible):
        inside[year] = now = chance[year] < np.where(now, 1 - 1 / (regime.mean_years or np.inf), regime.chance)
    return inside

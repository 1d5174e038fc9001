"""The size of every year class, relative to its stock-recruit curve: listed, drawn, and under regimes."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.biology import recruitment, year_classes
from spatial_redfish.errors import InputError
from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.stocks import Regime

if TYPE_CHECKING:
    from spatial_redfish.simulation.world import World


def all_year_classes(world: "World") -> dict[str, np.ndarray]:
    """By stock, (year class, replicate): multipliers on its curve, or recruits if it comes in pulses.

    The last year class of the history recruits in the projection, so it is the first one drawn.
    """
    known = max(world.time.history_years - 1, 0)
    drawn = _drawn(world, len(world.settings) - known)
    found = {
        name: _strengths(world, name, known, drawn[name]) if stock.spawns else _pulses(world, name, known)
        for name, stock in world.scenario.stocks.items()
    }
    for label, regime in world.scenario.future_recruitment.regimes.items():
        factor = np.where(_in_regime(world, label, regime, known), regime.multiplier, 1.0)
        for name in found.keys() & (regime.stocks or found):
            found[name] *= factor
    return found


def _strengths(world: "World", stock: str, known: int, drawn: np.ndarray) -> np.ndarray:
    correction, given = _correction(world.scenario.stocks[stock].recruitment.sigma), _given(world, stock)
    year = np.arange(min(len(given), len(world.settings)))
    # A fit extends the list, but a year class that it adds starts from the curve.
    corrected, unlisted = year < len(world.central.stocks[stock].recruitment.strengths), 1.0
    if (stored := world.conditioned) and stored.format == 1:  # fitted with every year corrected and its last one drawn
        year = year[(year < known) | (year > stored.last_year - stored.first_year)]
        corrected, unlisted = np.ones(len(year), bool), correction
    strengths = np.concatenate([np.full((known, world.size), unlisted), drawn])
    strengths[year] = given[year] * np.where(corrected, correction, 1.0)[:, None]
    return strengths


def _given(world: "World", stock: str) -> np.ndarray:
    """(year class, replicate or 1)"""
    given = np.array(world.scenario.stocks[stock].recruitment.strengths, float)
    return given if given.ndim == 2 else given[:, None]


def _correction(sigma: float | None) -> float:
    return float(np.exp(-0.5 * (sigma or 0) ** 2))


def _drawn(world: "World", years: int) -> dict[str, np.ndarray]:
    scenario, rules = world.scenario, world.scenario.future_recruitment
    stocks = {name: scenario.stocks[name].recruitment for name in world.curves}
    if rules.method == "average" or not stocks:
        return {name: np.ones((years, world.size)) for name in stocks}

    def uniforms(label: str, count: int, positions: np.ndarray) -> np.ndarray:
        return world.streams.uniform(f"year classes/{label}", count, positions)

    try:
        if rules.method == "parametric":
            strengths = year_classes.parametric(stocks, rules, years, world.size, uniforms)
            sigmas = [x.sigma if x.sigma is not None and x.deviate_sd else x.deviate_sd for x in stocks.values()]
        else:
            first, last = (year - world.time.first_year for year in scenario.source_year_classes)
            past = np.stack([world.full(_given(world, name)[first : last + 1]) for name in stocks], axis=1)
            strengths = year_classes.from_blocks(past, rules, years, world.size, uniforms)
            sigmas = [each.sigma or 0 for each in stocks.values()]
    except InputError as error:
        raise InputError(f"{scenario.file}: {error}") from None
    return {name: strengths[:, n] * _correction(sigmas[n]) for n, name in enumerate(stocks)}


def _pulses(world: "World", stock: str, known: int) -> np.ndarray:
    usual = world.scenario.stocks[stock].recruitment
    chance, noise = world.chance(f"pulses/{usual.pulse_timing or stock}"), world.noise(f"pulse size/{stock}")[:, 0]
    listed, drawn = np.isin(world.time.years, usual.pulse_year_classes), np.arange(len(chance)) >= known
    found = np.empty_like(chance)
    for period in {id(each): each for each in world.settings}.values():
        years, settings = [each is period for each in world.settings], period.stocks[stock].recruitment
        is_pulse = listed[:, None] | (drawn[:, None] & (chance < settings.pulse_probability))
        found[years] = recruitment.pulses(settings, is_pulse, noise * drawn[:, None])[years]
    return found


def _in_regime(world: "World", label: str, regime: Regime, known: int) -> np.ndarray:
    """(year class, replicate or 1). One that comes by chance is a Markov chain, which starts outside it."""
    possible = np.array([n >= known and within(year, regime.years) for n, year in enumerate(world.time.years)])
    if regime.chance is None:
        return possible[:, None]
    chance = world.chance(f"regime/{label}")
    inside, now = np.zeros(chance.shape, bool), np.zeros(world.size, bool)
    for year in np.flatnonzero(possible):
        inside[year] = now = chance[year] < np.where(now, 1 - 1 / (regime.mean_years or np.inf), regime.chance)
    return inside

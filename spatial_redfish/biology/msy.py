"""Maximum sustainable yield: the largest limit that the fleets can land in full, every year, from one mixed stock."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.biology.per_recruit import in_blocks, per_recruit
from spatial_redfish.biology.recruitment import Curve
from spatial_redfish.numerics.golden_section import peak
from spatial_redfish.scenario.schema import Scenario

_ROOTS = np.linspace(0, 0.98, 9)
"""Fishing pressure is searched on a square-root scale, which is finest where long-lived fish have their optimum."""


@dataclass(frozen=True)
class ReferencePoints:
    """Arrays run over replicates. Biomass and yield are in the scenario's unit."""

    ssb0: np.ndarray
    u_msy: np.ndarray
    msy: np.ndarray
    ssb_msy: np.ndarray


@dataclass(frozen=True)
class Fishery:
    """A year of fishing and natural deaths. Schedules end in (age, replicate or 1)."""

    before: np.ndarray
    """(season, ...): survival up to the fishing."""
    after: np.ndarray
    vulnerable: np.ndarray
    """(fleet, season, ...): the share of fish that a harvest rate of 1 kills."""
    landable: np.ndarray
    """(fleet, season, ...): the weight that it lands for each fish in the water."""
    planned: np.ndarray
    """(fleet, season): shares of the year's landings."""
    ceiling: np.ndarray
    """(fleet, season): the highest harvest rate."""
    carry_over: np.ndarray
    """(fleet)"""
    continuous: bool = False
    """If so, rates are instantaneous, for the season, and act together with natural deaths."""
    spawning: tuple[int, float] = (0, 0.0)
    """The season, and the share of it that has gone by."""


def own_fishery(settings: Scenario, name: str, season_shares: np.ndarray, open_share: np.ndarray) -> Fishery:
    """The scenario's fleets, given each one's plan and what is open to it, both (fleet, season).

    A fleet that cannot catch this stock leaves its share to the others.
    """
    stock, fleets = settings.stocks[name], settings.fleets.values()
    starts, spawning = settings.time.season_starts, settings.time.place_of(stock.spawning_time)
    spans = zip(starts, settings.time.seasons.values(), strict=True)
    survival = np.exp(-np.array([schedules.natural_mortality(stock, start, months / 12) for start, months in spans]))
    by_fleet = [_caught(settings, each, name, start) for each in settings.fleets for start in starts]
    caught = np.array(np.broadcast_arrays(*(part for pair in by_fleet for part in pair)))
    vulnerable, landable = np.moveaxis(caught.reshape(len(fleets), len(starts), 2, *caught.shape[1:]), 2, 0)
    if not stock.youngest_age:  # they are not yet born
        survival[: spawning[0], 0] = 1
        vulnerable[:, : spawning[0], 0] = landable[:, : spawning[0], 0] = 0
    planned = season_shares * np.array([[each.share] for each in fleets]) * landable.any(axis=(1, 2, 3))[:, None]
    return Fishery(
        before=survival**stock.mortality_before_fishing,
        after=survival ** (1 - stock.mortality_before_fishing),
        vulnerable=vulnerable,
        landable=landable,
        planned=planned,
        ceiling=open_share * np.array([[settings.highest_rate(each)] for each in settings.fleets]),
        carry_over=np.array([each.carry_over for each in fleets]),
        continuous=settings.fishing == "continuous",
        spawning=spawning,
    )


def _caught(settings: Scenario, fleet: str, name: str, into_year: float) -> tuple[np.ndarray, np.ndarray]:
    """The share of each age that a harvest rate of 1 kills, and the weight that it lands for each fish."""
    stock, own = settings.stocks[name], settings.fleets[fleet]
    vulnerable, kept = _vulnerable_and_kept(settings, fleet, name, into_year)
    given = schedules.catch_weight(settings, fleet, name)
    weight = schedules.by_age(given, stock.age_range, into_year) if given else schedules.weight_at_age(stock, into_year)
    if not own.sorts:
        return vulnerable, vulnerable / own.kill_ratio * weight
    return vulnerable - (1 - own.discard_mortality) * (vulnerable - kept), kept * weight


def _vulnerable_and_kept(settings: Scenario, fleet: str, name: str, into_year: float) -> tuple[np.ndarray, np.ndarray]:
    stock, in_reach = settings.stocks[name], schedules.in_reach(settings, fleet, name)
    gear, crew = schedules.vulnerability_curve(settings, fleet, name), schedules.retention_curve(settings, fleet, name)
    return (
        in_reach * schedules.passing(stock, gear, into_year=into_year),
        in_reach * schedules.passing(stock, gear, crew, into_year=into_year),
    )


def published_fishery(settings: Scenario, name: str) -> Fishery:
    """McAllister et al. 2021, Table D.3: one harvest as the year opens, with vulnerability times retention kept."""
    stock = settings.stocks[name]
    killed = kept = np.zeros((len(stock.age_range), 1))
    for fleet, each in settings.fleets.items():
        vulnerable, retained = _vulnerable_and_kept(settings, fleet, name, 0.0)
        killed, kept = killed + each.share * vulnerable, kept + each.share * retained
    survival = np.exp(-schedules.natural_mortality(stock))[None]
    return Fishery(
        before=np.ones_like(survival),
        after=survival,
        vulnerable=killed[None, None],
        landable=(kept * schedules.weight_at_age(stock))[None, None],
        planned=np.full((1, 1), float(kept.any())),
        ceiling=np.full((1, 1), max(each.max_harvest_rate for each in settings.fleets.values())),
        carry_over=np.zeros(1, bool),
    )


def reference_points(settings: Scenario, name: str, curve: Curve, fishery: Fishery) -> ReferencePoints:
    """For stock `name`, under the biology in `settings`. U_MSY compounds the seasons, as recorded harvest rates do."""
    stock, replicates = settings.stocks[name], len(curve.unfished_ssb)
    spawning = schedules.spawning_weight(stock)
    by_age = [fishery.before, fishery.after, fishery.vulnerable, fishery.landable, spawning]
    lives = max(each.shape[-1] for each in by_age)
    if replicates > 1 and lives == 1 and (alike := curve.shared()):
        return ReferencePoints(
            *(x.repeat(replicates) for x in vars(reference_points(settings, name, alike, fishery)).values())
        )
    blocked = tuple(in_blocks(each, lives) for each in by_age)
    offered = in_blocks(np.ones((*fishery.planned.shape, 1)), replicates)
    shares = (np.ascontiguousarray(each) for each in (fishery.planned, fishery.ceiling, fishery.carry_over))
    plan = (*shares, (not stock.emigrates, fishery.spawning[0]))
    rare = (fishery.continuous or None, float(fishery.spawning[1]) or None)

    def equilibrium(root: np.ndarray, tolerance: float = 1e-10) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Yield, spawning biomass and harvest rate. Past extinction the first two are negative."""
        pressure = in_blocks(len(fishery.before) * root**2 / (1 - root**2), replicates)
        found = per_recruit(pressure, offered, blocked, plan, tolerance, *rare)
        landed, spawners, rate = found.reshape(3, -1)[:, :replicates]
        ssb = curve.equilibrium_ssb(np.maximum(spawners, 1e-100))
        return ssb / np.maximum(spawners, 1e-100) * landed, ssb, rate

    def height(root: np.ndarray, tolerance: float = 1e-10) -> np.ndarray:
        """Yield is level once a ceiling binds. A slight tilt keeps the search from getting lost there."""
        return equilibrium(root, tolerance)[0] * (1 - 1e-6 * root)

    unfished = equilibrium(np.zeros(replicates))[1]
    heights, when_unfished = [np.zeros(replicates)], offered.copy()
    for each in _ROOTS[1:]:
        heights.append(height(np.full(replicates, each), 1e-3))
        if (heights[-1] <= 0).all():  # the stock has died out
            break
    best, offered[:] = np.argmax(heights, axis=0), when_unfished
    low, high = _ROOTS[np.maximum(best - 1, 0)], _ROOTS[np.minimum(best + 1, len(_ROOTS) - 1)]
    root = peak(height, low, high, steps=22, leap_at=9)
    offered[:] = when_unfished  # so that no replicate depends on how long the others were searched
    msy, ssb, rate = equilibrium(root)
    return ReferencePoints(unfished.clip(0), rate * (msy > 0), msy.clip(0), ssb.clip(0))

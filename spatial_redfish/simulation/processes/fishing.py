"""One fleet working through its limits for a season."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spatial_redfish.simulation.kernels import sum_cells, weigh
from spatial_redfish.simulation.processes import past
from spatial_redfish.simulation.processes.search import Search
from spatial_redfish.simulation.setup.grounds import Grounds
from spatial_redfish.simulation.state import Clock, Haul, Ledger, Limit


@dataclass
class Intent:
    """What a fleet has decided for the season."""

    grounds: Grounds
    appeal: np.ndarray
    """(cell, replicate): how hard it wants to fish each cell."""
    in_port: np.ndarray
    """(replicate or 1): whether it stays there."""
    lasts: Callable[[], np.ndarray] | None
    """The share of the season (replicate) that it fishes, once it knows what the whole would bring."""


def fish(haul: Haul, intent: Intent, search: Search, ledger: Ledger, clock: Clock) -> None:
    """Enter the haul in the ledger, with rates that meet this season's part of each limit as far as there is room."""
    ledger.hauls[haul.fleet], haul.open = haul, intent.grounds.open[clock.season]
    if clock.in_history:
        ledger.limits += past.conditioned_landings(haul, search.fleet, intent.grounds, clock)
    before = {limit: limit.landed for limit in ledger.of(haul.fleet) if limit.season in (None, clock.season)}
    for limit in before:
        if limit.kind != "ceiling":
            _pursue(limit, haul, intent, search, ledger, clock)
    for limit in before:
        if limit.kind == "ceiling":
            wanted, left = sum_cells(haul.effort), limit.left
            limit.landed = limit.landed + wanted
            _scale_back(haul, np.divide(left, wanted, out=np.ones_like(left), where=wanted > left), before)
    if intent.lasts:
        share = np.minimum(intent.lasts(), 1)
        _scale_back(haul, share, before)
        haul.cut_short = share < 1


def _pursue(limit: Limit, haul: Haul, intent: Intent, search: Search, ledger: Ledger, clock: Clock) -> None:
    season, grounds = clock.season, intent.grounds.within(limit.unit)
    highest = clock.settings.highest_rate(search.fleet)
    species = [limit.species] if limit.species else clock.world.species
    yields = haul.offered[limit.species] if limit.species else haul.landable
    if limit.kind == "effort":
        yields, haul.by_effort = clock.world.full(clock.world.area / haul.efficiency), True
    target = limit.target(grounds.season_shares, season, search.settings.carry_over)
    room = ledger.room(haul, species, highest * ~intent.in_port, grounds.open[season])
    rate = search.place_effort(target, yields, intent.appeal, grounds.open[season], room)
    limit.landed = limit.landed + weigh(rate, yields)
    if intent.grounds.ever_restricted:
        reach = highest * weigh(yields, grounds.scope[season])
        limit.within_reach = limit.within_reach + reach * intent.grounds.restricted
    for name in species:
        haul.add(haul.rates, name, rate)


def _scale_back(haul: Haul, share: np.ndarray, before: dict[Limit, np.ndarray | float]) -> None:
    """Keep only a share of this season's fishing, alike in every cell. `before` is each limit's use until then."""
    haul.rates = {name: rate * share for name, rate in haul.rates.items()}
    for limit, used in before.items():
        limit.landed = np.where(share < 1, used + share * (limit.landed - used), limit.landed)

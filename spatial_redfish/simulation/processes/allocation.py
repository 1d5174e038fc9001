"""A fleet's part of the manager's decision, and why it fell short."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from spatial_redfish.management.decision import Decision
from spatial_redfish.simulation.state import Clock, Limit
from spatial_redfish.simulation.state.series import CONSTRAINTS

TOO_FEW_FISH, CLOSURES, SMALL_FISH, EFFORT, UPTAKE = range(1, len(CONSTRAINTS))


def allocate(decision: Decision, number: int, fleet: str, clock: Clock) -> list[Limit]:
    """One fleet's limits. One on effort is a ceiling beside a catch limit, and is to be used up without one."""
    world, settings, effort = clock.world, clock.settings.fleets[fleet], decision.effort_of(fleet)
    limits = _catch_limits(decision, number, fleet, clock)
    if effort is not None and not limits:
        limits, effort = [Limit(number, effort, kind="effort")], None
    if settings.implementation.mean != 1 or settings.implementation.cv:
        factor = world.factor(f"implementation/{fleet}", settings.implementation, clock.now)
        for each in limits:
            each.limit, each.amount = each.amount, each.amount * factor
    if ceilings := [world.full(each) for each in (settings.max_effort, effort) if each is not None]:
        limits.append(Limit(number, reduce(np.minimum, ceilings), kind="ceiling"))
    return limits


def shortfall(limits: Sequence[Limit], shut: np.ndarray, held: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """What a fleet missed of its catch limits, and the code in `CONSTRAINTS` of what ended its year.

    `shut` is whether the small-fish protocol kept it in port, and `held` whether it chose to stop.
    """
    missed, cause = list[np.ndarray](), np.array(EFFORT * any(each.kind == "effort" for each in limits))
    for each in limits:
        if each.kind == "catch" and (short := each.missed).any():
            spent = np.any([x.is_met for x in limits if x.kind == "ceiling"], axis=0)
            causes = (each.is_met, shut, spent, held | (each.within_reach >= each.amount))
            reason = np.select(causes, (UPTAKE, SMALL_FISH, EFFORT, CLOSURES), TOO_FEW_FISH)
            missed, cause = [*missed, short], np.maximum(cause, reason * (short > 0))
    return missed, cause


def _catch_limits(decision: Decision, number: int, fleet: str, clock: Clock) -> list[Limit]:
    share = clock.settings.fleets[fleet].share
    if decision.by_species is not None:
        return [Limit(number, share * np.asarray(limit), species) for species, limit in decision.by_species.items()]
    by_unit: dict[int | None, np.ndarray] = {}
    if decision.by_fleet is not None:
        by_unit[None] = np.asarray(decision.by_fleet[fleet])
    elif decision.by_unit is not None:
        by_unit = {unit: share * np.asarray(limit) for unit, limit in decision.by_unit.items()}
    elif decision.limit is not None:
        by_unit[None] = share * np.asarray(decision.limit)
    parts = _imposed_split(fleet, clock)
    return [Limit(number, limit * part, species, unit) for unit, limit in by_unit.items() for species, part in parts]


def _imposed_split(fleet: str, clock: Clock) -> list[tuple[str | None, np.ndarray | float]]:
    if (ranges := clock.settings.fleets[fleet].imposed_split) is None:
        return [(None, 1.0)]
    split = {
        species: low + (high - low) * clock.world.chance(f"catch split/{species}")[clock.now]
        for species, (low, high) in ranges.items()
    }
    rest = clock.world.full(1 - sum(split.values()))
    return [(species, split.get(species, rest)) for species in clock.world.species]

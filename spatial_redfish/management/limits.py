"""What a composed procedure does with its rule's result: it bounds it, and later moves on from it."""

import numpy as np

from spatial_redfish.management.observations import Observations
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.scenario.timetable import Timetable

Working = list[tuple[str, np.ndarray]]
"""Each step of a decision, with its result: (replicate) or (replicate, species). {unit} is that of biomass."""
ROUNDING = 1e-12


def bounded(limit: np.ndarray, last: np.ndarray | None, times: Timetable, year: int, working: Working) -> np.ndarray:
    """After the multiplier, change limit, ramp, cap and floor. `last` is NaN where there was no earlier limit."""
    settings = times.settings
    if settings.multiplier != 1:
        limit = limit * settings.multiplier
        working.append((f"Times {settings.multiplier:g}, {{unit}}", limit))
    if last is not None and (change := settings.change_limit) and times.limits_change(year):
        last = np.where(np.isnan(last), limit, last)
        room = np.full_like(last, np.inf if change.amount is None else change.amount)
        if change.share is not None:  # a share of a zero limit would shut the fishery for ever
            room = np.minimum(room, np.where(last > 0, change.share * last, np.inf))
        limit = np.clip(limit, last - room, last + room)
        working.append(("After the limit on change, {unit}", limit))
    cap = np.inf if settings.cap is None else settings.cap
    if settings.ramp:
        cap = min(cap, settings.ramp.first_cap + settings.ramp.step * (year - times.start))
    if cap < np.inf:
        limit = np.minimum(limit, cap)
        working.append((f"After the cap of {cap:g} {{unit}}", limit))
    if settings.floor is not None:
        limit = np.maximum(limit, settings.floor)
        working.append((f"After the floor of {settings.floor:g} {{unit}}", limit))
    return limit


def last_limit(times: Timetable, seen: Observations) -> np.ndarray | None:
    """(replicate): the limit that this year's moves from, if it moves from any."""
    if (year := times.moves_from(seen.year)) is None:
        return None
    if year < times.first:
        return np.full(seen.replicates, times.fixed.get(year, np.nan))
    return own_part(seen.catch_limit[:, year - seen.year], times.settings)


def own_part(total: np.ndarray, settings: Procedure) -> np.ndarray:
    """A year's total, less the constant limits of other Units. What rounding leaves of a closure is zero."""
    if not settings.unit_limits:
        return total
    own = total - sum(settings.unit_limits.values())
    return np.where(own <= ROUNDING * total, 0.0, own)

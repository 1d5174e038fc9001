"""What one recruit yields in its life under steady fishing, compiled by Numba.

Arrays are those of `msy.Fishery`, with replicates last. `r` is a block of them.
"""

import math
from typing import Any

import numpy as np

from spatial_redfish.numerics.compiling import kernel
from spatial_redfish.numerics.lanes import (
    WIDTH,
    aligned_copy,
    aligned_zeros,
    any_positive,
    blocks,
    lanes,
    where_positive,
)


def in_blocks(values: np.ndarray, replicates: int) -> np.ndarray:
    """(..., replicate or 1) as (block, ..., lane), so that each block's numbers lie together in memory."""
    count = -(-replicates // WIDTH)
    padded = values.take(np.minimum(np.arange(count * WIDTH), values.shape[-1] - 1), axis=-1)
    return aligned_copy(np.moveaxis(padded.reshape(*values.shape[:-1], count, WIDTH), -2, 0))


@kernel
def per_recruit(
    pressure: np.ndarray,
    offered: np.ndarray,
    by_age: tuple,
    plan: tuple,
    tolerance: float,
    continuous: Any,
    spawning_gone: Any,
) -> np.ndarray:
    """Landings and spawning biomass per recruit, and the harvest rate: (3, block, lane). Arrays are `in_blocks`.

    Fleets share landings, not harvest rates. So the rates and the biomass that each fleet is `offered` in each season
    are found in turn, starting from the last call's, until they agree. A replicate whose rates agree keeps them.
    If all replicates live alike, `by_age` needs only one block.
    The last two arguments are None unless they apply, so that their slow arithmetic is compiled only then.
    """
    planned, life = plan[0], plan[-1]
    found, (fleets, seasons) = np.zeros((3, len(pressure), WIDTH)), planned.shape
    rates, wanted = aligned_zeros(offered.shape[1:]), aligned_zeros(offered.shape[1:])
    work = aligned_zeros((seasons + 3, by_age[-1].shape[1], WIDTH))
    for n in range(len(pressure)):
        own = min(n, len(by_age[0]) - 1)
        for r in blocks(WIDTH):
            _share_out(pressure[n, r], offered[n], by_age[2][own], plan, rates, r)
            for turn in range(400):
                found[1, n, r] = _live(rates, offered[n], by_age, life, continuous, spawning_gone, work, own, r)
                _share_out(pressure[n, r], offered[n], by_age[2][own], plan, wanted, r)
                unsettled, step = -tolerance * min(pressure[n, r], 1), 1.0 if turn < 8 else 0.5 if turn < 60 else 0.1
                for f in range(fleets):
                    for s in range(seasons):
                        unsettled += abs(wanted[f, s, r] - rates[f, s, r])
                if not any_positive(unsettled):
                    break
                for f in range(fleets):
                    for s in range(seasons):
                        rates[f, s, r] += where_positive(unsettled, step * (wanted[f, s, r] - rates[f, s, r]), 0)
            left = lanes(1)
            for s in range(seasons):
                for f in range(fleets):
                    found[0, n, r] += rates[f, s, r] * offered[n, f, s, r]
                taken = rates[0, s, r] if fleets == 1 else _hardest_hit(rates, by_age[2][own], s, r)
                left *= math.exp(0 - taken) if continuous is not None else 1 - min(taken, 1)
            found[2, n, r] = 1 - left
    return found


@kernel
def _live(
    rates: np.ndarray,
    offered: np.ndarray,
    by_age: tuple,
    life: tuple,
    continuous: Any,
    spawning_gone: Any,
    work: np.ndarray,
    n: int,
    r: Any,
) -> Any:
    """Follow a recruit under these rates. Set what it has `offered` to each fleet, and return its spawning biomass.

    `work` has, by age, the share that is exposed in each season, and then three more rows.
    """
    before, after, vulnerable, landable, eggs = by_age
    (plus_group, spawning_season), (fleets, seasons), ages = life, rates.shape[:2], eggs.shape[1]
    fishing, alive, spawning = seasons, seasons + 1, seasons + 2
    work[alive] = 1
    for s in range(seasons):
        for f in range(fleets):
            rate = rates[f, s, r]
            for age in range(ages):
                work[fishing, age, r] = rate * vulnerable[n, f, s, age, r] + (work[fishing, age, r] if f else lanes(0))
        for age in range(ages):
            there, exposed = work[alive, age, r], before[n, s, age, r]
            survival = exposed * max(1 - work[fishing, age, r], 0.0) * after[n, s, age, r]
            if continuous is not None:
                total = max(work[fishing, age, r] - math.log(after[n, s, age, r]), 1e-12)
                exposed, survival = (0 - math.expm1(0 - total)) / total, math.exp(0 - total)
            if s == spawning_season:
                work[spawning, age, r] = there if spawning_gone is None else there * survival**spawning_gone
            work[s, age, r], work[alive, age, r] = there * exposed, there * survival
    reaching, spawners = lanes(1), lanes(0)
    for age in range(ages):  # each age's survival through the year becomes the number that begins it
        survival = work[alive, age, r]
        work[alive, age, r] = reaching / (1 - survival) if plus_group and age == ages - 1 else reaching
        spawners += work[alive, age, r] * work[spawning, age, r] * eggs[n, age, r]
        reaching *= survival
    for f in range(fleets):
        for s in range(seasons):
            biomass = lanes(0)
            for age in range(ages):
                biomass += work[alive, age, r] * work[s, age, r] * landable[n, f, s, age, r]
            offered[f, s, r] = biomass
    return spawners


@kernel
def _share_out(
    pressure: Any, biomass: np.ndarray, vulnerable: np.ndarray, plan: tuple, rates: np.ndarray, r: Any
) -> None:
    """Set the `rates` for the limit at which they add up to `pressure`, or else for the largest that can be landed."""
    planned, per_unit = plan[0], lanes(1e-300)
    for f in range(len(planned)):
        for s in range(planned.shape[1]):
            per_unit += planned[f, s] / max(biomass[f, s, r], 1e-100)
    high = min(pressure / per_unit, 1e100)
    missed = _land(high, biomass, vulnerable, plan, rates, r)
    if any_positive(missed):
        low = where_positive(missed, 0, high)
        for _ in range(45):
            middle = (low + high) / 2
            missed = _land(middle, biomass, vulnerable, plan, rates, r)
            low, high = where_positive(missed, low, middle), where_positive(missed, middle, high)
        _land(low, biomass, vulnerable, plan, rates, r)


@kernel
def _land(limit: Any, biomass: np.ndarray, vulnerable: np.ndarray, plan: tuple, rates: np.ndarray, r: Any) -> Any:
    """Set the `rates` as the fleets would. The result is positive if any of them misses its part of the limit."""
    (planned, ceiling, carry_over, _), missed = plan, lanes(0)
    for f in range(len(planned)):
        to_come = 0.0
        for s in range(planned.shape[1]):
            to_come += planned[f, s]
        left = limit * to_come
        for s in range(planned.shape[1]):
            room = _room(rates, vulnerable, ceiling[f, s], f, s, r) if f else lanes(ceiling[f, s])
            target = left * (planned[f, s] / to_come) if carry_over[f] and to_come > 1e-12 else limit * planned[f, s]
            rates[f, s, r] = min(max(target, 0.0) / max(biomass[f, s, r], 1e-100), max(room, 0.0))
            left, to_come = left - rates[f, s, r] * biomass[f, s, r], to_come - planned[f, s]
        missed = max(missed, left - 1e-12 * limit)
    return missed


@kernel
def _room(rates: np.ndarray, vulnerable: np.ndarray, ceiling: float, f: int, s: int, r: Any) -> Any:
    """The highest rate that the fleets before `f` leave it, at any age that it catches."""
    room, most = lanes(ceiling), ceiling * _peak(vulnerable[: f + 1], s, r)
    for age in range(vulnerable.shape[2]):
        own = vulnerable[f, s, age, r]
        room = min(room, where_positive(own, (most - _lost(rates[:f], vulnerable, s, age, r)) / own, room))
    return room


@kernel
def _hardest_hit(rates: np.ndarray, vulnerable: np.ndarray, s: int, r: Any) -> Any:
    """The harvest rate of the age that loses most."""
    most = lanes(0)
    for age in range(vulnerable.shape[2]):
        most = max(most, _lost(rates, vulnerable, s, age, r))
    return most / max(_peak(vulnerable, s, r), 1e-300)


@kernel
def _lost(rates: np.ndarray, vulnerable: np.ndarray, s: int, age: int, r: Any) -> Any:
    lost = lanes(0)
    for f in range(len(rates)):
        lost += rates[f, s, r] * vulnerable[f, s, age, r]
    return lost


@kernel
def _peak(vulnerable: np.ndarray, s: int, r: Any) -> Any:
    peak = lanes(0)
    for f in range(len(vulnerable)):
        for age in range(vulnerable.shape[2]):
            peak = max(peak, vulnerable[f, s, age, r])
    return peak

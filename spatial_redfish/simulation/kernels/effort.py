"""Placing effort among the cells, and adding up what it takes."""

import numpy as np
from numpy import ndarray as Array

from spatial_redfish.numerics.compiling import kernel
from spatial_redfish.numerics.lanes import aligned, any_positive, at, blocks, lanes, where_positive


@kernel
def fish_in_proportion(target: Array, fish: Array, appeal: Array, open_share: Array, room: Array) -> Array:
    """Harvest rates (cell, replicate) that follow `appeal`, stay within `room` and take `target` of `fish`.

    `open_share` and `room` are schedules over cells. Rates are a level times the appeal of the open share.
    """
    rate, level, overfull = aligned(fish.shape), np.empty(len(target)), np.empty(len(target))
    for r in blocks(len(target)):
        offer, excess = lanes(0), lanes(0)
        for cell in range(len(fish)):
            rate[cell, r] = appeal[cell, r] * at(open_share, cell, r)
            offer += rate[cell, r] * fish[cell, r]
        level[r] = min(target[r] / max(offer, 1e-300), 1e200)
        for cell in range(len(fish)):
            excess = max(excess, level[r] * rate[cell, r] - at(room, cell, r))
        overfull[r] = excess
    for n in np.flatnonzero(overfull):
        level[n] = raised_level(level[n], target[n], fish, rate, room, n)
    for cell in range(len(fish)):
        for r in blocks(len(target)):
            rate[cell, r] = min(level[r] * rate[cell, r], at(room, cell, r))
    return rate


@kernel
def raised_level(level: float, target: float, fish: Array, appeal: Array, room: Array, r: int) -> float:
    """What full cells cannot yield is sought in the others, until the target is met or all are full."""
    while level < 1e200:
        wanted, offer = target, 0.0
        for cell in range(len(fish)):
            if level * appeal[cell, r] >= at(room, cell, r):
                wanted -= at(room, cell, r) * fish[cell, r]
            else:
                offer += appeal[cell, r] * fish[cell, r]
        if offer <= 0 or wanted / offer <= level:
            break
        level = min(wanted / offer, 1e200)
    return level


@kernel
def fish_in_order(target: Array, fish: Array, order: Array, room: Array) -> Array:
    """Harvest rates (cell, replicate) that fill the `room` of each cell in `order` until `target` is met."""
    rate = np.zeros(fish.shape)
    for r in range(len(target)):
        wanted = target[r]
        for cell in order[:, r]:
            if wanted > 0 and fish[cell, r] > 0:
                rate[cell, r] = min(wanted / fish[cell, r], room[cell, r])
                wanted = wanted - rate[cell, r] * fish[cell, r] if rate[cell, r] == room[cell, r] else 0.0
    return rate


@kernel
def share_room(rates: Array, vulnerability: Array, most: Array, room: Array) -> None:
    """Lower `room` (cell, replicate) to the rate at which some age would lose `most`, with what other fleets take.

    `rates` has those fleets first, and so has `vulnerability`, whose last schedule is the fleet's own.
    """
    for age in range(vulnerability.shape[1]):
        for r in blocks(room.shape[1]):
            own = lanes(at(vulnerability[-1], age, r))
            for cell in range(len(room) * any_positive(own)):
                left = most[cell, r]
                for fleet in range(len(rates)):
                    left -= rates[fleet, cell, r] * at(vulnerability[fleet], age, r)
                room[cell, r] = min(room[cell, r], where_positive(own, left / own, room[cell, r]))


@kernel
def tally(rate: Array, killable: Array, keepable: Array, share: Array, landings: tuple) -> None:
    """Add what the `rate` lands to each of the `landings`, and the `share` that it kills. Those are (replicate)."""
    for r in blocks(len(share)):
        killed, landed, there = lanes(0), lanes(0), lanes(0)
        for cell in range(len(rate)):
            killed += rate[cell, r] * killable[cell, r]
            landed += rate[cell, r] * keepable[cell, r]
            there += killable[cell, r]
        share[r] += killed / max(there, 1e-300)
        for total in landings:
            total[r] += landed


@kernel
def compound(so_far: Array, season: Array) -> None:
    """Add a season's shares killed to those of the year. Both are (stock, replicate)."""
    for stock in range(len(season)):
        for r in blocks(season.shape[1]):
            so_far[stock, r] += (1 - so_far[stock, r]) * min(season[stock, r], 1)

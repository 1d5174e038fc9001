"""The per-cell arithmetic, compiled by Numba.

`numbers` is (row, cell, replicate), and `rows` gives the row of each age. Replicates are the
innermost loop everywhere, so it vectorises and no replicate's result depends on its batch.
All kernels live in this file, because Numba's cache misses edits to a callee elsewhere.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile serially, and keep the machine code on disk if any cache folder is writable."""
    try:
        return numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:
        return numba.njit(function, error_model="numpy")


@kernel
def sum_cells(values: np.ndarray) -> np.ndarray:
    """(cell, replicate) -> (replicate)"""
    total = np.zeros(values.shape[1])
    for cell in range(values.shape[0]):
        for r in range(values.shape[1]):
            total[r] += values[cell, r]
    return total


@kernel
def weigh(at_age: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Two of (age, replicate) -> (replicate)"""
    total = np.zeros(at_age.shape[1])
    for age in range(at_age.shape[0]):
        for r in range(at_age.shape[1]):
            total[r] += at_age[age, r] * weight[age, r]
    return total


@kernel
def by_age(numbers: np.ndarray, rows: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Numbers (age, replicate) in the listed cells."""
    total = np.zeros((len(rows), numbers.shape[2]))
    for age in range(len(rows)):
        cohort, counted = numbers[rows[age]], total[age]
        for cell in cells:
            fish = cohort[cell]
            for r in range(len(fish)):
                counted[r] += fish[r]
    return total


@kernel
def by_cell(numbers: np.ndarray, rows: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Numbers times `weight` (age, replicate), summed to (cell, replicate)."""
    total = np.zeros(numbers.shape[1:])
    for age in range(len(rows)):
        cohort = numbers[rows[age]]
        for cell in range(cohort.shape[0]):
            for r in range(cohort.shape[1]):
                total[cell, r] += cohort[cell, r] * weight[age, r]
    return total


@kernel
def migrate(
    numbers: np.ndarray, rows: np.ndarray, totals: np.ndarray, staying: np.ndarray, arriving: np.ndarray
) -> None:
    """Each cell keeps the share `staying` (replicate), and gets `arriving` (cell, replicate) of each age."""
    for age in range(len(rows)):
        cohort = numbers[rows[age]]
        for cell in range(cohort.shape[0]):
            for r in range(cohort.shape[1]):
                cohort[cell, r] = staying[r] * cohort[cell, r] + arriving[cell, r] * totals[age, r]


@kernel
def swim(numbers: np.ndarray, rows: np.ndarray, links: np.ndarray, shares: np.ndarray, steps: int) -> None:
    """Along each link (2, link), move `shares` (link, replicate) of the origin's fish, `steps` times."""
    staying = np.ones(numbers.shape[1:])
    for link in range(links.shape[1]):
        left = staying[links[0, link]]
        for r in range(len(left)):
            left[r] = max(left[r] - shares[link, r], 0.0)
    before = np.empty_like(staying)
    for row in rows:
        cohort = numbers[row]
        for _ in range(steps):
            for cell in range(cohort.shape[0]):
                for r in range(cohort.shape[1]):
                    before[cell, r] = cohort[cell, r]
                    cohort[cell, r] *= staying[cell, r]
            for link in range(links.shape[1]):
                origin, destination = before[links[0, link]], cohort[links[1, link]]
                for r in range(len(origin)):
                    destination[r] += shares[link, r] * origin[r]


@kernel
def die(
    numbers: np.ndarray, rows: np.ndarray, rate: np.ndarray, vulnerability: np.ndarray, survival: np.ndarray
) -> np.ndarray:
    """Remove what the fleets kill, then natural deaths. Returns numbers killed (fleet, age, replicate).

    `rate` is (fleet, cell, replicate), `vulnerability` (fleet, age, replicate) and `survival`
    (age, replicate). All fleets meet the same fish, so their order does not matter.
    """
    fleets, replicates = len(rate), numbers.shape[2]
    killed = np.zeros((fleets, len(rows), replicates))
    taken = np.zeros(replicates)
    for age in range(len(rows)):
        cohort = numbers[rows[age]]
        for cell in range(cohort.shape[0]):
            for fleet in range(1, fleets):
                for r in range(replicates):
                    caught = cohort[cell, r] * rate[fleet, cell, r] * vulnerability[fleet, age, r]
                    killed[fleet, age, r] += caught
                    taken[r] = caught + (taken[r] if fleet > 1 else 0.0)
            for r in range(replicates):
                caught = cohort[cell, r] * rate[0, cell, r] * vulnerability[0, age, r]
                killed[0, age, r] += caught
                cohort[cell, r] = max(cohort[cell, r] - caught - taken[r], 0.0) * survival[age, r]
    return killed


@kernel
def fish_in_proportion(target: np.ndarray, fish: np.ndarray, appeal: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Harvest rates (cell, replicate) that follow `appeal`, stay within `room` and take `target` of `fish`.

    What full cells cannot yield is sought in the others, until the target is met or all are full.
    """
    rate = np.zeros(fish.shape)
    for r in range(len(target)):
        level = 0.0
        while target[r] > 0:
            wanted, offer = target[r], 0.0
            for cell in range(len(fish)):
                if level * appeal[cell, r] >= room[cell, r]:
                    wanted -= room[cell, r] * fish[cell, r]
                else:
                    offer += appeal[cell, r] * fish[cell, r]
            if offer <= 0 or wanted / offer <= level:
                break
            level = min(wanted / offer, 1e300)
            if level == 1e300:
                break
        for cell in range(len(fish)):
            rate[cell, r] = min(level * appeal[cell, r], room[cell, r])
    return rate


@kernel
def fish_in_order(target: np.ndarray, fish: np.ndarray, order: np.ndarray, room: np.ndarray) -> np.ndarray:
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
def at_growth(table: np.ndarray, levels: np.ndarray, growth: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Interpolate `table` (age, level) at each cohort's `growth` (row, replicate): (age, replicate)."""
    values = np.empty((len(rows), growth.shape[1]))
    per_level = (len(levels) - 1) / (levels[-1] - levels[0])
    for age in range(len(rows)):
        for r in range(growth.shape[1]):
            position = (growth[rows[age], r] - levels[0]) * per_level
            below = min(max(int(position), 0), len(levels) - 2)
            values[age, r] = table[age, below] + (position - below) * (table[age, below + 1] - table[age, below])
    return values

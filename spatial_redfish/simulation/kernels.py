"""The per-cell arithmetic of counting, fishing and dying, compiled by Numba.

`numbers` is (row, cell, replicate), and `rows` gives the row of each age. A loop over `blocks` takes eight
replicates at a time, and no replicate's result depends on its batch.
A schedule is (age), or (age, replicate) if it differs between replicates.
A kernel calls only those of its own file, because Numba's cache misses edits to a callee elsewhere.
"""

import numpy as np

from spatial_redfish.numerics.compiling import kernel
from spatial_redfish.numerics.lanes import aligned, aligned_zeros, any_positive, at, blocks, lanes, streamed


@kernel
def zeros(cells: int, replicates: int) -> np.ndarray:
    return aligned_zeros((cells, replicates))


@kernel
def sum_cells(values: np.ndarray) -> np.ndarray:
    """(cell, replicate) -> (replicate)"""
    total = np.empty(values.shape[1])
    for r in blocks(len(total)):
        summed = lanes(0)
        for cell in range(len(values)):
            summed += values[cell, r]
        total[r] = summed
    return total


@kernel
def sum_groups(values: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    """(member, replicate) -> (group, replicate)"""
    total = np.zeros((count, values.shape[1]))
    for member in range(len(group)):
        for r in blocks(values.shape[1]):
            total[group[member], r] += values[member, r]
    return total


@kernel
def weigh(at_age: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """(age, replicate) times a schedule, summed to (replicate)."""
    return weigh_each(at_age, np.expand_dims(weight, 0))[0]


@kernel
def weigh_each(at_age: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`weigh` by several schedules in one pass, which takes a few ages at a time: (schedule, replicate)."""
    totals = aligned_zeros((len(weights), at_age.shape[1]))
    for first in range(0, len(at_age), 8):
        for n in range(len(weights)):
            weight = weights[n]
            for r in blocks(at_age.shape[1]):
                summed = totals[n, r]
                for age in range(first, min(first + 8, len(at_age))):
                    summed += streamed(at_age, (age, r)) * at(weight, age, r)
                totals[n, r] = summed
    return totals


@kernel
def by_age(numbers: np.ndarray, rows: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Numbers (age, replicate) in the listed cells."""
    total = aligned((len(rows), numbers.shape[2]))
    for age in range(len(rows)):
        row = rows[age]
        for r in blocks(numbers.shape[2]):
            counted = lanes(0)
            for n in range(len(cells)):
                counted += streamed(numbers, (row, cells[n], r))
            total[age, r] = counted
    return total


@kernel
def a_year_older(at_age: np.ndarray, numbers: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`by_age` in all cells, from its result before the cohorts aged. Only the first and last are counted again."""
    for age in range(len(rows) - 2, 0, -1):
        for r in blocks(at_age.shape[1]):
            at_age[age, r] = at_age[age - 1, r]
    at_age[0], at_age[-1] = sum_cells(numbers[rows[0]]), sum_cells(numbers[rows[-1]])
    return at_age


@kernel
def weigh_within(
    numbers: np.ndarray, rows: np.ndarray, cells: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """The numbers in the listed cells times each of two schedules: (2, replicate)."""
    total = aligned_zeros((2, numbers.shape[2]))
    for age in range(len(rows)):
        row = rows[age]
        for r in blocks(numbers.shape[2]):
            counted = lanes(0)
            for n in range(len(cells)):
                counted += streamed(numbers, (row, cells[n], r))
            total[0, r] += counted * at(first, age, r)
            total[1, r] += counted * at(second, age, r)
    return total


@kernel
def by_cell(numbers: np.ndarray, rows: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Numbers times a schedule, summed to (cell, replicate)."""
    return by_cell_of_first(numbers, rows, weight, numbers.shape[2])


@kernel
def by_cell_of_first(numbers: np.ndarray, rows: np.ndarray, weight: np.ndarray, replicates: int) -> np.ndarray:
    total = aligned_zeros((numbers.shape[1], replicates))
    for age in range(len(rows)):
        row = rows[age]
        for r in blocks(replicates):
            each = lanes(at(weight, age, r))
            for cell in range(numbers.shape[1] * any_positive(abs(each))):
                total[cell, r] += streamed(numbers, (row, cell, r)) * each
    return total


@kernel
def tally(rate: np.ndarray, killable: np.ndarray, keepable: np.ndarray, share: np.ndarray, landings: tuple) -> None:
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
def compound(so_far: np.ndarray, season: np.ndarray) -> None:
    """Add a season's shares killed to those of the year, and clear them. Both are (stock, replicate)."""
    for stock in range(len(season)):
        for r in blocks(season.shape[1]):
            so_far[stock, r] += (1 - so_far[stock, r]) * min(season[stock, r], 1)
            season[stock, r] = 0


@kernel
def die(
    numbers: np.ndarray,
    rows: np.ndarray,
    rate: np.ndarray,
    vulnerability: np.ndarray,
    survival: np.ndarray,
    killed: np.ndarray,
    survivors: np.ndarray,
) -> None:
    """Remove what a fleet kills, and then natural deaths.

    `rate` is (cell, replicate); `vulnerability` and `survival` are schedules. The kill is added to
    `killed`, and the fish that are left are counted in `survivors`; both are (age, replicate).
    """
    for age in range(len(rows)):
        row = rows[age]
        for r in blocks(numbers.shape[2]):
            dead, alive, selected, surviving = killed[age, r], lanes(0), at(vulnerability, age, r), at(survival, age, r)
            for cell in range(numbers.shape[1]):
                fish = streamed(numbers, (row, cell, r))
                caught = fish * (rate[cell, r] * selected)
                numbers[row, cell, r] = left = (fish - caught) * surviving
                dead, alive = dead + caught, alive + left
            killed[age, r], survivors[age, r] = dead, alive


@kernel
def die_to_many(
    numbers: np.ndarray,
    rows: np.ndarray,
    rate: np.ndarray,
    vulnerability: np.ndarray,
    survival: np.ndarray,
    killed: np.ndarray,
    survivors: np.ndarray,
) -> None:
    """As `die`, where `rate`, `vulnerability` and `killed` have fleets first. All fleets meet the same fish."""
    for age in range(len(rows)):
        row = rows[age]
        for r in blocks(numbers.shape[2]):
            alive = lanes(0)
            for cell in range(numbers.shape[1]):
                fish, taken = streamed(numbers, (row, cell, r)), lanes(0)
                for fleet in range(len(rate)):
                    caught = fish * (rate[fleet, cell, r] * at(vulnerability[fleet], age, r))
                    killed[fleet, age, r] += caught
                    taken += caught
                numbers[row, cell, r] = left = max(fish - taken, 0.0) * at(survival, age, r)
                alive += left
            survivors[age, r] = alive


@kernel
def fishing_mortality(rate: np.ndarray, vulnerability: np.ndarray, age: int, cell: int, r: int) -> float:
    total = 0.0
    for fleet in range(len(rate)):
        total += rate[fleet, cell, r] * at(vulnerability[fleet], age, r)
    return total


@kernel
def mean_numbers(
    numbers: np.ndarray,
    rows: np.ndarray,
    rate: np.ndarray,
    vulnerability: np.ndarray,
    natural: np.ndarray,
    wanted: np.ndarray,
    mean: np.ndarray,
) -> np.ndarray:
    """Set `mean`, in the `wanted` replicates, to the numbers averaged over a season of steady deaths.

    `natural` is a schedule of mortality. Returns the largest change (replicate), as a share of the numbers.
    """
    change = np.zeros(len(wanted))
    for r in range(len(wanted)):
        for age, row in enumerate(rows if wanted[r] else rows[:0]):
            for cell in range(numbers.shape[1]):
                fish = numbers[row, cell, r]
                if fish > 0:
                    total = max(fishing_mortality(rate, vulnerability, age, cell, r) + at(natural, age, r), 1e-12)
                    share = -np.expm1(-total) / total
                    change[r] = max(change[r], abs(share - mean[row, cell, r] / fish))
                    mean[row, cell, r] = share * fish
    return change


@kernel
def die_continuously(
    numbers: np.ndarray,
    rows: np.ndarray,
    rate: np.ndarray,
    vulnerability: np.ndarray,
    survival: np.ndarray,
    killed: np.ndarray,
    survivors: np.ndarray,
) -> None:
    """As `die_to_many`, by Baranov's equation: `rate` is instantaneous, for the season."""
    for age, row in enumerate(rows):
        survivors[age] = 0
        for r in range(numbers.shape[2]):
            natural = -np.log(max(at(survival, age, r), 1e-300))
            for cell in range(numbers.shape[1]):
                total = max(fishing_mortality(rate, vulnerability, age, cell, r) + natural, 1e-12)
                mean = numbers[row, cell, r] * -np.expm1(-total) / total
                for fleet in range(len(rate)):
                    killed[fleet, age, r] += mean * rate[fleet, cell, r] * at(vulnerability[fleet], age, r)
                numbers[row, cell, r] *= np.exp(-total)
                survivors[age, r] += numbers[row, cell, r]


@kernel
def fish_in_proportion(
    target: np.ndarray, fish: np.ndarray, appeal: np.ndarray, open_share: np.ndarray, room: np.ndarray
) -> np.ndarray:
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
def raised_level(level: float, target: float, fish: np.ndarray, appeal: np.ndarray, room: np.ndarray, r: int) -> float:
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
            values[age, r] = table[age, -1]
        for r, reached in enumerate(growth[rows[age]]):
            if reached < 1:
                position = (reached - levels[0]) * per_level
                below = min(max(int(position), 0), len(levels) - 2)
                values[age, r] = table[age, below] + (position - below) * (table[age, below + 1] - table[age, below])
    return values


@kernel
def blend(found: np.ndarray, usual: np.ndarray, own: np.ndarray, members: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The schedule `found`, with `own` in place of `usual` for the share `members` (row, replicate) of each cohort."""
    values = aligned((len(rows), members.shape[1]))
    for age in range(len(rows)):
        for r in blocks(members.shape[1]):
            share = members[rows[age], r]
            values[age, r] = at(found, age, r) - share * at(usual, age, r) + share * at(own, age, r)
    return values

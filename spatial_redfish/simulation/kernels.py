"""The per-cell arithmetic, compiled by Numba.

`numbers` is (row, cell, replicate), and `rows` gives the row of each age. Replicates are the
innermost loop everywhere, so it vectorises and no replicate's result depends on its batch.
A schedule is (age), or (age, replicate) if it differs between replicates.
All kernels live in this file, because Numba's cache misses edits to a callee elsewhere.
"""

import numpy as np

from spatial_redfish.numerics.compiling import kernel


@kernel
def at(schedule: np.ndarray, age: int, r: int) -> float:
    """The branch is settled when the kernel is compiled."""
    if schedule.ndim == 1:
        return schedule[age]
    return schedule[age, r]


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
    """(age, replicate) times a schedule, summed to (replicate)."""
    total = np.zeros(at_age.shape[1])
    for age in range(at_age.shape[0]):
        for r in range(at_age.shape[1]):
            total[r] += at_age[age, r] * at(weight, age, r)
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
    """Numbers times a schedule, summed to (cell, replicate)."""
    total = np.zeros(numbers.shape[1:])
    for cell in range(numbers.shape[1]):
        summed = total[cell]
        for age in range(len(rows)):
            fish = numbers[rows[age], cell]
            for r in range(len(fish)):
                summed[r] += fish[r] * at(weight, age, r)
    return total


@kernel
def tilted(shares: np.ndarray, margin: np.ndarray, pull: np.ndarray) -> np.ndarray:
    """`shares` (a schedule over cells), times `pull` (replicate) in the margin, scaled to add up to 1."""
    weights = np.empty((len(shares), len(pull)))
    for cell in range(len(shares)):
        for r in range(len(pull)):
            weights[cell, r] = at(shares, cell, r) * (pull[r] if margin[cell] else 1.0)
    scale = sum_cells(weights)
    for r in range(len(pull)):
        scale[r] = 1 / max(scale[r], 1e-300)
    for cell in range(len(shares)):
        for r in range(len(pull)):
            weights[cell, r] *= scale[r]
    return weights


@kernel
def migrate(numbers: np.ndarray, rows: np.ndarray, leaving: np.ndarray, destinations: np.ndarray) -> None:
    """The share `leaving` (replicate) of every cell goes to `destinations` (cell, replicate), which add up to 1."""
    migrants = np.empty(len(leaving))
    for row in rows:
        cohort = numbers[row]
        migrants[:] = 0
        for cell in range(len(cohort)):
            for r in range(len(migrants)):
                migrants[r] += leaving[r] * cohort[cell, r]
        for cell in range(len(cohort)):
            for r in range(len(migrants)):
                cohort[cell, r] = (1 - leaving[r]) * cohort[cell, r] + destinations[cell, r] * migrants[r]


@kernel
def sum_groups(values: np.ndarray, group: np.ndarray, count: int) -> np.ndarray:
    """(member, replicate) -> (group, replicate)"""
    total = np.zeros((count, values.shape[1]))
    for member in range(len(group)):
        summed, value = total[group[member]], values[member]
        for r in range(len(value)):
            summed[r] += value[r]
    return total


@kernel
def migrate_surplus(
    numbers: np.ndarray,
    rows: np.ndarray,
    leaving: np.ndarray,
    destinations: np.ndarray,
    zone: np.ndarray,
    sea: np.ndarray,
) -> None:
    """Give each `zone` (cell) the total that `migrate` would within its `sea` (cell), moving as few fish as possible.

    A zone with too many loses the same share from every cell; one with too few gains them as `destinations`.
    Fish in a sea without any destination stay.
    """
    zones, seas = zone.max() + 1, sea.max() + 1
    sea_of = np.zeros(zones, np.int64)
    for cell in range(len(zone)):
        sea_of[zone[cell]] = sea[cell]
    wanted = sum_groups(destinations, zone, zones)
    wanted_in_sea = sum_groups(wanted, sea_of, seas)
    kept, arriving = np.empty_like(wanted), np.empty_like(wanted)
    for row in rows:
        cohort = numbers[row]
        held = sum_groups(cohort, zone, zones)
        held_in_sea = sum_groups(held, sea_of, seas)
        for z in range(zones):
            for r in range(len(leaving)):
                room = wanted_in_sea[sea_of[z], r]
                due = held_in_sea[sea_of[z], r] * (wanted[z, r] / room) if room > 0 else held[z, r]
                gain = leaving[r] * (due - held[z, r])
                arriving[z, r] = gain / wanted[z, r] if gain > 0 else 0.0
                kept[z, r] = 1 + gain / held[z, r] if gain < 0 else 1.0
        for cell in range(len(cohort)):
            fish, stay, come, share = cohort[cell], kept[zone[cell]], arriving[zone[cell]], destinations[cell]
            for r in range(len(fish)):
                fish[r] = stay[r] * fish[r] + come[r] * share[r]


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
        cohort, dead, alive = numbers[rows[age]], killed[age], survivors[age]
        alive[:] = 0
        for cell in range(len(cohort)):
            fish = cohort[cell]
            for r in range(len(fish)):
                caught = fish[r] * (rate[cell, r] * at(vulnerability, age, r))
                left = (fish[r] - caught) * at(survival, age, r)
                dead[r] += caught
                alive[r] += left
                fish[r] = left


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
    taken = np.empty(numbers.shape[2])
    for age in range(len(rows)):
        survivors[age] = 0
        for cell in range(numbers.shape[1]):
            fish = numbers[rows[age], cell]
            taken[:] = 0
            for fleet in range(len(rate)):
                selected = vulnerability[fleet]
                for r in range(len(fish)):
                    caught = fish[r] * (rate[fleet, cell, r] * at(selected, age, r))
                    killed[fleet, age, r] += caught
                    taken[r] += caught
            for r in range(len(fish)):
                fish[r] = max(fish[r] - taken[r], 0.0) * at(survival, age, r)
                survivors[age, r] += fish[r]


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
    rate, level = np.empty(fish.shape), np.zeros(len(target))
    for cell in range(len(fish)):
        for r in range(len(target)):
            rate[cell, r] = appeal[cell, r] * at(open_share, cell, r)
            level[r] += rate[cell, r] * fish[cell, r]
    overfull = np.zeros(len(target))
    for r in range(len(target)):
        level[r] = min(target[r] / max(level[r], 1e-300), 1e200)
    for cell in range(len(fish)):
        for r in range(len(target)):
            overfull[r] = max(overfull[r], level[r] * rate[cell, r] - at(room, cell, r))
    for r in range(len(target)):
        if overfull[r] > 0:
            level[r] = raised_level(level[r], target[r], fish, rate, room, r)
    for cell in range(len(fish)):
        for r in range(len(target)):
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
    values = np.empty((len(rows), members.shape[1]))
    for age in range(len(rows)):
        share = members[rows[age]]
        for r in range(len(share)):
            values[age, r] = at(found, age, r) - share[r] * at(usual, age, r) + share[r] * at(own, age, r)
    return values


@kernel
def shift(
    numbers: np.ndarray, rows: np.ndarray, share: np.ndarray, left: np.ndarray, joined: np.ndarray, area: np.ndarray
) -> None:
    """Move `share` (row, replicate) of the fish in the cells `left` to the cells `joined`, or back if it is negative.

    They spread as the cohort's fish that are already there, or by `area` if there are none.
    """
    for row in rows:
        cohort = numbers[row]
        for r in range(share.shape[1]):
            if share[row, r] == 0:
                continue
            here = there = 0.0
            for cell in left:
                here += cohort[cell, r]
            for cell in joined:
                there += cohort[cell, r]
            moved = max(share[row, r] * here, -there)
            if moved == 0:
                continue
            for cell in left:
                cohort[cell, r] *= max(1 - moved / here, 0.0)
            for n, cell in enumerate(joined):
                cohort[cell, r] = cohort[cell, r] * (1 + moved / there) if there > 1e-200 else max(moved, 0.0) * area[n]

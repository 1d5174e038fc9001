"""Fish moving between cells."""

import numpy as np
from numpy import ndarray as Array

from spatial_redfish.numerics.compiling import kernel
from spatial_redfish.numerics.lanes import (
    WIDTH,
    add_product,
    aligned,
    at,
    block_at,
    blocks,
    lanes,
    streamed,
    where_positive,
)


@kernel
def tilted(shares: Array, margin: Array, pull: Array) -> Array:
    """`shares` (a schedule over cells), times `pull` (replicate) in the margin, scaled to add up to 1."""
    weights = aligned((len(shares), len(pull)))
    for r in blocks(len(pull)):
        total = lanes(0)
        for cell in range(len(shares)):
            weights[cell, r] = weight = at(shares, cell, r) * (pull[r] if margin[cell] else lanes(1))
            total += weight
        scale = 1 / max(total, 1e-300)
        for cell in range(len(shares)):
            weights[cell, r] *= scale
    return weights


@kernel
def migrate(numbers: Array, rows: Array, leaving: Array, to: tuple, weight: Array | None, total: Array | None) -> None:
    """The share `leaving` (replicate) of every cell goes to the shares that are `tilted` with the arguments `to`.

    On the way it adds their numbers times the schedule `weight` to `total` (cell, replicate), if those are given.
    """
    destinations = tilted(*to)
    for age, row in enumerate(rows):
        for r in blocks(len(leaving)):
            migrants, share, each = lanes(0), leaving[r], lanes(0) if weight is None else lanes(at(weight, age, r))
            for cell in range(numbers.shape[1]):
                migrants += share * streamed(numbers, (row, cell, r))
            for cell in range(numbers.shape[1]):
                numbers[row, cell, r] = fish = (1 - share) * numbers[row, cell, r] + destinations[cell, r] * migrants
                if total is not None:
                    total[cell, r] += fish * each


@kernel
def migrate_surplus(numbers: Array, rows: Array, leaving: Array, destinations: Array, zone: Array, sea: Array) -> None:
    """Give each `zone` (cell) the total that `migrate` would within its `sea` (cell), moving as few fish as possible.

    A zone with too many loses the same share from every cell; one with too few gains them as `destinations`.
    Fish in a sea without any destination stay.
    """
    zones, seas, count = zone.max() + 1, sea.max() + 1, len(leaving)
    sea_of = np.zeros(zones, np.int64)
    for cell in range(len(zone)):
        sea_of[zone[cell]] = sea[cell]
    wanted, wanted_in_sea = np.empty((zones, count)), np.empty((seas, count))
    held, held_in_sea = np.empty_like(wanted), np.empty_like(wanted_in_sea)
    kept, arriving = np.empty_like(wanted), np.empty_like(wanted)
    _add_up(destinations, zone, wanted)
    _add_up(wanted, sea_of, wanted_in_sea)
    for row in rows:
        _add_up(numbers[row], zone, held)
        _add_up(held, sea_of, held_in_sea)
        for z in range(zones):
            for r in blocks(count):
                room = wanted_in_sea[sea_of[z], r]
                due = where_positive(room, held_in_sea[sea_of[z], r] * (wanted[z, r] / room), held[z, r])
                gain = leaving[r] * (due - held[z, r])
                arriving[z, r] = where_positive(gain, gain / wanted[z, r], 0)
                kept[z, r] = where_positive(0 - gain, 1 + gain / held[z, r], 1)
        for r in blocks(count):
            for cell in range(len(zone)):
                z = zone[cell]
                numbers[row, cell, r] = kept[z, r] * numbers[row, cell, r] + arriving[z, r] * destinations[cell, r]


@kernel
def _add_up(values: Array, group: Array, totals: Array) -> None:
    """(member, replicate) into (group, replicate). Members of a group mostly follow each other."""
    totals[:] = 0
    for r in blocks(values.shape[1]):
        open_group, total = group[0], lanes(0)
        for member in range(len(group)):
            if group[member] != open_group:
                totals[open_group, r], open_group = total, group[member]
                total = totals[open_group, r]
            total += values[member, r]
        totals[open_group, r] = total


@kernel
def towards(wanted: Array, area: Array, links: Array, tries: Array) -> Array:
    """Shares (link, replicate) for one step between touching cells that, repeated, spreads fish like `wanted`.

    A fish `tries` a link, and always accepts better habitat but worse only in proportion (the Metropolis rule).
    """
    shares, quality = aligned((len(tries), wanted.shape[1])), aligned(wanted.shape)
    for r in blocks(wanted.shape[1]):
        for cell in range(len(area)):
            quality[cell, r] = max(wanted[cell, r] / area[cell], 1e-200)
        for link in range(len(tries)):
            shares[link, r] = tries[link] * min(quality[links[1, link], r] / quality[links[0, link], r], 1)
    return shares


@kernel
def swim(numbers: Array, rows: Array, links: Array, shares: Array, steps: int) -> None:
    """Along each link (2, link), move `shares` (link, replicate) of the origin's fish, `steps` times.

    Links are in the order of their destinations. Four cohorts go together, in arrays small enough for the cache.
    """
    cells, origins = numbers.shape[1], links[0].astype(np.uint32)
    first = np.searchsorted(links[1], np.arange(cells + 1)).astype(np.uint32)
    staying, moving = aligned((cells * WIDTH,)), aligned((len(origins) * WIDTH,))
    old, new = aligned((4 * cells * WIDTH,)), aligned((4 * cells * WIDTH,))
    for r in blocks(numbers.shape[2]):
        staying[:] = 1
        for link in range(len(origins)):
            moving[block_at(link)], origin = shares[link, r], block_at(origins[link])
            staying[origin] = max(staying[origin] - shares[link, r], 0)
        for start in range(0, len(rows), 4):
            for n in range(4):
                row = rows[min(start + n, len(rows) - 1)]
                for cell in range(cells):
                    old[block_at(4 * cell + n)] = numbers[row, cell, r]
            for _ in range(steps):
                _stroke(old, new, staying, moving, origins, first)
                old, new = new, old
            for n in range(min(4, len(rows) - start)):
                for cell in range(cells):
                    numbers[rows[start + n], cell, r] = old[block_at(4 * cell + n)]


@kernel
def _stroke(old: Array, new: Array, staying: Array, moving: Array, origins: Array, first: Array) -> None:
    """One step of four cohorts. The links into a cell start at its `first`."""
    for cell in range(len(first) - 1):
        share, n = staying[block_at(cell)], 4 * cell
        a, b = share * old[block_at(n)], share * old[block_at(n + 1)]
        c, d = share * old[block_at(n + 2)], share * old[block_at(n + 3)]
        for link in range(first[cell], first[cell + 1]):
            share, m = moving[block_at(link)], 4 * np.int64(origins[link])
            a, b = add_product(a, share, old[block_at(m)]), add_product(b, share, old[block_at(m + 1)])
            c, d = add_product(c, share, old[block_at(m + 2)]), add_product(d, share, old[block_at(m + 3)])
        new[block_at(n)], new[block_at(n + 1)], new[block_at(n + 2)], new[block_at(n + 3)] = a, b, c, d


@kernel
def shift(numbers: Array, rows: Array, share: Array, left: Array, joined: Array, area: Array) -> None:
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

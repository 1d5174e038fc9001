"""Counting and weighing fish."""

import numpy as np
from numpy import ndarray as Array

from spatial_redfish.numerics.compiling import kernel
from spatial_redfish.numerics.lanes import aligned, aligned_zeros, any_positive, at, blocks, lanes, streamed


@kernel
def zeros(cells: int, replicates: int) -> Array:
    return aligned_zeros((cells, replicates))


@kernel
def sum_cells(values: Array) -> Array:
    """(cell, replicate) -> (replicate)"""
    total = np.empty(values.shape[1])
    for r in blocks(len(total)):
        summed = lanes(0)
        for cell in range(len(values)):
            summed += values[cell, r]
        total[r] = summed
    return total


@kernel
def sum_groups(values: Array, group: Array, count: int) -> Array:
    """(member, replicate) -> (group, replicate)"""
    total = np.zeros((count, values.shape[1]))
    for member in range(len(group)):
        for r in blocks(values.shape[1]):
            total[group[member], r] += values[member, r]
    return total


@kernel
def weigh(at_age: Array, weight: Array) -> Array:
    """(age, replicate) times a schedule, summed to (replicate)."""
    return weigh_each(at_age, np.expand_dims(weight, 0))[0]


@kernel
def weigh_each(at_age: Array, weights: Array) -> Array:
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
def by_age(numbers: Array, rows: Array, cells: Array) -> Array:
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
def weigh_within(numbers: Array, rows: Array, cells: Array, first: Array, second: Array) -> Array:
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
def by_cell(numbers: Array, rows: Array, weight: Array, replicates: int) -> Array:
    """Numbers times a schedule, summed to (cell, replicate), in this many of the first replicates."""
    total = aligned_zeros((numbers.shape[1], replicates))
    for age in range(len(rows)):
        row = rows[age]
        for r in blocks(replicates):
            each = lanes(at(weight, age, r))
            for cell in range(numbers.shape[1] * any_positive(abs(each))):
                total[cell, r] += streamed(numbers, (row, cell, r)) * each
    return total


@kernel
def at_growth(table: Array, levels: Array, growth: Array, rows: Array) -> Array:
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
def blend(found: Array, usual: Array, own: Array, members: Array, rows: Array) -> Array:
    """The schedule `found`, with `own` in place of `usual` for the share `members` (row, replicate) of each cohort."""
    values = aligned((len(rows), members.shape[1]))
    for age in range(len(rows)):
        for r in blocks(members.shape[1]):
            share = members[rows[age], r]
            values[age, r] = at(found, age, r) - share * at(usual, age, r) + share * at(own, age, r)
    return values

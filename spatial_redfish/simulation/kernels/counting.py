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

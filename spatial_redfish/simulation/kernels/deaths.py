"""Fish dying, of fishing and of natural causes."""

import numpy as np
from numpy import ndarray as Array

from spatial_redfish.numerics.compiling import kernel
from spatial_redfish.numerics.lanes import at, at_cell, blocks, lanes, streamed


@kernel
def die(
    numbers: Array, rows: Array, rate: Array, vulnerability: Array, survival: Array, killed: Array, survivors: Array
) -> None:
    """Remove what a fleet kills, and then natural deaths.

    `rate` is (cell, replicate); `vulnerability` and `survival` are schedules, the latter perhaps by cell.
    The kill is added to
    `killed`, and the fish that are left are counted in `survivors`; both are (age, replicate).
    """
    for age in range(len(rows)):
        row = rows[age]
        for r in blocks(numbers.shape[2]):
            dead, alive, selected = killed[age, r], lanes(0), at(vulnerability, age, r)
            for cell in range(numbers.shape[1]):
                fish = streamed(numbers, (row, cell, r))
                caught = fish * (rate[cell, r] * selected)
                numbers[row, cell, r] = left = max(fish - caught, 0.0) * at_cell(survival, age, cell, r)
                dead, alive = dead + caught, alive + left
            killed[age, r], survivors[age, r] = dead, alive


@kernel
def die_to_many(
    numbers: Array, rows: Array, rate: Array, vulnerability: Array, survival: Array, killed: Array, survivors: Array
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
                numbers[row, cell, r] = left = max(fish - taken, 0.0) * at_cell(survival, age, cell, r)
                alive += left
            survivors[age, r] = alive


@kernel
def fishing_mortality(rate: Array, vulnerability: Array, age: int, cell: int, r: int) -> float:
    total = 0.0
    for fleet in range(len(rate)):
        total += rate[fleet, cell, r] * at(vulnerability[fleet], age, r)
    return total


@kernel
def mean_numbers(
    numbers: Array, rows: Array, rate: Array, vulnerability: Array, natural: Array, wanted: Array, mean: Array
) -> Array:
    """Set `mean`, in the `wanted` replicates, to the numbers averaged over a season of steady deaths.

    `natural` is a schedule of mortality. Returns the largest change (replicate), as a share of the numbers.
    """
    change = np.zeros(len(wanted))
    for r in range(len(wanted)):
        for age, row in enumerate(rows if wanted[r] else rows[:0]):
            for cell in range(numbers.shape[1]):
                fish = numbers[row, cell, r]
                if fish > 0:
                    total = max(
                        fishing_mortality(rate, vulnerability, age, cell, r) + at_cell(natural, age, cell, r), 1e-12
                    )
                    share = -np.expm1(-total) / total
                    change[r] = max(change[r], abs(share - mean[row, cell, r] / fish))
                    mean[row, cell, r] = share * fish
    return change


@kernel
def die_continuously(
    numbers: Array, rows: Array, rate: Array, vulnerability: Array, natural: Array, killed: Array, survivors: Array
) -> None:
    """As `die_to_many`, by Baranov's equation: `rate` and `natural` are instantaneous, for the season."""
    for age, row in enumerate(rows):
        survivors[age] = 0
        for r in range(numbers.shape[2]):
            for cell in range(numbers.shape[1]):
                total = max(
                    fishing_mortality(rate, vulnerability, age, cell, r) + at_cell(natural, age, cell, r), 1e-12
                )
                mean = numbers[row, cell, r] * -np.expm1(-total) / total
                for fleet in range(len(rate)):
                    killed[fleet, age, r] += mean * rate[fleet, cell, r] * at(vulnerability[fleet], age, r)
                numbers[row, cell, r] *= np.exp(-total)
                survivors[age, r] += numbers[row, cell, r]

"""Cutting replicates into batches."""

from collections.abc import Sequence

from spatial_redfish.numerics.lanes import WIDTH
from spatial_redfish.simulation.setup.world import World

BATCH_BYTES = 8_000_000
"""The fish of a batch should stay in the processor's cache..."""
SMALLEST, LARGEST = 16, 1000
"""...but loops over fewer replicates than this vectorise badly, and more only cost memory."""
PROGRAM_BYTES = 350e6


def state_bytes(world: World) -> int:
    """For the fish of one replicate."""
    return 8 * len(world.cells) * sum(len(stock.age_range) + 1 for stock in world.scenario.stocks.values())


def piece_bytes(world: World, replicates: int, procedures: int) -> float:
    """For a process that runs a batch: the program, three models and their schedules, and each procedure's results."""
    years, stocks, seasons = len(world.settings), len(world.scenario.stocks), len(world.time.seasons)
    series, maps = 8.0 * years * (4 * stocks + 20), 8.0 * years * seasons * stocks * len(world.cells)
    return (
        PROGRAM_BYTES + replicates * (6 * state_bytes(world) + (4 + procedures / 4) * series) + (3 + procedures) * maps
    )


def size(world: World, replicates: int) -> int:
    """One that gives nearly equal batches. It does not depend on the number of workers."""
    largest = min(max(BATCH_BYTES // state_bytes(world) // WIDTH * WIDTH, SMALLEST), LARGEST)
    count = -(-replicates // largest)
    return max(-(-replicates // (count * WIDTH)) * WIDTH, SMALLEST)


def split(replicates: Sequence[int], size: int) -> list[Sequence[int]]:
    return [replicates[start : start + size] for start in range(0, len(replicates), size)]

"""Cutting replicates into batches, and refusing work that will not fit."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

import psutil

from spatial_redfish.errors import InputError
from spatial_redfish.simulation.world import World

BATCH_BYTES = 4_000_000
"""The fish of a batch should stay in the processor's cache..."""
SMALLEST, LARGEST = 16, 1000
"""...but loops over fewer replicates than this vectorise badly, and more only cost memory."""


def state_bytes(world: World) -> int:
    """For the fish of one replicate."""
    return 8 * len(world.cells) * sum(stock.ages + 1 for stock in world.scenario.stocks.values())


def size(world: World, replicates: int) -> int:
    """One that gives nearly equal batches. It does not depend on the number of workers."""
    largest = min(max(BATCH_BYTES // state_bytes(world), SMALLEST), LARGEST)
    count = -(-replicates // largest)
    return max(-(-replicates // count), SMALLEST)


def split(replicates: Sequence[int], size: int) -> list[Sequence[int]]:
    return [replicates[start : start + size] for start in range(0, len(replicates), size)]


def require_memory(size: float, cure: str) -> None:
    if size > (memory := psutil.virtual_memory().total):
        raise InputError(f"this needs about {size / 1e9:,.1f} GB of memory, and there is {memory / 1e9:.1f}. {cure}")


def require_disk(size: float, folder: Path, cure: str = "Ask for fewer replicates") -> None:
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110
    if size > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"{folder}: this needs about {size / 1e9:,.1f} GB of disk, and {free / 1e9:.1f} is free. "
            f"{cure}, or choose another place."
        )

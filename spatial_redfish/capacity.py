"""Refusing work that will not fit in memory or on disk."""

import os
import shutil
from pathlib import Path

import psutil

from spatial_redfish.errors import InputError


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

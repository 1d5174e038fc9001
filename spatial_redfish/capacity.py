"""Refusing work that will not fit in memory or on disk."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from spatial_redfish.errors import InputError

OWN_GROUPS, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def require_memory(size: float, cure: str) -> None:
    memory, limit = min(_memory_limits())
    if size > memory:
        raise InputError(f"this needs about {size / 1e9:,.1f} GB of memory, and {limit} {memory / 1e9:.1f}. {cure}")


def _memory_limits() -> Iterator[tuple[float, str]]:
    """In bytes, each with the words that introduce it."""
    yield psutil.virtual_memory().total, "there is"
    if sys.platform != "win32":
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            if (soft := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield soft, "this process is allowed"
    for path in _control_files():
        with suppress(OSError, ValueError):  # it is absent, or says "max"
            yield int(path.read_text()), "this container or job is allowed"
    for name, times in (("SLURM_MEM_PER_NODE", "1"), ("SLURM_MEM_PER_CPU", os.environ.get("SLURM_CPUS_ON_NODE", "1"))):
        with suppress(KeyError, ValueError):
            if megabytes := int(os.environ[name]) * int(times):
                yield megabytes * 2**20, "this job is allowed"


def _control_files() -> Iterator[Path]:
    """Where Linux may keep a limit on this process's control group, or on one above it."""
    with suppress(OSError):
        for line in OWN_GROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers in ("", "memory"):
                name = "memory.limit_in_bytes" if controllers else "memory.max"
                own = Path(group.lstrip("/"))
                yield from (GROUPS / controllers / each / name for each in (own, *own.parents))


def require_disk(size: float, folder: Path, cure: str = "Ask for fewer replicates") -> None:
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110
    if size > (free := shutil.disk_usage(existing).free):
        raise InputError(
            f"{folder}: this needs about {size / 1e9:,.1f} GB of disk, and {free / 1e9:.1f} is free. "
            f"{cure}, or choose another place."
        )

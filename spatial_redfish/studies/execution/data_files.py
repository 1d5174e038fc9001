"""The data files that a user's code reads while a piece runs, and their digests.

Python reports each file that it opens to an audit hook. A library that opens files from C is not seen.
"""

import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from spatial_redfish.studies.execution.code_digest import INSTALLED

NOT_DATA_FOLDERS = (*INSTALLED, str(Path(__file__).parents[2]), "/proc", "/sys", "/dev")
NOT_DATA_SUFFIXES = (".py", ".pyc", ".nbi", ".nbc")


def digest(path: Path) -> str:
    """Empty if there is no such file."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    return ""


class _Watch:
    def __init__(self) -> None:
        self.began, self.folder = time.time(), Path.cwd()
        self.read: dict[str, str] = {}
        """By the paths as the code gave them, so that a project's folder may move."""
        self.seen: set[Path] = set()
        self.written: set[Path] = set()

    def opening(self, path: Path, flags: int) -> None:
        whole = path.absolute()
        if flags & (os.O_WRONLY | os.O_RDWR):
            self.written.add(whole)
        elif whole not in self.seen:
            self.seen.add(whole)  # first, since taking the digest opens it too
            is_data = path.suffix not in NOT_DATA_SUFFIXES and not any(map(whole.is_relative_to, NOT_DATA_FOLDERS))
            if is_data and not self.began < whole.stat().st_mtime <= time.time() and (found := digest(whole)):
                self.read[str(path if Path.cwd() == self.folder else whole)] = found


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and (watch := _watch.get()) and not isinstance(arguments[0], int):
        with suppress(OSError, ValueError):  # the code's own call will meet the same fault
            watch.opening(Path(os.fsdecode(arguments[0])), arguments[2])


@cache
def _listen() -> None:
    """A hook cannot be removed, so there is none until a user's code needs it."""
    sys.addaudithook(_audit)


@contextmanager
def watching() -> Iterator[dict[str, str]]:
    """Yields the digests by path, which are filled in at the end. A file that was made meanwhile is not among them."""
    _listen()
    found: dict[str, str] = {}
    token = _watch.set(watch := _Watch())
    try:
        yield found
    finally:
        _watch.reset(token)
    found |= {name: each for name, each in watch.read.items() if watch.folder / name not in watch.written}

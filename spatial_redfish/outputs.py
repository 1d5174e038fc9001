"""The guard of every output: it expands ~, keeps a second command out, and replaces nothing unasked.

A function that writes is `guarded`, and claims its outputs before it starts work. It holds them until it returns.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from spatial_redfish import files
from spatial_redfish.errors import InputError

LOCK = ".in-use"
_held: ContextVar[tuple[ExitStack, set[str]]] = ContextVar("held")


@contextmanager
def guarded() -> Iterator[None]:
    """Also a decorator. One that is inside another shares its claims."""
    with ExitStack() as claims:
        if _held.get(None) is None:
            claims.callback(_held.reset, _held.set((claims, set())))
        yield


def claim_folder(out: str | os.PathLike[str], names: Iterable[str], overwrite: bool) -> Path:
    """A folder in which these files will be written. Returns its path."""
    folder = files.expanded(out)
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Name a folder.")
    _lock(folder / LOCK, folder)
    for name in names:
        _require_free(folder / name, overwrite)
    return folder


def claim_file(out: str | os.PathLike[str], overwrite: bool) -> Path:
    """One file, beside which other commands may write theirs. Returns its path."""
    path = files.expanded(out)
    _require_free(path, overwrite=True)
    _lock(path.with_name(f"{LOCK}-{path.name}"), path)
    _require_free(path, overwrite)
    return path


def _require_free(path: Path, overwrite: bool) -> None:
    if os.path.isdir(path):  # noqa: PTH112, since Path raises on an overlong name
        raise InputError(f"{path}: this is a folder. Name a file.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path}: it already exists. Choose another place, or ask to --overwrite.")


def _lock(path: Path, output: Path) -> None:
    """The system drops the lock when a process ends, so a killed command blocks no other."""
    import filelock

    claims, held = _held.get()
    if (identity := os.path.realpath(path)) in held:
        return
    lock = filelock.FileLock(identity, timeout=0)
    try:
        for folder in reversed([each for each in path.parents if not os.path.lexists(each)]):
            claims.callback(_remove_if_empty, folder)
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(NotImplementedError):  # some network drives have no locks
            claims.enter_context(lock)
    except filelock.Timeout:
        raise InputError(
            f"{output}: it is in use by another command. Wait for that, or choose another place."
        ) from None
    except OSError as error:
        raise files.cannot_write(output, error) from error
    claims.callback(_remove, identity)
    held.add(identity)


def _remove(lock: str) -> None:
    with suppress(OSError):  # Windows removes it as it is released
        Path(lock).unlink()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()

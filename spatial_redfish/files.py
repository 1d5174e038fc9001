"""Writing files: never over old ones unasked, and never half of one."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from spatial_redfish.errors import InputError


def require_free(path: Path, overwrite: bool) -> None:
    """Refuse a file that is about to be written. Call it before the work, and not after."""
    if os.path.isdir(path):  # noqa: PTH112, since Path raises on an overlong name
        raise InputError(f"{path}: this is a folder. Name a file.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path}: it already exists. Choose another place, or ask to --overwrite.")


def require_free_in(folder: Path, names: Iterable[str], overwrite: bool) -> None:
    """The same for the files of a folder."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Name a folder.")
    for name in names:
        require_free(folder / name, overwrite)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which replaces `path` only if the block finishes."""
    scratch = path.with_name(f".partial-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not str(error).startswith("NetCDF"):
            raise
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot write ({reason}). Free some space or choose another place.") from error
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()

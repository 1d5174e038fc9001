"""Users' paths, and writing a file whole or not at all."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spatial_redfish.errors import InputError


def expanded(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder."""
    return Path(os.path.expanduser(path))  # noqa: PTH111, since Path raises on a ~name that is no user's


def split_names(text: str, separator: str, folder: Path = Path()) -> list[str]:
    """Split a list of names or paths, except where the separator is in the name of a file or folder that exists."""
    starts = [0, *(found.end() for found in re.finditer(r"[,+]\s*", text))]
    ends = [*(found.start() for found in re.finditer(r"[,+:/\\]", text)), len(text)]
    spans = [(a, b) for a in starts for b in ends if a < b and os.path.lexists(folder / expanded(text[a:b]))]
    cuts = [n for n, letter in enumerate(text) if letter == separator and not any(a <= n < b for a, b in spans)]
    return [text[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(text)], strict=True)]


def cannot_write(path: Path, error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(f"{path}: cannot write ({reason}). Free some space or choose another place.")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which replaces `path` only if the block finishes."""
    path = expanded(path)
    scratch = path.with_name(f".partial-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not str(error).startswith("NetCDF"):
            raise
        raise cannot_write(path, error) from error
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()

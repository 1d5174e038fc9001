"""Compiling loops with Numba."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile serially, and keep the machine code on disk if any cache folder is writable."""
    try:
        compiled: Any = numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:
        return numba.njit(function, error_model="numpy")
    if cache := getattr(compiled, "_cache", None):
        cache.save_overload = partial(_unless_full, cache.save_overload)
    return compiled


def _unless_full(save: Callable[..., None], *what: Any) -> None:
    with suppress(OSError):
        save(*what)

"""The errors that users are meant to read."""

import difflib
import importlib
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file, the place in it and the cure."""


class ProcedureError(InputError):
    """A management procedure raised, or returned something that is not a catch limit."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, or else the choices."""
    choices = list(known)
    if nearest := difflib.get_close_matches(name, choices, n=1):
        return f"Did you mean '{nearest[0]}'?"
    if not choices:
        return "None is defined."
    return f"Choose from {', '.join(choices[:12])}{', ...' if len(choices) > 12 else '.'}"


def require_extra(module: str, extra: str, purpose: str) -> Any:
    """An optional library, or an error that says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'{purpose} needs the package {module}. In the spatial-redfish clone, run: pip install ".[{extra}]"'
        ) from None

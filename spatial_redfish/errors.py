"""The errors and warnings that users are meant to read."""

import difflib
import importlib
import sys
import warnings
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file, the place in it and the cure."""


class ProcedureError(InputError):
    """A management procedure raised, or returned something that is not a catch limit."""


class InputWarning(UserWarning):
    """Input that can be used, but does not do what its author may expect."""


def warn(message: str) -> None:
    """The warning points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


class _Doubt(str):
    """A note that has also been raised as a warning, so a terminal need not repeat it."""


def doubt(notes: list[str], message: str) -> None:
    """Warn now, and keep the message for the report."""
    warn(message)
    notes.append(_Doubt(message))


def unwarned(notes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(note for note in notes if not isinstance(note, _Doubt)))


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

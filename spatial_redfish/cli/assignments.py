"""Options of the form NAME=VALUE."""

from collections.abc import Callable, Iterable
from typing import Any

from spatial_redfish.errors import InputError


def read(
    given: Iterable[str] | None, flag: str, form: str, value: Callable[[str], Any] = str, *, once: bool = False
) -> dict[str, Any]:
    """Each name and its value. Text may hold an = of its own; before a number, the name may.

    Args:
        flag, form: the option and how to write it, for the error.
        value: reads the text after the =, or raises ValueError.
        once: refuse a name that comes twice. Otherwise the last stands.
    """
    found: dict[str, Any] = {}
    for text in given or []:
        name, _, rest = (part.strip() for part in (text.partition if value is str else text.rpartition)("="))
        if once and name in found:
            raise InputError(f"{flag} {text}: '{name}' is there twice. Give each name once.")
        try:
            if not (name and rest):
                raise ValueError
            found[name] = value(rest)
        except ValueError:
            raise InputError(f"{flag} {text}: write {form}.") from None
    return found


def two_numbers(separator: str) -> Callable[[str], tuple[float, float]]:
    def both(text: str) -> tuple[float, float]:
        first, second = map(float, text.replace("–", "-").split(separator))
        return first, second

    return both

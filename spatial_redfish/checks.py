"""Checks on the numbers that users give as arguments."""

from typing import Any

import numpy as np

from spatial_redfish.errors import InputError


def require_between(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(f"{name} is {value}. Give a value from {least:g} to {most:g}.")


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value < 2**63:
        raise InputError(f"{name}: {value!r} will not do. Give a whole number from {least} up.")
    return int(value)

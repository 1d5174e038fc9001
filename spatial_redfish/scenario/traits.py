"""What a setting's field says of it: that it may change by year, or be varied between replicates.

A trait goes in the field's `Annotated[...]`. `paths.with_trait` finds the settings that have one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Scale:
    """A map from a setting's range onto all real numbers, and back."""

    name: str
    forward: Callable[[Any], np.ndarray]
    back: Callable[[Any], np.ndarray]


def between(low: float, high: float) -> Scale:
    def forward(value: Any) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return np.log(np.subtract(value, low)) - np.log(np.subtract(high, value))

    return Scale(f"logit, {low:g} to {high:g}", forward, lambda x: low + (high - low) / (1 + np.exp(-x)))


def _log(value: Any) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.log(value)


LOG, SHARE = Scale("log", _log, np.exp), between(0, 1)


class Trait:
    """It is of the setting itself, or else of its `parts`: dotted paths, in which * is any name and "" is the whole."""

    reaches_below = False
    """Whether a last * also stands for all that lies below that name."""

    def __init__(self, *parts: str) -> None:
        self.parts = parts or ("",)


class Changeable(Trait):
    """A scenario's `changes` may give it other values in some years."""

    reaches_below = True


class Varied(Trait):
    """It may be estimated, and then differs between replicates by shifts on this scale."""

    def __init__(self, scale: Scale, *parts: str) -> None:
        super().__init__(*parts)
        self.scale = scale

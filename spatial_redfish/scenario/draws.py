"""Settings that may differ between replicates, and the scales on which they are varied."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, TypeVar

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.scenario.at_age import AtAge
from spatial_redfish.scenario.paths import Keys

T = TypeVar("T")


@dataclass(frozen=True)
class Scale:
    """A map from a setting's range onto all real numbers, and back."""

    forward: Callable[[Any], np.ndarray]
    back: Callable[[Any], np.ndarray]


def _between(low: float, high: float) -> Scale:
    def forward(value: Any) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return np.log(np.subtract(value, low)) - np.log(np.subtract(high, value))

    return Scale(forward, lambda x: low + (high - low) / (1 + np.exp(-x)))


def _log(value: Any) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.log(value)


LOG, SHARE = Scale(_log, np.exp), _between(0, 1)
SCALES = {
    "stocks.*.recruitment.unfished_recruits": LOG,
    "stocks.*.recruitment.unfished_ssb": LOG,
    "stocks.*.recruitment.steepness": _between(0.2, 1),
    "stocks.*.recruitment.strengths": LOG,
    "stocks.*.recruitment.pulse": LOG,
    "stocks.*.natural_mortality": LOG,
    "stocks.*.lorenzen_exponent": _between(0, 5),
    "stocks.*.growth.asymptotic_length": _between(1, 1000),
    "stocks.*.growth.rate": LOG,
    "stocks.*.growth.length_cv_young": _between(0.001, 0.5),
    "stocks.*.growth.length_cv_old": _between(0.001, 0.5),
    "stocks.*.losses.*.rate": LOG,
    "stocks.*.losses.*.leaving": SHARE,
    "stocks.*.losses.*.density_exponent": LOG,
    "stocks.*.losses.*.size.age50": LOG,
    "stocks.*.losses.*.size.length50": LOG,
    "stocks.*.movement.*.mixing": SHARE,
    "stocks.*.movement.*.depth": LOG,
    "stocks.*.movement.*.depth_spread": LOG,
    "stocks.*.movement.*.preference.*": LOG,
    "stocks.*.contraction.strength": SHARE,
    "stocks.*.contraction.core_capacity": LOG,
    "stocks.*.contraction.overflow_share": SHARE,
    "stocks.*.contraction.preference": LOG,
    "surveys.*.species.*.catchability": LOG,
    "surveys.*.species.*.selectivity.age50": LOG,
    "surveys.*.species.*.selectivity.length50": LOG,
    "surveys.*.species.*.selectivity.spread": LOG,
    "fleets.*.retention.*.age50": LOG,
    "fleets.*.retention.*.length50": LOG,
    "fleets.*.retention.*.spread": LOG,
}


def scale_of(path: str) -> Scale | None:
    return next((scale for pattern, scale in SCALES.items() if fnmatchcase(path, pattern)), None)


def value_at(settings: Any, keys: Keys) -> Any:
    """A setting of a typed scenario; None if it is not there."""
    for key in keys:
        settings = settings.get(key) if isinstance(settings, dict) else getattr(settings, key, None)
    return settings


def varied(settings: T, shifts: Mapping[str, np.ndarray]) -> T:
    """A copy in which each setting is an array, (replicate) or (year, replicate), shifted on its scale.

    The copy is for the engine's arithmetic alone: it is not validated, and cannot be printed.
    """
    for path, shift in shifts.items():
        if (value := value_at(settings, keys := tuple(path.split(".")))) is not None:
            if isinstance(value, AtAge):
                raise InputError(f"{path}: values at age cannot be estimated. Give one number, or do not estimate it.")
            settings = with_value(settings, keys, shifted(path, value, shift))
    return settings


def shifted(path: str, value: Any, shift: np.ndarray) -> np.ndarray:
    """A setting's value in each replicate. Strengths that it lacks are 1."""
    scale = scale_of(path)
    assert scale is not None
    if shift.ndim == 2:
        years = max(len(value), len(shift))
        value = np.pad(np.array(value, float), (0, years - len(value)), constant_values=1)[:, None]
        shift = np.concatenate([shift, np.zeros((years - len(shift), shift.shape[1]))])
    return np.where(shift == 0, value, scale.back(scale.forward(value) + shift))


def with_value(settings: Any, keys: Keys, value: Any) -> Any:
    if len(keys) > 1:
        value = with_value(value_at(settings, keys[:1]), keys[1:], value)
    return {**settings, keys[0]: value} if isinstance(settings, dict) else settings.model_copy(update={keys[0]: value})

"""Settings that differ between replicates."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.scenario.at_age import AtAge
from spatial_redfish.scenario.paths import Keys, trait_at
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.traits import Scale, Varied

T = TypeVar("T")


def scale_of(path: str) -> Scale | None:
    trait = trait_at(Scenario, Varied, tuple(path.split(".")))
    return trait.scale if trait else None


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

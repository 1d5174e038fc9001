"""Assessment models by name."""

from importlib import import_module
from types import ModuleType
from typing import Any

from spatial_redfish.assessment.result import Comparison, Fit
from spatial_redfish.errors import InputError, suggest

MODELS = {
    "delay-difference": "delay_difference",
    "length-based": "length_based",
    "schaefer": "schaefer",
    "surba": "surba",
}
"""Each package has a function `fit`, which takes keywords and returns a Fit."""


def fit(model: str, **data_and_options: Any) -> Fit:
    """Fit a model, as in `fit("delay-difference", catch="catch.csv", index="index.csv")`.

    Tables are paths or DataFrames. Other keywords are the model's own options.
    """
    return _package(model).fit(**data_and_options)


def compare_versions(model: str, **data_and_options: Any) -> Comparison:
    """Fit every version of "delay-difference" or "length-based" that the data allow. Keywords are as for `fit`."""
    if not hasattr(package := _package(model), "compare_versions"):
        raise InputError(f"the versions of {model} cannot be compared in one call. Use fit for each.")
    return package.compare_versions(**data_and_options)


def _package(model: str) -> ModuleType:
    if model not in MODELS:
        raise InputError(f"there is no assessment model '{model}'. {suggest(model, MODELS)}")
    return import_module(f"{__package__}.{MODELS[model]}")

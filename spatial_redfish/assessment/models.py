"""Assessment models by name."""

from importlib import import_module
from typing import Any

from spatial_redfish.assessment.result import Fit
from spatial_redfish.errors import InputError, suggest

MODELS = {
    "delay-difference": "delay_difference",
    "length-based": "length_based",
    "schaefer": "schaefer",
    "surba": "surba",
}
"""Each module has a function `fit`, which takes keywords and returns a Fit."""


def fit(model: str, **data_and_options: Any) -> Fit:
    """Fit a model, as in `fit("delay-difference", catch="catch.csv", index="index.csv")`.

    Tables are paths or DataFrames. Other keywords are the model's own options.
    """
    if model not in MODELS:
        raise InputError(f"there is no assessment model '{model}'. {suggest(model, MODELS)}")
    return import_module(f"{__package__}.{MODELS[model]}").fit(**data_and_options)

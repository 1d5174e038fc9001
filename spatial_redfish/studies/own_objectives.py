"""The objectives that a user gives to a whole study, over those of its models."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from spatial_redfish.errors import InputError
from spatial_redfish.management.metrics import Metric
from spatial_redfish.scenario import documents, paths
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.objectives import Objectives
from spatial_redfish.scenario.schema import Scenario

_One = str | os.PathLike[str] | Mapping[str, Any] | Metric
ObjectivesLike = _One | Sequence[_One]
"""A TOML file with an [objectives] table, such a table as a dictionary, a Metric, or a list of any of them."""


def apply_objectives(
    scenarios: Sequence[Scenario], given: ObjectivesLike | None
) -> tuple[list[Scenario], list[Metric]]:
    """The scenarios under the objectives that are settings, and the metrics that are functions."""
    parts = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    for part in parts:
        if not isinstance(part, Metric):
            table = _table(part)
            scenarios = [load_scenario(each, {"objectives": table}) for each in scenarios]
    return list(scenarios), [part for part in parts if isinstance(part, Metric)]


def _table(part: Any) -> Mapping[str, Any]:
    if isinstance(part, Mapping):
        return part
    if not isinstance(part, str | os.PathLike):
        raise InputError(
            f"objectives: {part!r} will not do. Give a TOML path, a dictionary, or sr.Metric(name, function)."
        )
    whole = documents.read(Path(part)).table
    if set(whole) != {"objectives"} or not isinstance(whole["objectives"], dict):
        raise InputError(
            f"{part}: a file of objectives holds only the table [objectives]. Put its settings under that."
        )
    paths.validate(Objectives, whole["objectives"], lambda _: f"{part} [objectives]")
    return whole["objectives"]

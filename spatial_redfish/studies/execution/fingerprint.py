"""Digests of all that a study's results depend on, so that pieces of different studies are never mixed."""

import hashlib
import json
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import map_path
from spatial_redfish.management.procedures import Composed
from spatial_redfish.scenario import conditioned
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.studies.execution.code_digest import digest
from spatial_redfish.studies.named_procedures import Named
from spatial_redfish.studies.plan import Plan


def fingerprint(plan: Plan) -> dict[str, str]:
    """By what each is of. Settings that a later release adds leave them alone."""
    procedures = [each for model in plan.models for each in plan.procedures_of(model)]
    found = {
        "engine": str(plan.engine),
        "seed": str(plan.seed),
        "replicates": str(plan.replicates),
        "models": _digest(model.name + _model(model, plan.engine) for model in plan.models),
        "procedures": _digest(each.name + _procedure(each, plan.engine) for each in procedures),
        "maps or conditioned models": _digest(hashlib.sha256(p.read_bytes()).hexdigest() for p in stored_paths(plan)),
    }
    if plan.engine > 1:
        found["metrics"] = _digest(json.dumps(each.definition()) + digest(each.score) for each in plan.metrics)
        found["model class"] = digest(plan.model_class)
    return found


def stored_paths(plan: Plan) -> list[Path]:
    """Of its maps, conditioned models and polygons."""
    stored = [path for model in plan.models for path in (map_path(model), conditioned.path_of(model)) if path]
    return stored + [path for model in plan.models for path in _polygons(model)]


def _model(model: Scenario, engine: int) -> str:
    left_out: dict[str, Any] = {"geography": {"map"}, "history": {"conditioned"}}  # it is their content that counts
    left_out |= {"label": True, "surveys": {"__all__": {"label"}}}
    if engine == 1:  # whose default was 0
        left_out["stocks"] = {
            name: {"recruitment": {"sigma"}} for name, x in model.stocks.items() if x.recruitment.sigma == 0
        }
    return model.model_dump_json(exclude_defaults=True, exclude=left_out)


def _procedure(procedure: Named, engine: int) -> str:
    """Its settings; or its source and what else it holds, such as the constants in a closure."""
    if not isinstance(rule := procedure.rule, Composed):
        return procedure.definition + _pickled(rule) if engine == 1 else digest(rule)
    was_default = engine == 1 and rule.settings.surveys == ["unit1"]
    return rule.settings.model_dump_json(
        exclude_defaults=True, exclude={"label", "surveys"} if was_default else {"label"}
    )


def _pickled(function: object) -> str:
    try:
        return hashlib.sha256(cloudpickle.dumps(function)).hexdigest()
    except TypeError:
        return ""


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256(json.dumps(list(parts)).encode()).hexdigest()


def stored_files(model: Scenario) -> dict[str, str]:
    """The digests of a scenario's map, conditioned model and polygons, by the names that it gives them."""
    finders: dict[str | None, Callable[[], Any]] = {
        model.geography.map and f"the map {model.geography.map}": lambda: map_path(model),
        model.history.conditioned and f"the model {model.history.conditioned}": lambda: conditioned.path_of(model),
        **{str(path): partial(Path, path) for path in _polygons(model)},
    }
    found = {}
    for name, find in finders.items():
        if name:
            try:
                found[name] = hashlib.sha256(find().read_bytes().replace(b"\r\n", b"\n")).hexdigest()
            except (OSError, InputError):
                found[name] = ""
    return found


def _polygons(model: Scenario) -> list[Path]:
    closures = (x for each in model.closures.values() for x in (each, each.unless))
    return [Path(x.polygon) for x in closures if x and isinstance(x.polygon, str)]

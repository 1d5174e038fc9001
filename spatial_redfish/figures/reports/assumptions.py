"""The settings that results were made with, as rows for a page."""

import json
import tomllib
from collections import Counter
from dataclasses import dataclass
from typing import Any

import xarray as xr

from spatial_redfish.scenario import paths
from spatial_redfish.scenario.schema import Scenario

NOT_PARAMETERS = ("format", "label", "description", "procedure", "marks")


@dataclass(frozen=True)
class Parameter:
    value: str
    mark: str
    """Published, fitted or assumed."""
    source: str


def parameters(toml: str) -> dict[str, Parameter]:
    """A stored scenario's settings by dotted path. One that nobody marked is an assumed default."""
    table = tomllib.loads(toml)
    marks, found = table.get("marks", {}), {}
    for keys, value in paths.leaves(Scenario, {key: table[key] for key in table if key not in NOT_PARAMETERS}):
        if keys[-1] == "label":
            continue
        path = ".".join(keys)
        mark, _, source = marks.get(path, "assumed: the default").partition(":")
        found[path] = Parameter(_text(value), mark, source.strip())
    return found


def model_assumptions(study: xr.Dataset) -> list[dict[str, Any]]:
    """All of the first model's parameters, and those of each other model that differ from them."""
    stored = json.loads(study.attrs["scenarios"])
    models = {name: parameters(stored[name]) for name in study["model"].values.tolist()}
    first, found = next(iter(models.values())), []
    for name, own in models.items():
        rows = {path: each for path, each in own.items() if own is first or each.value != _value(first, path)}
        rows |= {path: Parameter("not used", "", "") for path in first if path not in own}
        found.append(
            {
                "name": name,
                "description": study["model_description"].sel(model=name).item(),
                "core": bool(study["core"].sel(model=name)),
                "rows": rows,
                "counts": Counter(each.mark for each in own.values()),
                "reconstructed": any("reconstructed" in each.source for each in own.values()),
            }
        )
    return found


def procedure_definitions(study: xr.Dataset) -> list[dict[str, Any]]:
    """Each procedure's TOML or Python source, with the description and the kind of rule that the TOML gives."""
    found = []
    for name, text in json.loads(study.attrs["procedures"]).items():
        try:
            table = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            table = {}
        description = table.get("description", "A Python function")
        found.append({"name": name, "description": description, "rule": table.get("rule"), "text": text})
    return found


def _value(found: dict[str, Parameter], path: str) -> str | None:
    return found[path].value if path in found else None


def _text(value: Any) -> str:
    if isinstance(value, dict):
        inner = {key: f"({_text(each)})" if isinstance(each, dict) else _text(each) for key, each in value.items()}
        return ", ".join(f"{key} = {each}" for key, each in inner.items()) or "none"
    if isinstance(value, list):
        return ", ".join(map(_text, value)) or "none"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")

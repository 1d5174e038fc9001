"""Writing settings as TOML: commented, for people, or bare, for results."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario import documents, paths
from spatial_redfish.scenario.at_age import AtAge
from spatial_redfish.scenario.base import Settings
from spatial_redfish.scenario.loading import load_scenario, resolve_procedure
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.study import load_study

KINDS: tuple[documents.Kind, ...] = ("scenario", "study", "procedure")


def template(name: str) -> str:
    """A built-in scenario, study or procedure as commented TOML that stands alone."""
    header = [f"format = {documents.FORMAT}"]
    if name in documents.built_in("study"):
        study = load_study(name)
        lines = header + list(_table(study.settings, (), {}))
        for section, defined in (("scenarios", study.scenarios), ("rules", study.rules)):
            for key, document in defined.items():
                lines += ["", f"[{section}.{_key(key)}]"]
                lines += [f"{_key(k)} = {toml_value(v)}" for k, v in document.table.items()]
    elif name.partition("+")[0] in documents.built_in("procedure"):
        lines = header + list(_table(resolve_procedure(documents.find("procedure", name)), (), {}))
    elif name in documents.built_in("scenario") or "+" in name or name.lower().endswith(".toml"):
        scenario = load_scenario(name)
        header += ["# Values that you leave alone keep the marks (published, fitted, assumed) of:"]
        header += [f"copied_from = {toml_value(name)}"]
        lines = header + list(_table(scenario, (), scenario.marks))
    else:
        known = [each for kind in KINDS for each in documents.built_in(kind)]
        raise InputError(f"there is no scenario, study or procedure '{name}'. {suggest(name, known)}")
    return "\n".join(lines) + "\n"


def to_toml(settings: Settings) -> str:
    """Settings as TOML that loads to the same settings, marks included."""
    lines = [f"format = {documents.FORMAT}", *_table(settings, (), None)]
    if isinstance(settings, Scenario):
        lines += ["", "[marks]", *(f"{_key(path)} = {toml_value(mark)}" for path, mark in settings.marks.items())]
    return "\n".join(lines) + "\n"


def _table(settings: Settings, keys: paths.Keys, marks: Mapping[str, str] | None) -> Iterator[str]:
    """With `marks`, lines are commented and settings left at their defaults are not shown."""
    kind, below = type(settings), []
    if keys:
        yield from ("", f"[{'.'.join(map(_key, keys))}]")
    for name, field in kind.model_fields.items():
        value = getattr(settings, name)
        shown = marks is None or name in settings.model_fields_set
        if isinstance(value, AtAge) or not paths.is_table(paths.child(kind, name)):
            lines = [] if value is None else [f"{name} = {toml_value(value)}"]
        else:
            if keys and value == field.default:
                continue
            entries = value.items() if isinstance(value, dict) else [] if value is None else [("", value)]
            lines = [f"{name}.{_key(key)} = {toml_value(each)}" for key, each in entries if isinstance(each, AtAge)]
            tables = [(key, each) for key, each in entries if not isinstance(each, AtAge)]
            below += [((*keys, name) if each is value else (*keys, name, key), each) for key, each in tables]
        if lines and shown:
            if marks is not None:
                mark = marks.get(".".join((*keys, name))) if keys else None
                note = f"{field.description or ''} [{mark}]" if mark else field.description or ""
                yield from textwrap.wrap(note, 108, initial_indent="# ", subsequent_indent="# ")
            yield from lines
    for place, each in below:
        yield from _table(each, place, marks)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    """A value on one line, as users write it; TOML libraries spread lists and tables over many."""
    if isinstance(value, AtAge):
        value = value.written()
    if isinstance(value, dict):
        return (
            "{ " + ", ".join(f"{_key(key)} = {toml_value(each)}" for key, each in value.items()) + " }"
            if value
            else "{}"
        )
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

"""Write the pages that are made from the code: settings.md, commands.md and parameters.md.

Usage: python docs/make_references.py. A test checks that they are current.
"""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer.main
from pydantic_core import PydanticUndefined

import spatial_redfish as sr
from spatial_redfish.cli import app
from spatial_redfish.scenario import paths
from spatial_redfish.scenario.at_age import OrAtAge
from spatial_redfish.scenario.printing import toml_value
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.study import StudySettings
from spatial_redfish.scenario.traits import Changeable, Varied

MADE = "`python docs/make_references.py` writes this page from the code."


def row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def settings_tables(kind: Any, path: str, seen: dict[Any, str]) -> Iterator[str]:
    if kind in seen:
        yield f"\n### `{path}`\n\nAs `{seen[kind]}`."
        return
    seen[kind], below, rows = path, [], []
    for name, field in kind.model_fields.items():
        child, place = paths.child(kind, name), f"{path}.{name}".lstrip(".")
        if paths.is_table(child):
            below.append((child, place) if paths.is_settings(child) else (paths.child(child, ""), f"{place}.NAME"))
            continue
        default = field.get_default(call_default_factory=True)
        shown = (
            "required"
            if default is PydanticUndefined
            else f"`{toml_value(default)}`"
            if default not in (None, [], {}, "")
            else ""
        )
        choices = f" One of {', '.join(f'`{x}`' for x in get_args(child))}." if get_origin(child) is Literal else ""
        rows.append(row(f"`{name}`", shown, (field.description or "") + choices))
    yield (f"\n### `{path}`\n" if path else "") + f"\n{inspect.cleandoc(kind.__doc__)}\n"
    yield from ["| Setting | Default | Meaning |", "|---|---|---|", *rows]
    for child, place in below:
        yield from settings_tables(child, place, seen)


def traits_table() -> Iterator[str]:
    by_year, varied, at_age = (paths.with_trait(Scenario, each) for each in (Changeable, Varied, OrAtAge))
    yield "\n## What may vary\n"
    yield "A scenario's `changes` can give some settings other values in some years."
    yield "Some can be [estimated](conditioning.md), on the scale shown, and then differ between replicates."
    yield "Some can be [values at age](own-stock.md#values-at-age)."
    yield "Here `*` is any name. If a path that ends in `*` can change by year, so can all that lies below it.\n"
    yield from ["| Setting | By year | Estimated | At age |", "|---|---|---|---|"]
    for path in sorted({*by_year, *varied, *at_age}):
        changes = "yes" if paths.trait_at(Scenario, Changeable, tuple(path.split("."))) else ""
        yield row(f"`{path}`", changes, varied[path].scale.name if path in varied else "", "yes" * (path in at_age))


def settings() -> Iterator[str]:
    yield f"# Settings\n\n[Scenarios](scenarios.md) says how the files are put together. {MADE}"
    seen: dict[Any, str] = {}
    for title, kind in (("A scenario", Scenario), ("A procedure", Procedure), ("A study", StudySettings)):
        yield f"\n## {title}"
        yield from settings_tables(kind, "", seen)
    yield from traits_table()


def command_tables(group: Any, prefix: str) -> Iterator[str]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from command_tables(command, f"{prefix}{name} ")
            continue
        rows = []
        for each in command.params:
            option = each.param_type_name == "option"
            label = ", ".join(each.opts + each.secondary_opts) if option else (each.metavar or each.name).upper()
            default = "required" if each.required else "" if each.default in (None, False) else f"`{each.default}`"
            rows.append(row(f"`{label}`", default, each.help or ""))
        yield f"\n## `{prefix}{name}`\n\n{inspect.cleandoc(command.help)}"
        yield from ["", "| Argument | Default | Meaning |", "|---|---|---|", *rows] if rows else []


def commands() -> Iterator[str]:
    yield f"# Commands\n\nEach follows `spatial-redfish`. Bad input ends with one message and a non-zero status. {MADE}"
    yield from command_tables(typer.main.get_command(app), "")


def parameters() -> Iterator[str]:
    yield "# The parameters of `gulf-2026`\n\nEach is published, fitted or assumed."
    yield f"[Settings](settings.md) says what they mean. {MADE}"
    scenario, groups = sr.load_scenario("gulf-2026"), {}
    for keys, value in paths.leaves(Scenario, scenario.model_dump(exclude_unset=True, exclude_none=True)):
        if len(keys) > 1 and keys[-1] != "label":
            depth = 2 if len(keys) > 2 else 1
            many = isinstance(value, list) and len(value) > 8
            text = (
                f"{len(value)} values, up to {max(value):.0f}"
                if many
                else f"{value:.4g}"
                if isinstance(value, float)
                else toml_value(value)
            )
            groups.setdefault(".".join(keys[:depth]), []).append(
                row(f"`{'.'.join(keys[depth:])}`", text, scenario.marks[".".join(keys)])
            )
    for name, rows in groups.items():
        yield from [f"\n## `{name}`\n", "| Setting | Value | Mark |", "|---|---|---|", *rows]


def pages() -> dict[str, str]:
    return {f"{page.__name__}.md": "\n".join(page()) + "\n" for page in (settings, commands, parameters)}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")

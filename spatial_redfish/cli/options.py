"""Arguments that several commands share."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from spatial_redfish.errors import InputError

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A built-in name, a TOML path, or A+B for B on top of A.")
]
ResultsFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The --out folder of a run or a study.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is already there.")]
Workers = Annotated[int | None, typer.Option(help="Processes; one for each core by default.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, such as time.last_year=2040. Repeatable."),
]


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    """Values are read as TOML, or else as text; `none` removes a setting."""
    found: dict[str, Any] = {}
    for assignment in assignments or []:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as time.last_year=2040.")
        try:
            found[key] = None if text == "none" else tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            found[key] = text
    return found


def names(text: str | None, option: str) -> list[str] | None:
    if text is None:
        return None
    if not (found := [name.strip() for name in text.split(",") if name.strip()]):
        raise InputError(f"{option}: the list is empty. Give names with commas between them.")
    return found

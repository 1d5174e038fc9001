"""Arguments that several commands share."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from spatial_redfish import files
from spatial_redfish.cli import assignments
from spatial_redfish.errors import InputError

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A built-in name, a TOML path, or A+B for B on top of A.")
]
ResultsFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The --out folder of a run or a study.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is already there.")]
Workers = Annotated[int | None, typer.Option(help="Processes; one for each core by default.")]
Language = Annotated[str, typer.Option(metavar="en|fr", help="Of the report and the verdict: English or French.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
PROCEDURE_HELP = "a built-in name, a TOML path, or FILE.py:FUNCTION (which runs that file)"
Objectives = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE", help="A TOML file of objectives, or FILE.py:METRIC (which runs that file). Repeatable."
    ),
]
ModelClass = Annotated[
    str | None,
    typer.Option(metavar="FILE.py:CLASS", help="A subclass of sr.Model with your own agents. This runs that file."),
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, such as time.last_year=2040. Repeatable."),
]


def overrides(given: list[str] | None) -> dict[str, Any]:
    """Values are read as TOML, or else as text; `none` removes a setting."""
    texts = assignments.read(given, "--set", "KEY=VALUE, such as time.last_year=2040")
    return {key: _setting(text) for key, text in texts.items()}


def _setting(text: str) -> Any:
    try:
        return None if text == "none" else tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def names(text: str | None, option: str) -> list[str] | None:
    if text is None:
        return None
    if not (found := [name.strip() for name in files.split_names(text, ",") if name.strip()]):
        raise InputError(f"{option}: the list is empty. Give names with commas between them.")
    return found


def years(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"(\d{1,4})(?:\s*[-–:]\s*(\d{1,4}))?", text.strip())
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"--years {text}: write the first year and the last, such as 1990-2030.")
    return int(found[1]), int(found[2] or found[1])


def procedure(text: str) -> Any:
    """A name or a path as it is, or the function that FILE.py:FUNCTION stands for."""
    from spatial_redfish.studies.python_files import import_named

    return import_named(text, callable, "function") if ".py:" in text else text


def model_class(text: str | None) -> Any:
    from spatial_redfish.simulation.model import Model
    from spatial_redfish.studies.python_files import import_named

    if text is not None and ".py:" not in text:
        raise InputError(f"--model {text}: write FILE.py:CLASS. To choose scenarios, use --models.")
    return text and import_named(text, lambda each: isinstance(each, type) and issubclass(each, Model), "Model")


def objectives(given: list[str] | None) -> list[Any]:
    """Paths as they are, and the metrics that FILE.py:METRIC stands for."""
    from spatial_redfish.management.metrics import Metric
    from spatial_redfish.studies.python_files import import_named

    return [import_named(x, lambda each: isinstance(each, Metric), "Metric") if ".py:" in x else x for x in given or []]

"""The options on how to read tables, which every command that reads one shares."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Annotated, Any

import typer

from spatial_redfish.cli import assignments
from spatial_redfish.errors import InputError

Command = Callable[..., None]
INSTRUCTIONS = {
    "column": ("NAME=HEADING", "A heading of yours, with its unit, as in catch_t=Poids."),
    "where": ("CONDITION", "Keep the rows that meet it, as in season=summer or year>=1990."),
    "missing": ("CODE", "A code for a missing value, as in --missing=-9."),
    "ignore": ("NAME", "A column or a series to leave out."),
    "sum": ("LABEL", "Add the series over this label, such as division, or all of them."),
}
WITHOUT_YEARS = ("strata", "reference", "cvs", "tow_catches")


def reads_tables(*tables: str, **choosers: str) -> Callable[[Command], Command]:
    """Adds the options to a command, and hands it a `Table` in place of each path that they bear on.

    Args:
        tables: the command's parameters that are tables.
        choosers: for some of those, the parameter that picks its series.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> None:
            asked = {name: given.pop(name) or [] for name in INSTRUCTIONS}
            chosen = {option: given.pop(option) or [] for option in set(choosers.values())}
            for option in chosen:
                if chosen[option] and not any(given[file] for file in choosers if choosers[file] == option):
                    raise InputError(f"{_flag(option)}: there is no such table. Give one, or leave the option out.")
            if any(asked.values()) or any(chosen.values()):
                series = {file: chosen[option] for file, option in choosers.items()}
                given |= _tables({file: given[file] for file in tables if given[file]}, asked, series)
            command(**given)

        one = f" For one file alone, begin with its name, as in {tables[0].replace('_', '-')}:." * (len(tables) > 1)
        options = {
            name: (form, f"{text} Repeatable.{one * (name == 'where')}") for name, (form, text) in INSTRUCTIONS.items()
        }
        for option in choosers.values():
            options[option] = (
                "NAME",
                f"A series to read as the {option.split('_')[0]}, by heading or label. Repeatable.",
            )
        added = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[list[str] | None, typer.Option(metavar=form, help=text)],
            )
            for name, (form, text) in options.items()
        ]
        signature = inspect.signature(command)
        vars(run)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), *added])
        run.__annotations__ = command.__annotations__ | {each.name: each.annotation for each in added}
        return run

    return decorate


def headings(given: list[str] | None, flag: str) -> dict[str, str]:
    return assignments.read(given, flag, "NAME=HEADING, such as catch_kg=Poids", once=True)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _tables(
    paths: Mapping[str, Any], asked: Mapping[str, list[str]], series: Mapping[str, list[str]]
) -> dict[str, Any]:
    found: dict[str, dict[str, list[str]]] = {file: {name: [] for name in INSTRUCTIONS} for file in paths}
    for name, texts in asked.items():
        for text in texts:
            prefix, colon, rest = text.partition(":")
            if colon and (file := prefix.strip().replace("-", "_")) in paths:
                found[file][name].append(rest)
                continue
            for file in _concerned(name, text, paths, found):
                found[file][name].append(text)
    tables = {}
    for file, own in found.items():
        if any(own.values()) or series.get(file):
            how = {"columns": headings(own.pop("column"), "--column"), "series": series.get(file, ()), **own}
            tables[file] = _with(paths[file], how)
    return tables


def _with(path: Any, how: Mapping[str, Any]) -> Any:
    from spatial_redfish.tables.reading.table import Table

    return [Table(each, **how) for each in path] if isinstance(path, list) else Table(path, **how)


def _concerned(name: str, text: str, paths: Mapping[str, Any], found: Mapping[str, dict[str, list[str]]]) -> list[str]:
    """The files that have what an option names. If none has, the first is left to say so."""
    from spatial_redfish.tables.reading.columns import YEAR
    from spatial_redfish.tables.reading.filters import CONDITION, mentions

    files = [file for file in paths if (name, file) != ("column", "strata")]
    if len(files) == 1 or (name == "missing" and "=" not in text):
        return files
    if (name, text) == ("sum", "all"):
        choices = " or ".join(f"{file.replace('_', '-')}:all" for file in files)
        raise InputError(f"--sum all: say which file's series to add, as {choices}.")
    subject = {"column": text.partition("=")[2], "missing": text.rpartition("=")[0]}.get(name, text)
    if name == "where" and (parsed := CONDITION.fullmatch(text)):
        subject = parsed[1]
    return [
        file
        for file in files
        if (name == "where" and YEAR.matches(subject) and file not in WITHOUT_YEARS)
        or subject in headings(found[file]["column"], "--column")
        or mentions(paths[file], subject, anywhere=name == "ignore")
    ] or files[:1]

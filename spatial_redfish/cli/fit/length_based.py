"""The command that fits the length-based model."""

from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish.cli import assignments, options
from spatial_redfish.cli.fit import shared
from spatial_redfish.cli.table_options import reads_tables
from spatial_redfish.errors import InputError, suggest

PICTURE = "lengths.png"


def _names(what: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="NAME", help=f"{what} Repeatable.")


@reads_tables("catch", "index", "lengths", catch="catch_series")
def length_based(
    catch: shared.Catch,
    index: shared.Index,
    lengths: Annotated[Path, typer.Option(metavar="FILE", help="Numbers at length, by year.")],
    version: Annotated[
        str,
        typer.Option(
            help="0: one recruitment level. 1: three. 2: each year class. 3, 4: as 2, with heavy weight on the "
            "indices, or on the lengths. Or all."
        ),
    ] = "2",
    index_series: Annotated[list[str] | None, _names("An index to fit; by default all.")] = None,
    survey_lengths: Annotated[list[str] | None, _names("A survey's lengths; by default all but the catch's.")] = None,
    catch_lengths: Annotated[list[str] | None, _names("The fishery's lengths; by default none.")] = None,
    length_objective: Annotated[str, typer.Option(help="smoothed, weighted or cumulative.")] = "smoothed",
    index_objective: Annotated[str, typer.Option(help="plain or log.")] = "plain",
    index_of: Annotated[str, typer.Option(help="The biomass that indices follow: fishable or survey.")] = "fishable",
    index_weight: Annotated[float, typer.Option(help="Relative to the lengths; 0 fits lengths alone.")] = 1.0,
    max_length: Annotated[float, typer.Option(help="Fit survey lengths below this, cm.")] = 25.0,
    strong_year: Annotated[
        list[int] | None, typer.Option(metavar="YEAR", help="A strong year class, for model 1. Repeatable.")
    ] = None,
    constants: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A constant, such as growth_rate=0.1. Repeatable."),
    ] = None,
    estimate: Annotated[list[str] | None, _names("A constant to estimate, such as survey_l50.")] = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help=f"A folder for fit.json, fit.html and {PICTURE}.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Assessment without ages, after Stefánsson and Sigurðsson 1997."""
    shared.require_free(out, overwrite, PICTURE)
    from spatial_redfish.assessment.length_based import fitting as model

    chosen: dict = _constants(constants)
    chosen |= {"catch": catch, "index": index, "lengths": lengths, "index_series": index_series or ()}
    chosen |= {"survey_lengths": survey_lengths or (), "catch_lengths": catch_lengths or ()}
    chosen |= {"length_objective": length_objective, "index_objective": index_objective, "index_of": index_of}
    chosen |= {"index_weight": index_weight, "max_length": max_length}
    chosen |= {"strong_years": strong_year or (), "estimate": estimate or ()}
    result = model.compare_versions(**chosen) if version == "all" else model.fit(version=version, **chosen)
    shared.deliver(result, as_json, out)
    if out:
        from spatial_redfish.figures.plots.length_based_fit import write_lengths_picture

        write_lengths_picture(result, out / PICTURE)


def _constants(given: list[str] | None) -> dict[str, float]:
    from spatial_redfish.assessment.length_based.dynamics import CONSTANTS

    found = assignments.read(given, "--set", "NAME=VALUE, such as growth_rate=0.1", float)
    for name in found.keys() - CONSTANTS:
        raise InputError(f"--set: there is no constant '{name}'. {suggest(name, CONSTANTS)}")
    return found

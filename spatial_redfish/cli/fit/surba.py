"""The command that fits SURBA."""

from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish.cli import assignments, options
from spatial_redfish.cli.fit import shared
from spatial_redfish.cli.table_options import reads_tables

Years = tuple[int, int] | None
PICTURE = "residuals.png"


@reads_tables("lengths", "catch", "cvs", catch="catch_series")
def surba(
    lengths: Annotated[Path, typer.Option(metavar="FILE", help="Survey numbers by year and length.")],
    catch: Annotated[Path | None, typer.Option(metavar="FILE", help="Landings by year, with their unit.")] = None,
    cvs: Annotated[Path | None, typer.Option(metavar="FILE", help="The surveys' CVs at length.")] = None,
    survey: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A series to fit; by default every survey. Repeatable.")
    ] = None,
    timing: Annotated[
        list[str] | None, typer.Option(metavar="NAME=SHARE", help="The share of the year gone by a survey. Repeatable.")
    ] = None,
    numbers_in: Annotated[str | None, typer.Option(help="fish, thousands or millions.")] = None,
    years: Annotated[Years, typer.Option(metavar="FIRST LAST", help="The years to fit.")] = None,
    length_range: Annotated[
        tuple[float, float] | None, typer.Option(metavar="LEAST MOST", help="The lengths to fit, cm.")
    ] = None,
    recruitment: Annotated[str, typer.Option(help="ar1 or contaminated.")] = "ar1",
    contamination: Annotated[float, typer.Option(help="The chance of the wide distribution of recruitment.")] = 0.0035,
    process: Annotated[
        str, typer.Option(help="Process error: none, independent, or correlated by age, year or age-year.")
    ] = "age-year",
    fishing: Annotated[str, typer.Option(help="Whether each year's F is a random or a fixed effect.")] = "random",
    moratorium: Annotated[Years, typer.Option(metavar="FIRST LAST", help="Years with a mean F of their own.")] = None,
    estimate: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Free a parameter that is held by default. Repeatable.")
    ] = None,
    fix: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE", help="Hold a parameter. Repeatable.")] = None,
    ages: Annotated[int, typer.Option(help="The age of the plus group.")] = 30,
    natural_mortality: Annotated[float, typer.Option(help="Of the oldest fish, per year.")] = 0.125,
    weight_coefficient: Annotated[float, typer.Option(help="Grams at 1 cm.")] = 0.00762,
    weight_exponent: Annotated[float, typer.Option(help="The power of length in weight.")] = 3.193,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help=f"A folder for fit.json, fit.html and {PICTURE}.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """The survey-based state-space model of Perreault and Hatefi 2025."""
    shared.require_free(out, overwrite, PICTURE)
    from spatial_redfish.assessment.surba.fitting import fit

    result = fit(
        lengths=lengths,
        catch=catch,
        cvs=cvs,
        surveys=survey,
        timing=_by_name("--timing", timing),
        numbers_in=numbers_in,
        years=years,
        length_range=length_range,
        recruitment=recruitment,
        contamination=contamination,
        process=process,
        fishing=fishing,
        moratorium=moratorium,
        estimate=estimate or (),
        fixed=_by_name("--fix", fix),
        ages=ages,
        natural_mortality=natural_mortality,
        weight_coefficient=weight_coefficient,
        weight_exponent=weight_exponent,
    )
    if out:
        from spatial_redfish.figures.plots.surba_fit import write_surba_residuals

        write_surba_residuals(result, out / PICTURE)
    shared.deliver(result, as_json, out)


def _by_name(flag: str, given: list[str] | None) -> dict[str, float]:
    return assignments.read(given, flag, "NAME=NUMBER", float)

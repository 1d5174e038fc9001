"""Commands on survey tows."""

import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish.cli import options
from spatial_redfish.errors import InputError

if TYPE_CHECKING:
    from spatial_redfish.tables.tows import TowSurvey

REPORT = "contraction.html"
STRATA_HELP = "Each stratum and its area."
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=HEADING", help="A heading of yours, with its unit, as in catch_t=Poids. Repeatable."),
]
Divisions = Annotated[
    str | None, typer.Option(metavar="A,B", help="Those to keep; 4R,4S,4T if all three have tows, and else all.")
]
BIOMASS_TABLE = {
    "year": ("Year", "d"),
    "biomass_kt": ("Biomass, kt", ",.2f"),
    "se_kt": ("Standard error", ",.2f"),
    "low_kt": ("95% from", ",.2f"),
    "high_kt": ("to", ",.2f"),
    "tows": ("Tows", "d"),
    "single_tow_strata": ("One-tow strata", "d"),
    "unfished_strata": ("Unfished strata", "d"),
    "fished_area_share": ("Area fished", ".0%"),
}


def survey(
    tows: Annotated[Path, typer.Argument(metavar="TOWS", help="One row for each tow, zeros included.")],
    strata: Annotated[Path, typer.Option(metavar="FILE", help=STRATA_HELP)],
    column: Columns = None,
    strata_column: Columns = None,
    divisions: Divisions = None,
    as_json: options.Json = False,
) -> None:
    """Estimate stratified swept-area biomass, with standard errors."""
    from spatial_redfish.cli.terminal import show_json, show_table

    found = _read(tows, strata, column, strata_column, divisions)
    table, notes = found.biomass(), list(found.notes)
    if table["unfished_strata"].any():
        notes.append("An unfished stratum adds nothing, so a year with one is biased low.")
    if table["single_tow_strata"].any():
        notes.append("A stratum with one tow borrows the other strata's ratio of variance to mean square.")
    _note(notes)
    years = table.to_dict("records")
    if as_json:
        show_json(years)
    else:
        rows = [[format(year[key], form) for key, (_, form) in BIOMASS_TABLE.items()] for year in years]
        show_table("Swept-area biomass", [heading for heading, _ in BIOMASS_TABLE.values()], rows)


def contraction(
    source: Annotated[Path, typer.Argument(metavar="TOWS|DIR", help="A table of tows, or the --out folder of a run.")],
    strata: Annotated[Path | None, typer.Option(metavar="FILE", help=STRATA_HELP)] = None,
    other_index: Annotated[Path | None, typer.Option(metavar="FILE", help="Yearly biomass in the other Unit.")] = None,
    other_series: Annotated[str | None, typer.Option(metavar="WORDS", help="Picks series from it, as in 3Ps.")] = None,
    catch: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The stock's catches, to compare delay-difference models.")
    ] = None,
    models: Annotated[bool, typer.Option(help="Fit those models if there are catches. They are slow.")] = True,
    years: Annotated[str | None, typer.Option(metavar="FIRST-LAST", help="Use only these years.")] = None,
    replicate: Annotated[int | None, typer.Option(help="Of a run; its first by default.")] = None,
    column: Columns = None,
    strata_column: Columns = None,
    divisions: Divisions = None,
    seed: Annotated[int, typer.Option(help="For the surveys simulated under the null.")] = 1,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=f"Write {REPORT} in this folder.")] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Is this stock contracting, is its index hyperdepleted, and could this survey tell?"""
    if out and os.path.lexists(out) and not out.is_dir():
        raise InputError(f"{out}: this is a file. Name a folder for the report.")
    if out and os.path.lexists(out / REPORT) and not overwrite:
        raise InputError(f"{out / REPORT}: it already exists. Choose another folder, or ask to --overwrite.")
    if not source.exists():
        raise InputError(f"{source}: no such file or folder. Name a table of tows, or the --out folder of a run.")
    if strata is None and (column or strata_column or divisions):
        raise InputError("--column, --strata-column and --divisions are for a table of tows. Add --strata FILE.")
    if strata and source.is_dir():
        raise InputError(f"{source}: a run has its own strata. Leave out --strata, or name a table of tows.")
    span = _span(years)
    from spatial_redfish.cli.terminal import show_json, show_table
    from spatial_redfish.studies.contraction import assess_contraction

    finding = assess_contraction(
        _read(source, strata, column, strata_column, divisions) if strata else source,
        other_index=other_index,
        other_series=other_series,
        catch=catch,
        models=models,
        years=span,
        replicate=replicate,
        seed=seed,
    )
    if out:
        from spatial_redfish.figures.contraction import write_contraction_report

        write_contraction_report(finding, out / REPORT)
    _note([*finding.all_notes(), *([f"The report is {out / REPORT}."] if out else [])])
    if as_json:
        show_json(finding.to_dict())
        return
    headings, *rows = finding.rows()
    show_table(f"{finding.heading}\nSlopes on log abundance, beyond what scaling gives", headings, rows)
    if finding.versions:
        headings, *rows = finding.versions.rows()
        show_table("Delay-difference models", headings, rows, text_columns=2)
        print(finding.versions.CAUTION, end="\n\n")
    print(finding)


def _read(
    tows: Path, strata: Path, column: list[str] | None, strata_column: list[str] | None, divisions: str | None
) -> "TowSurvey":
    from spatial_redfish.tables.tows import read_tows

    return read_tows(
        tows,
        strata=strata,
        divisions=options.names(divisions, "--divisions"),
        names=_headings(column, "--column"),
        strata_names=_headings(strata_column, "--strata-column"),
    )


def _headings(pairs: list[str] | None, option: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for pair in pairs or []:
        name, _, heading = (part.strip() for part in pair.partition("="))
        if not (name and heading) or name in found:
            raise InputError(f"{option} {pair}: write NAME=HEADING once for each name, such as catch_kg=Poids.")
        found[name] = heading
    return found


def _span(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"(\d{1,4})[-–:](\d{1,4})", text.strip())) or int(found[1]) > int(found[2]):
        raise InputError(f"--years {text}: write the first year and the last, such as 1990-2017.")
    return int(found[1]), int(found[2])


def _note(notes: list[str]) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)

"""The command that tests for range contraction."""

from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish import outputs
from spatial_redfish.cli import options
from spatial_redfish.cli.table_options import reads_tables
from spatial_redfish.cli.tow_options import STRATA_HELP, Divisions, ForAll, StrataColumns, TowCatches, read_survey
from spatial_redfish.errors import InputError

REPORT = "contraction.html"


@reads_tables("tows", "strata", "tow_catches", "other_index", "catch", catch="catch_series")
def contraction(
    tows: Annotated[Path, typer.Argument(metavar="TOWS|DIR", help="A table of tows, or the --out folder of a run.")],
    strata: Annotated[Path | None, typer.Option(metavar="FILE", help=STRATA_HELP)] = None,
    other_index: Annotated[Path | None, typer.Option(metavar="FILE", help="Yearly biomass in the other Unit.")] = None,
    other_series: Annotated[str | None, typer.Option(metavar="WORDS", help="Picks series from it, as in 3Ps.")] = None,
    catch: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The stock's catches, to compare delay-difference models.")
    ] = None,
    models: Annotated[bool, typer.Option(help="Fit those models if there are catches. They are slow.")] = True,
    years: Annotated[str | None, typer.Option(metavar="FIRST-LAST", help="Use only these years.")] = None,
    replicate: Annotated[int | None, typer.Option(help="Of a run; its first by default.")] = None,
    tow_catches: TowCatches = None,
    strata_column: StrataColumns = None,
    divisions: Divisions = None,
    distance: ForAll = None,
    wing_spread: ForAll = None,
    swept_area: ForAll = None,
    seed: Annotated[int, typer.Option(help="For the surveys simulated under the null.")] = 1,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=f"Write {REPORT} in this folder.")] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Is this stock contracting, is its index hyperdepleted, and could this survey tell?"""
    if out:
        outputs.claim_folder(out, [REPORT], overwrite)
    tow_options = (tow_catches, strata_column, divisions, distance, wing_spread, swept_area)
    if isinstance(tows, Path) and not tows.exists():
        raise InputError(f"{tows}: no such file or folder. Name a table of tows, or the --out folder of a run.")
    if strata is None and (any(tow_options) or not isinstance(tows, Path)):
        raise InputError("--column, --divisions and the like are for a table of tows. Add --strata FILE.")
    if strata and isinstance(tows, Path) and tows.is_dir():
        raise InputError(f"{tows}: a run has its own strata. Leave out --strata, or name a table of tows.")
    span = options.years(years)
    from spatial_redfish.cli.terminal import show_json, show_notes, show_table
    from spatial_redfish.contraction.assess import assess_contraction

    finding = assess_contraction(
        read_survey(tows, strata, *tow_options) if strata else tows,
        other_index=other_index,
        other_series=other_series,
        catch=catch,
        models=models,
        years=span,
        replicate=replicate,
        seed=seed,
    )
    if out:
        from spatial_redfish.figures.reports.contraction_report import write_contraction_report

        write_contraction_report(finding, out / REPORT)
    show_notes([*finding.all_notes(), *([f"The report is {out / REPORT}."] if out else [])])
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

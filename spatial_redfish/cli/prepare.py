"""Prepare data as the published MSE did."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spatial_redfish import outputs
from spatial_redfish.cli import options
from spatial_redfish.cli.table_options import reads_tables
from spatial_redfish.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer(help="Prepare data as the published MSE did.", no_args_is_help=True, rich_markup_mode=None)

File = Annotated[Path, typer.Argument(metavar="FILE")]
Survey = Annotated[Path, typer.Option(metavar="FILE", help="The survey, by species.")]
Csv = Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Write the CSV here instead of printing it.")]


@app.command()
@reads_tables("file")
def remove_cohorts(
    file: File,
    cohort: Annotated[
        list[int] | None, typer.Option(metavar="YEAR", help="Repeatable. By default 1985, 1988 and 2003.")
    ] = None,
    ages: Annotated[
        tuple[int, int] | None, typer.Option(metavar="FIRST LAST", help="When they are present. By default 2 5.")
    ] = None,
    lengths_cm: Annotated[
        tuple[float, float] | None, typer.Option(metavar="FIRST LAST", help="The classes replaced. By default 7 17.")
    ] = None,
    out: Csv = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Remove Grand Banks cohorts from numbers at length."""
    from spatial_redfish.prepare import cohorts

    _deliver(
        cohorts.remove_cohorts(file, **_given(cohorts=cohort or None, ages=ages, lengths_cm=lengths_cm)), out, overwrite
    )


@app.command()
@reads_tables("file", "survey", file="catch_series", survey="index_series")
def split_catch(
    file: File,
    survey: Survey,
    survey_name: Annotated[str | None, typer.Option(help="Which survey, if the file has several.")] = None,
    smoothing: Annotated[float | None, typer.Option(help="0 follows every year. By default 3.")] = None,
    out: Csv = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Split yearly catches by a survey's smoothed species shares."""
    from spatial_redfish.prepare import survey_split

    chosen = _given(survey_name=survey_name, smoothing=smoothing)
    _deliver(survey_split.split_catch(file, survey=survey, **chosen), out, overwrite)


@app.command()
@reads_tables("file", "survey")
def split_lengths(file: File, survey: Survey, out: Csv = None, overwrite: options.Overwrite = False) -> None:
    """Split the catch at length by a survey's species shares at length."""
    from spatial_redfish.prepare import survey_split

    _deliver(survey_split.split_lengths(file, survey=survey), out, overwrite)


@app.command()
@reads_tables("file")
def split_by_depth(
    file: File,
    midpoint_m: Annotated[float | None, typer.Option(help="The depth of equal shares. By default 290.")] = None,
    scale_m: Annotated[float | None, typer.Option(help="The logistic curve's scale. By default 54.35.")] = None,
    out: Csv = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Split catches between the species by the depth of fishing."""
    from spatial_redfish.prepare import depth_split

    _deliver(depth_split.split_by_depth(file, **_given(midpoint_m=midpoint_m, scale_m=scale_m)), out, overwrite)


@app.command()
@reads_tables("file", "reference")
def fin_rays(
    file: File,
    reference: Annotated[Path, typer.Option(metavar="FILE", help="Ray counts among fish of known species.")],
    out: Csv = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Estimate each sample's species shares from its fin-ray counts."""
    from spatial_redfish.prepare.fin_rays import shares_from_rays

    _deliver(shares_from_rays(file, reference=reference), out, overwrite)


@app.command()
@reads_tables("file")
def cohort_prior(
    file: File,
    threshold: Annotated[float | None, typer.Option(help="The multiple that is strong. By default 5.")] = None,
    by_stock: Annotated[bool, typer.Option("--by-stock", help="Give each stock's fit instead.")] = False,
    out: Csv = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Derive a prior for strong cohorts from stock-recruit series."""
    from spatial_redfish.prepare.strong_cohorts import fit_stock_recruit, strong_cohort_prior

    method = fit_stock_recruit if by_stock else strong_cohort_prior
    _deliver(method(file, **_given(threshold=threshold)), out, overwrite)


@app.command()
@reads_tables("files", files="catch_series")
def selectivity_periods(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    periods: Annotated[int, typer.Option(help="How many to find.")] = 2,
    shares: Annotated[bool, typer.Option("--shares", help="Compare each year's shares, not its tonnes.")] = False,
    out: Csv = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Group years by their landings by gear, fleet, month or division."""
    from spatial_redfish.prepare.periods import selectivity_periods as find

    _deliver(find(*files, periods=periods, shares=shares), out, overwrite)


def _given(**settings: Any) -> dict[str, Any]:
    """The defaults live with the methods, which are too slow to import for --help."""
    return {name: value for name, value in settings.items() if value is not None}


def _deliver(table: "pd.DataFrame", out: Path | None, overwrite: bool) -> None:
    from spatial_redfish.cli.terminal import show_notes
    from spatial_redfish.tables.writing import write_csv

    if out:
        outputs.claim_file(out, overwrite)
    if out and out.suffix.lower() != ".csv":
        raise InputError(f"{out}: the table is written as CSV. End the name in .csv.")
    if out:
        write_csv(table, out)
        print(f"Written: {out}")
    else:
        with TemporaryDirectory() as folder:
            write_csv(table, scratch := Path(folder, "table.csv"))
            print(scratch.read_text("utf-8"), end="")
    show_notes(table.attrs["notes"])

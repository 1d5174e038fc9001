"""Fit a stock assessment model to your files. Each model is a command, and all share the options and the display."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish.cli import options
from spatial_redfish.errors import InputError

if TYPE_CHECKING:
    from spatial_redfish.assessment.result import Comparison, Fit

app = typer.Typer(help="Fit a stock assessment model to your files.", no_args_is_help=True, rich_markup_mode=None)

Catch = Annotated[Path, typer.Option(metavar="FILE", help="The year and the catch, with no year missing.")]
Index = Annotated[Path, typer.Option(metavar="FILE", help="The year and one or more indices. Gaps are allowed.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="A folder for fit.json and fit.html.")]
FILES = ("fit.json", "fit.html")


@app.callback()
def _group() -> None:
    pass


@app.command()
def delay_difference(
    catch: Catch,
    index: Index,
    version: Annotated[
        str,
        typer.Option(help="proportional, under-reported, exponent, contraction, summed, summed-imputed, or all."),
    ] = "proportional",
    unit1: Annotated[str | None, typer.Option(metavar="NAME", help="The index that may bend.")] = None,
    unit2: Annotated[str | None, typer.Option(metavar="NAME", help="The index that is added to it.")] = None,
    species: Annotated[str, typer.Option(help="Whose life history to use: mentella, fasciatus or both.")] = "both",
    natural_mortality: Annotated[float | None, typer.Option(help="Per year.")] = None,
    growth_rate: Annotated[float | None, typer.Option(help="Von Bertalanffy's k, per year.")] = None,
    maturity_age: Annotated[int | None, typer.Option(help="The age at which fish mature and recruit.")] = None,
    discards: Annotated[bool, typer.Option("--discards", help="Add the base case's discards to the catch.")] = False,
    recruitment_sd: Annotated[float, typer.Option(help="Of the log recruitment deviates.")] = 1.0,
    index_sd: Annotated[float | None, typer.Option(help="Of the log indices; by default estimated.")] = None,
    q_prior: Annotated[
        list[str] | None, typer.Option(metavar="NAME=MEDIAN,SD", help="A lognormal prior on an index's q. Repeatable.")
    ] = None,
    under_reported_years: Annotated[
        tuple[int, int], typer.Option(metavar="FIRST LAST", help="The years whose catch takes the multiplier.")
    ] = (1985, 1994),
    threshold: Annotated[float, typer.Option(help="The share of B0 below which the range contracts.")] = 0.5,
    as_json: options.Json = False,
    out: Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """The delay-difference model of McAllister et al. 2021, Appendix G."""
    require_free(out, overwrite)
    from spatial_redfish.assessment import delay_difference as model

    chosen: dict = {
        "catch": catch,
        "index": index,
        "unit1": unit1,
        "unit2": unit2,
        "species": species,
        "natural_mortality": natural_mortality,
        "growth_rate": growth_rate,
        "maturity_age": maturity_age,
        "discards": discards,
        "recruitment_sd": recruitment_sd,
        "index_sd": index_sd,
        "q_priors": dict(map(read_prior, q_prior or [])) or None,
        "under_reported_years": under_reported_years,
        "threshold": threshold,
    }
    deliver(
        model.compare_versions(**chosen) if version == "all" else model.fit(version=version, **chosen), as_json, out
    )


def read_prior(text: str, flag: str = "--q-prior", example: str = "unit2=0.5,0.25") -> tuple[str, tuple[float, float]]:
    name, equals, numbers = text.rpartition("=")
    try:
        median, sd = map(float, numbers.split(",") if name and equals else [])
    except ValueError:
        raise InputError(f"{flag} {text}: write NAME=MEDIAN,SD, such as {example}.") from None
    return name, (median, sd)


def require_free(out: Path | None, overwrite: bool, *others: str) -> None:
    """Refuse before fitting, not after. `others` are the files that the command writes besides the usual ones."""
    if out is None:
        return
    if out.is_file():
        raise InputError(f"{out} is a file. Give --out a folder.")
    for path in (out / name for name in (*FILES, *others)):
        if path.exists() and not overwrite:
            raise InputError(f"{path} already exists. Choose another folder, or add --overwrite.")


def deliver(result: "Fit | Comparison", as_json: bool, out: Path | None) -> None:
    """Write the files, if asked, and print the result."""
    from contextlib import redirect_stdout

    from spatial_redfish import files
    from spatial_redfish.assessment.result import Fit
    from spatial_redfish.cli.terminal import show_json, show_table

    if out:
        from spatial_redfish.figures.fits import write_fit_report

        with files.atomic(out / FILES[0]) as scratch:
            with scratch.open("w", encoding="utf-8") as stream, redirect_stdout(stream):
                show_json(result.to_dict())
            write_fit_report(result, out / FILES[1])
    if as_json:
        show_json(result.to_dict())
        return
    fits = [result] if isinstance(result, Fit) else list(result.fits.values())
    for fit in fits:
        headings, *rows = fit.estimate_rows()
        show_table(fit.title, headings, rows)
        for title, (headings, *rows) in fit.table_rows().items():
            show_table(title, headings, rows)
        print(f"{'Converged' if fit.converged else 'Not converged'}. AIC {fit.aic:.1f}.")
        print("".join(f"Warning: {warning}\n" for warning in fit.warnings))
    if not isinstance(result, Fit):
        headings, *rows = result.rows()
        show_table("Versions", headings, rows, text_columns=2)
        print(result.CAUTION)
        for name, reason in result.skipped.items():
            print(f"Not fitted: {name}: {reason}")
    for note in dict.fromkeys(note for fit in fits for note in fit.notes):
        print(f"Note: {note}")
    if out:
        print(f"Report: {out / FILES[1]}")

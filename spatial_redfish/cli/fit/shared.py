"""The options and the output that all the fit commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish import files, outputs
from spatial_redfish.cli import assignments
from spatial_redfish.errors import unwarned

if TYPE_CHECKING:
    from spatial_redfish.assessment.result import Comparison, Fit

Catch = Annotated[Path, typer.Option(metavar="FILE", help="The year and the catch, with no year missing.")]
Index = Annotated[Path, typer.Option(metavar="FILE", help="The year and one or more indices. Gaps are allowed.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="A folder for fit.json and fit.html.")]
FILES = ("fit.json", "fit.html")


def priors(given: list[str] | None, flag: str, example: str) -> dict[str, tuple[float, float]]:
    return assignments.read(given, flag, f"NAME=MEDIAN,SD, such as {example}", assignments.two_numbers(","))


def require_free(out: Path | None, overwrite: bool, *others: str) -> None:
    """`others` are the files that the command writes besides the usual ones."""
    if out:
        outputs.claim_folder(out, [*FILES, *others], overwrite)


def deliver(result: "Fit | Comparison", as_json: bool, out: Path | None) -> None:
    """Write the files, if asked, and print the result."""
    from contextlib import redirect_stdout

    from spatial_redfish.assessment.result import Fit
    from spatial_redfish.cli.terminal import show_json, show_table

    if out:
        from spatial_redfish.figures.reports.fit_report import write_fit_report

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
    for note in unwarned(note for fit in fits for note in fit.notes):
        print(f"Note: {note}")
    if out:
        print(f"Report: {out / FILES[1]}")

"""The command line. Commands are thin, and import what they need only when they run."""

import sys
import warnings

import typer

from spatial_redfish.cli import (
    advise,
    animate,
    condition,
    contraction,
    export,
    fit,
    geography,
    import_,
    init,
    mse,
    prepare,
    reference_points,
    report,
    run,
    survey,
    tune,
)
from spatial_redfish.cli.list import list_built_ins
from spatial_redfish.errors import InputError, InputWarning
from spatial_redfish.version import __version__

app = typer.Typer(
    help="Which harvest rule is safe for two redfish species that move, mix and contract?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("list")(list_built_ins)
app.command()(init.init)
app.command()(run.run)
app.command()(mse.mse)
app.command()(report.report)
app.command()(export.export)
app.command()(animate.animate)
app.command()(geography.geography)
app.command()(reference_points.reference_points)
app.command()(advise.advise)
app.command()(condition.condition)
app.command()(tune.tune)
app.command()(survey.survey)
app.command()(contraction.contraction)
app.add_typer(import_.app, name="import")
app.add_typer(fit.app, name="fit")
app.add_typer(prepare.app, name="prepare")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"spatial-redfish {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # Windows would write redirected text in a legacy code page
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}", file=sys.stderr)
            app(prog_name="spatial-redfish")
    except InputError as error:
        sys.exit(f"Error: {error}")

"""The command line. Commands are thin, and import what they need only when they run."""

import sys

import typer

from spatial_redfish.cli import (
    advising,
    animating,
    catalogue,
    conditioning,
    fit_length_based,
    fit_schaefer,
    fit_surba,
    fitting,
    mapping,
    preparing,
    simulating,
    surveying,
)
from spatial_redfish.errors import InputError
from spatial_redfish.version import __version__

app = typer.Typer(
    help="Which harvest rule is safe for two redfish species that move, mix and contract?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("list")(catalogue.list_built_ins)
app.command()(catalogue.init)
app.command()(simulating.run)
app.command()(simulating.mse)
app.command()(simulating.report)
app.command()(simulating.export)
app.command()(animating.animate)
app.command()(mapping.geography)
app.command()(catalogue.reference_points)
app.command()(advising.advise)
app.command()(conditioning.condition)
app.command()(conditioning.tune)
app.command()(surveying.survey)
app.command()(surveying.contraction)
fitting.app.command()(fit_schaefer.schaefer)
fitting.app.command()(fit_length_based.length_based)
fitting.app.command()(fit_surba.surba)
app.add_typer(fitting.app, name="fit")
app.add_typer(preparing.app, name="prepare")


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
        app(prog_name="spatial-redfish")
    except InputError as error:
        sys.exit(f"Error: {error}")

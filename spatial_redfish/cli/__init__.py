"""The command line. Commands are thin, and import what they need only when they run."""

import atexit
import gc
import re
import sys
import warnings
from collections.abc import Sequence
from copy import copy

import typer

from spatial_redfish import files, outputs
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


def _at_home(argument: str) -> str:
    """A shell leaves the ~ in --out=~/results as it is, and that of Windows leaves every one."""
    found = re.fullmatch(r"(--[\w-]+=)?(~(?:[/\\].*)?)", argument)
    return f"{found[1] or ''}{files.expanded(found[2])}" if found else argument


def _narrowed(first: Sequence[str]) -> typer.Typer:
    """With only the command that is asked for, if there is one, since Typer is slow to build them all."""
    only = copy(app)
    only.registered_groups = []
    only.registered_commands = [x for x in app.registered_commands if getattr(x.callback, "__name__", "") in first]
    return only if only.registered_commands and not only.registered_commands[0].name else app


def main() -> None:
    gc.set_threshold(1_000_000)  # collecting while the libraries load would take a fifth of a short run
    atexit.register(gc.freeze)  # and so would collecting at the end
    for stream in (sys.stdout, sys.stderr):  # Windows would write redirected text in a legacy code page
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with warnings.catch_warnings(), outputs.guarded():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}", file=sys.stderr)
            _narrowed(sys.argv[1:2])([_at_home(each) for each in sys.argv[1:]], prog_name="spatial-redfish")
    except InputError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: the memory ran out. Ask for fewer replicates or workers. A study keeps its finished pieces.")

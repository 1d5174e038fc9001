"""The command that writes results as CSV."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish.cli import options

if TYPE_CHECKING:
    pass


def export(
    folder: options.ResultsFolder,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the CSV files.")],
    variables: Annotated[
        str | None, typer.Option(metavar="A,B", help="By default ssb, catch, catch_limit and index.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write results as tidy CSV, one file for each variable."""
    from spatial_redfish.results.export import USUAL, export_csv
    from spatial_redfish.results.store import open_results

    chosen = options.names(variables, "--variables") or USUAL
    print(*export_csv(open_results(folder), out, variables=chosen, overwrite=overwrite), sep="\n")

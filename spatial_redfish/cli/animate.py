"""The command that makes animations."""

from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish.cli import options


def animate(
    folder: options.ResultsFolder,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A file ending in .gif or .mp4.")],
    second: Annotated[Path | None, typer.Argument(metavar="[DIR2]", help="Another, to show beside it.")] = None,
    years: Annotated[
        str | None,
        typer.Option(metavar="FIRST-LAST", help="By default, about sixty frames around the start of the projection."),
    ] = None,
    replicate: Annotated[int | None, typer.Option(metavar="N", help="Of a run; its first by default.")] = None,
    model: Annotated[str | None, typer.Option(metavar="A[,B]", help="Of a study; two go side by side.")] = None,
    procedure: Annotated[str | None, typer.Option(metavar="A[,B]", help="Of a study; two go side by side.")] = None,
    fps: Annotated[float, typer.Option(metavar="N", help="Frames a second.")] = 3,
    overwrite: options.Overwrite = False,
) -> None:
    """Animate maps of the fish and the fleet, a frame a season."""
    from spatial_redfish.cli.terminal import progress_bar
    from spatial_redfish.figures.animation import film

    with progress_bar("Drawing") as progress:
        film.animate(
            *filter(None, (folder, second)),
            out=out,
            years=options.years(years),
            replicate=replicate,
            model=options.names(model, "--model"),
            procedure=options.names(procedure, "--procedure"),
            fps=fps,
            overwrite=overwrite,
            progress=progress,
        )
    print(f"Animation of simulated data: {out}")

"""Fit a stock assessment model to your files. Each model is a command."""

import typer

from spatial_redfish.cli.fit import delay_difference, length_based, schaefer, surba

app = typer.Typer(help="Fit a stock assessment model to your files.", no_args_is_help=True, rich_markup_mode=None)
for command in (delay_difference.delay_difference, schaefer.schaefer, length_based.length_based, surba.surba):
    app.command()(command)

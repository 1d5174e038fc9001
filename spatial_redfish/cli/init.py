"""The command that prints a built-in for editing."""

from typing import Annotated

import typer


def init(name: Annotated[str, typer.Argument(help="A built-in scenario, study or procedure.")]) -> None:
    """Print a built-in as commented TOML, to save and edit."""
    from spatial_redfish.scenario.printing import template

    print(template(name), end="")

"""Commands that describe scenarios without running them."""

import re
from typing import Annotated

import typer

from spatial_redfish.cli import options


def list_built_ins() -> None:
    """Show the built-in scenarios, studies and procedures."""
    from spatial_redfish.cli.terminal import show_table
    from spatial_redfish.scenario import documents, printing

    def naturally(name: str) -> list[str]:
        return [part.zfill(9) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]

    for kind, title in zip(printing.KINDS, ("Scenarios", "Studies", "Procedures"), strict=True):
        known = documents.built_in(kind)
        rows = [(name, known[name].table["description"]) for name in sorted(known, key=naturally)]
        show_table(title, ("Name", "What it is"), rows, text_columns=2)


def init(name: Annotated[str, typer.Argument(help="A built-in scenario, study or procedure.")]) -> None:
    """Print a built-in as commented TOML, to save and edit."""
    from spatial_redfish.scenario.printing import template

    print(template(name), end="")


def reference_points(
    scenario: options.ScenarioName, as_json: options.Json = False, assignments: options.Set = None
) -> None:
    """Show unfished biomass and MSY by stock."""
    from spatial_redfish.cli.terminal import show_json, show_table
    from spatial_redfish.studies import single

    points = single.reference_points(scenario, overrides=options.overrides(assignments))
    if as_json:
        return show_json(points)
    rows = [
        (name, f"{p['ssb0']:.1f}", f"{p['u_msy']:.3f}", f"{p['msy']:.2f}", f"{p['ssb_msy']:.1f}")
        for name, p in points.items()
    ]
    show_table(f"Reference points of {scenario}", ("Stock", "SSB0, kt", "U_MSY", "MSY, kt", "SSB_MSY, kt"), rows)

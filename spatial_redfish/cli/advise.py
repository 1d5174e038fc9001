"""The command that applies a procedure to real indices."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from spatial_redfish.cli import options
from spatial_redfish.cli.table_options import reads_tables
from spatial_redfish.errors import InputError, unwarned


@reads_tables("index", "file", index="index_series", file="index_series")
def advise(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Indices: the year, and a column for each species.")
    ] = None,
    index: Annotated[Path | None, typer.Option(metavar="FILE", help="Another way to name the file.")] = None,
    procedure: Annotated[str, typer.Option(help="A built-in name or a TOML path.")] = "mp45",
    scenario: Annotated[
        str | None, typer.Option(help="The scenario that it was tested on, for its first year, species and unit.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(help="The year of the limit; by default the file's last plus one.")
    ] = None,
    last_limit: Annotated[
        float | None,
        typer.Option(help="The year before's total limit, or the rule's last, if this one moves from it or holds it."),
    ] = None,
    projection: Annotated[bool, typer.Option(help="Simulate the core models, to check J against them.")] = True,
    as_json: options.Json = False,
) -> None:
    """Set next year's catch limit from survey indices, and check for exceptional circumstances."""
    if (source := file or index) is None or (file and index):
        raise InputError("name one index file, as in: spatial-redfish advise index.csv")
    from spatial_redfish.advice.advise import advise as set_limit
    from spatial_redfish.cli.terminal import show_json

    found = set_limit(
        source, procedure=procedure, scenario=scenario, year=year, last_limit=last_limit, projection=projection
    )
    (show_json if as_json else _show)(found)


def _show(advice: dict[str, Any]) -> None:
    from spatial_redfish.cli.terminal import show_table

    steps = [(each["step"], each["value"]) for each in advice["working"]]
    if advice["limit_by_species_kt"]:
        steps.append(("Final limit by species, kt", advice["limit_by_species_kt"]))
    species = next((list(value) for _, value in steps if isinstance(value, dict)), [])
    rows = [
        (step, *(f"{value[name]:.3f}" for name in species), "")
        if isinstance(value, dict)
        else (step, *[""] * len(species), f"{value:.3f}")
        for step, value in steps
    ]
    show_table("Working", ("Step", *species, "Together"), rows)
    checks = advice["exceptional_circumstances"]
    print("Exceptional circumstances\n")
    for check in checks:
        print(f"  {check['name']}: {check['status']}\n      {check['reason']}")
    print()
    for note in unwarned(advice["notes"]):
        print(f"Note: {note}")
    limit = (
        "none, as it limits effort"
        if math.isnan(advice["catch_limit"])
        else f"{advice['catch_limit']:.3f} {advice['unit']}"
    )
    print(f"Catch limit for {advice['year']} under {advice['procedure']}: {limit}")
    if any(check["status"] == "triggered" for check in checks):
        print("Exceptional circumstances are triggered: review the procedure before using this limit.")

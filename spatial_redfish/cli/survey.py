"""The command that estimates biomass from survey tows."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish.cli import options
from spatial_redfish.cli.tow_options import STRATA_HELP, Columns, Divisions, read_survey

if TYPE_CHECKING:
    pass

BIOMASS_TABLE = {
    "year": ("Year", "d"),
    "biomass_kt": ("Biomass, kt", ",.2f"),
    "se_kt": ("Standard error", ",.2f"),
    "low_kt": ("95% from", ",.2f"),
    "high_kt": ("to", ",.2f"),
    "tows": ("Tows", "d"),
    "single_tow_strata": ("One-tow strata", "d"),
    "unfished_strata": ("Unfished strata", "d"),
    "fished_area_share": ("Area fished", ".0%"),
}


def survey(
    tows: Annotated[Path, typer.Argument(metavar="TOWS", help="One row for each tow, zeros included.")],
    strata: Annotated[Path, typer.Option(metavar="FILE", help=STRATA_HELP)],
    column: Columns = None,
    strata_column: Columns = None,
    divisions: Divisions = None,
    as_json: options.Json = False,
) -> None:
    """Estimate stratified swept-area biomass, with standard errors."""
    from spatial_redfish.cli.terminal import show_json, show_notes, show_table

    found = read_survey(tows, strata, column, strata_column, divisions)
    table, notes = found.biomass(), list(found.notes)
    if table["unfished_strata"].any():
        notes.append("An unfished stratum adds nothing, so a year with one is biased low.")
    if table["single_tow_strata"].any():
        notes.append("A stratum with one tow borrows the other strata's ratio of variance to mean square.")
    show_notes(notes)
    years = table.to_dict("records")
    if as_json:
        show_json(years)
    else:
        rows = [[format(year[key], form) for key, (_, form) in BIOMASS_TABLE.items()] for year in years]
        show_table("Swept-area biomass", [heading for heading, _ in BIOMASS_TABLE.values()], rows)

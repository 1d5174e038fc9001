"""The command that estimates biomass from survey tows."""

from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish.cli import options
from spatial_redfish.cli.table_options import reads_tables
from spatial_redfish.cli.tow_options import STRATA_HELP, Divisions, ForAll, StrataColumns, TowCatches, read_survey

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
    "filled_kt": ("Filled, kt", ",.2f"),
}


@reads_tables("tows", "strata", "tow_catches")
def survey(
    tows: Annotated[Path, typer.Argument(metavar="TOWS", help="One row for each tow, zeros included.")],
    strata: Annotated[Path, typer.Option(metavar="FILE", help=STRATA_HELP)],
    tow_catches: TowCatches = None,
    strata_column: StrataColumns = None,
    divisions: Divisions = None,
    distance: ForAll = None,
    wing_spread: ForAll = None,
    swept_area: ForAll = None,
    as_json: options.Json = False,
) -> None:
    """Estimate stratified swept-area biomass, with standard errors."""
    from spatial_redfish.cli.terminal import show_json, show_notes, show_table
    from spatial_redfish.tables.reading.messages import spans

    found = read_survey(tows, strata, tow_catches, strata_column, divisions, distance, wing_spread, swept_area)
    table, notes = found.biomass(), list(found.notes)
    if table["unfished_strata"].any():
        years = spans(table["year"][table["unfished_strata"] > 0])
        notes.append(
            f"Some strata were unfished in {years}. They add nothing to the biomass, which is then biased low. For a "
            "trend use the filled biomass (filled_kt), in which each takes its usual share."
        )
    if table["single_tow_strata"].any():
        notes.append("A stratum with one tow borrows the other strata's ratio of variance to mean square.")
    show_notes(notes)
    records = table.to_dict("records")
    if as_json:
        return show_json(records)
    shown = {key: each for key, each in BIOMASS_TABLE.items() if key != "filled_kt" or table["unfished_strata"].any()}
    rows = [[format(year[key], form) for key, (_, form) in shown.items()] for year in records]
    show_table("Swept-area biomass", [heading for heading, _ in shown.values()], rows)

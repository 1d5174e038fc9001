"""The options with which commands read survey tows."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish.cli import options
from spatial_redfish.cli.table_options import headings

if TYPE_CHECKING:
    from spatial_redfish.tables.tows.reader import TowSurvey

STRATA_HELP = "Each stratum and its area."
StrataColumns = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=HEADING", help="A heading of the strata, as in area_nmi2=Surface. Repeatable."),
]
Divisions = Annotated[
    str | None, typer.Option(metavar="A,B", help="Those to keep; 4R,4S,4T if all three have tows, and else all.")
]
TowCatches = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The tows' catches, if apart. A tow that is not in it caught none.")
]
ForAll = Annotated[str | None, typer.Option(metavar="SIZE", help="One for all tows, with its unit.")]


def read_survey(
    tows: Path,
    strata: Path,
    catches: Path | None,
    strata_column: list[str] | None,
    divisions: str | None,
    distance: str | None,
    wing_spread: str | None,
    swept_area: str | None,
) -> "TowSurvey":
    from spatial_redfish.tables.tows.reader import read_tows

    return read_tows(
        tows,
        strata=strata,
        catches=catches,
        divisions=options.names(divisions, "--divisions"),
        distance=distance,
        wing_spread=wing_spread,
        swept_area=swept_area,
        strata_names=headings(strata_column, "--strata-column"),
    )

"""The options with which commands read survey tows."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish.cli import assignments, options

if TYPE_CHECKING:
    from spatial_redfish.tables.survey_tows import TowSurvey

STRATA_HELP = "Each stratum and its area."
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=HEADING", help="A heading of yours, with its unit, as in catch_t=Poids. Repeatable."),
]
Divisions = Annotated[
    str | None, typer.Option(metavar="A,B", help="Those to keep; 4R,4S,4T if all three have tows, and else all.")
]


def read_survey(
    tows: Path, strata: Path, column: list[str] | None, strata_column: list[str] | None, divisions: str | None
) -> "TowSurvey":
    from spatial_redfish.tables.survey_tows import read_tows

    return read_tows(
        tows,
        strata=strata,
        divisions=options.names(divisions, "--divisions"),
        names=_headings(column, "--column"),
        strata_names=_headings(strata_column, "--strata-column"),
    )


def _headings(given: list[str] | None, flag: str) -> dict[str, str]:
    return assignments.read(given, flag, "NAME=HEADING, such as catch_kg=Poids", once=True)

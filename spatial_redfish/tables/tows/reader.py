"""Reading a survey's tows and strata."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.messages import Faults
from spatial_redfish.tables.reading.reader import Rows, lacking, locate, open_table
from spatial_redfish.tables.reading.table import Table, TableLike, as_table
from spatial_redfish.tables.tows import catches as tow_catches
from spatial_redfish.tables.tows import checks as tow_checks
from spatial_redfish.tables.tows import columns, stratified
from spatial_redfish.tables.tows import rows as tow_rows
from spatial_redfish.tables.tows import strata as stratum_tables
from spatial_redfish.tables.tows.rows import TowRows


@dataclass(frozen=True)
class TowSurvey:
    """The valid tows of one survey."""

    tows: pd.DataFrame
    """`year`, `stratum`, `catch_kg`, `swept_km2` and `density_kg_km2`, with `lat_deg`, `lon_deg`, `depth_m`,
    `division` and `vessel` if the file has them. The index is the file's row numbers. If the file gives densities,
    the catch and the swept area are NaN."""
    area_km2: pd.Series
    """By stratum."""
    notes: list[str]
    """What was left out or assumed, to be shown to the user."""
    file: str = "tows"

    def biomass(self) -> pd.DataFrame:
        """Swept-area biomass and its standard error, by year."""
        return stratified.by_year(self.tows, self.area_km2)


def read_tows(
    tows: TableLike,
    *,
    strata: TableLike,
    catches: TableLike | None = None,
    divisions: Sequence[str] | None = None,
    distance: str | None = None,
    wing_spread: str | None = None,
    swept_area: str | None = None,
    names: Mapping[str, str] | None = None,
    strata_names: Mapping[str, str] | None = None,
) -> TowSurvey:
    """Tows, zeros included, and the areas of their strata.

    Args:
        catches: the tows' catches, if they are in a table of their own. A tow that is not in it caught nothing.
        divisions: those to keep. By default 4R, 4S and 4T (Unit 1) if there are tows in all three, and else all.
        distance, wing_spread, swept_area: one value for all tows, with its unit, such as "41 ft".
        names, strata_names: the files' own headings, as in {"catch_kg": "Poids"}.
    """
    table, known = as_table(tows).naming(names), stratum_tables.read_strata(as_table(strata).naming(strata_names))
    given = zip(tow_rows.CONSTANT_COLUMNS, (swept_area, distance, wing_spread), strict=True)
    constants = {kind.name: tow_rows.quantity(text, kind) for kind, text in given if text is not None}
    faults = Faults(table.name)
    found = _rows(table, None if catches is None else as_table(catches), constants, faults)
    notes = found.rows.notes
    found.frame["stratum"] = stratum_tables.matched(found.frame["stratum"], known, notes)
    found = tow_checks.valid_only(found)
    found, kept = _in_divisions(found, known, [divisions] if isinstance(divisions, str) else divisions)
    for name, rows in found.frame[~found.frame["stratum"].isin(known.frame["stratum"])].groupby("stratum"):
        faults.add(rows.index, f"stratum '{name}' is not in {known.file}. Add it there, or correct it here.")
    tow_checks.check_measures(found, faults)
    faults.refuse()
    tow_checks.require_distinct(found)
    tow_checks.require_one_survey(found, tow_catches.pooled(found, table))
    frame = _with_density(found)
    tow_checks.doubt_odd_tows(found, frame["swept_km2"], frame["density_kg_km2"])
    area = stratum_tables.areas(known, kept, frame["stratum"])
    return TowSurvey(frame, area, notes + known.notes, table.name)


def _rows(table: Table, catches: Table | None, constants: Mapping[str, float], faults: Faults) -> TowRows:
    """One for each tow, with a catch and what it swept, or a density."""
    table.refuse("series")
    layout = open_table(table, columns.TOWS)
    places = locate(layout, columns.KEYS) | tow_rows.depth_column(layout)
    measure = {} if catches else tow_rows.catch_column(layout, table)
    if not (catches or measure):
        raise lacking(layout, columns.CATCH, " If the catches are in another table, add --tow-catches (catches=).")
    if columns.DENSITY not in measure.values():
        places |= tow_rows.effort_columns(layout, table, constants)
    elif constants:
        raise InputError(f"{table.name}: it gives densities, so it needs no {next(iter(constants))}. Leave that out.")
    found = tow_rows.read_rows(layout, places | measure, faults)
    found.rows.notes.extend(found.notes_on_columns())
    if catches:
        faults.refuse()
    found = tow_catches.joined(found, catches) if catches else tow_catches.one_row_each(found, table, faults)
    frame = found.frame.assign(**constants)
    if "speed" in frame:
        frame["distance"] = frame["speed"] * frame["duration"]
    return found.with_frame(frame)


def _in_divisions(tows: TowRows, strata: Rows, divisions: Sequence[str] | None) -> tuple[TowRows, pd.DataFrame]:
    """The tows and the strata of the chosen divisions."""
    frame, known = tows.frame, strata.frame
    if "division" not in frame and "division" in known:
        frame = frame.assign(division=frame["stratum"].map(known.set_index("stratum")["division"]).fillna(""))
    tows = tows.with_frame(frame)
    written = frame.assign(division=frame["division"].str.upper()) if "division" in frame else frame
    wanted = stratum_tables.chosen_divisions(tows.rows, written, None if divisions is None else list(divisions))
    if not wanted:
        return tows, known
    tows = tow_checks.keep(tows, written["division"].isin(wanted), f"the division is not one of {', '.join(wanted)}")
    inside = (
        known["division"].str.upper().isin(wanted) if "division" in known else ~known["stratum"].isin(frame["stratum"])
    )
    return tows, known[inside | known["stratum"].isin(tows.frame["stratum"])]


def _with_density(tows: TowRows) -> pd.DataFrame:
    frame = tows.frame
    found = frame.filter(["year", "stratum", "division", "lat_deg", "lon_deg", "depth"]).rename(
        columns={"depth": "depth_m"}
    )
    for name in tows.of(columns.VESSEL)[:1]:
        found["vessel"] = frame[name]
    if "density" in frame:
        return found.assign(catch_kg=np.nan, swept_km2=np.nan, density_kg_km2=frame["density"])
    swept = frame["swept_area"] if "swept_area" in frame else frame["distance"] * frame["wing_spread"]
    return found.assign(catch_kg=frame["catch"], swept_km2=swept, density_kg_km2=frame["catch"] / swept)

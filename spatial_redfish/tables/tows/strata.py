"""Reading a survey's strata, and matching tows to them."""

import pandas as pd

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.tables.reading.messages import Faults
from spatial_redfish.tables.reading.reader import Rows, convert, locate, open_table
from spatial_redfish.tables.reading.table import Table
from spatial_redfish.tables.series.totals import is_total, tolerance
from spatial_redfish.tables.tows.columns import STRATA

UNIT_1_DIVISIONS = ("4R", "4S", "4T")


def read_strata(table: Table) -> Rows:
    """An area may be missing, until a tow needs it."""
    table.refuse("series", "sum")
    layout = open_table(table, STRATA)
    strata, faults = convert(layout, places := locate(layout, STRATA)), Faults(layout.file)
    frame = strata.frame
    frame["stratum"] = _tidy(frame["stratum"])
    strata.require_unique(["stratum"])
    faults.add(frame.index[frame["area"] == 0], "the area is zero. Correct it, or delete the stratum and its tows.")
    faults.refuse()
    strata.notes.extend(layout.unread(places))
    return strata


def _tidy(names: pd.Series) -> pd.Series:
    """Without the letter case, or the decimal zero that a spreadsheet may add."""
    return names.str.upper().str.replace(r"^(\d+)[.,]0$", r"\1", regex=True)


def matched(names: pd.Series, strata: Rows, notes: list[str]) -> pd.Series:
    """The tows' strata as the table of strata spells them. A spreadsheet may have dropped leading zeros from either."""
    names, known = _tidy(names), strata.frame["stratum"]
    bare = known.str.lstrip("0")
    spelling = pd.Series(known.to_numpy(), bare)[~bare.duplicated(keep=False).to_numpy()]
    found = names.where(names.isin(known) | (names == ""), names.str.lstrip("0").map(spelling)).fillna(names)
    for row in names.index[found != names][:1]:
        notes.append(f"Strata were matched without their leading zeros, as '{names[row]}' to '{found[row]}'.")
    return found


def areas(strata: Rows, kept: pd.DataFrame, towed: pd.Series) -> pd.Series:
    """By stratum, of the rows `kept`. One that was never fished goes if it has no area, or is a total."""
    idle, area, faults = ~kept["stratum"].isin(towed), kept["area"], Faults(strata.file)
    faults.add(kept.index[area.isna() & ~idle], "the area is missing. Fill it in, or leave out that stratum's tows.")
    faults.refuse()
    every, slack = strata.frame["area"], tolerance(area.to_numpy(), len(strata.frame))
    adds_up = (abs(every.sum() - 2 * area) <= slack) & (len(every) > 2)
    is_sum = idle & (adds_up | kept["stratum"].map(lambda name: is_total(name) or "TOTAL" in name))
    for row in kept.index[gone := is_sum | area.isna()]:
        reason = "is a total" if is_sum[row] else "has no area and no tow"
        strata.notes.append(f"{strata.file}: row {row}: '{kept.at[row, 'stratum']}' {reason}, so it was left out.")
    kept = kept[~gone]
    return kept.set_index("stratum")["area"].rename("area_km2")


def chosen_divisions(tows: Rows, frame: pd.DataFrame, divisions: list[str] | None) -> list[str]:
    """None if every tow is kept."""
    present = sorted(set(frame.get("division", pd.Series())) - {""})
    if divisions is None and not set(UNIT_1_DIVISIONS) <= set(present):
        return []
    wanted = [name.upper() for name in divisions or UNIT_1_DIVISIONS]
    for name in wanted:
        if name not in present:
            raise InputError(f"{tows.file}: no valid tow is in division '{name}'. {suggest(name, present)}")
    faults = Faults(tows.file)
    faults.add(frame.index[frame["division"] == ""], "the division is not known. Fill it in, or correct the stratum.")
    faults.refuse()
    return wanted

"""Reading a survey's tows and strata."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.tables import stratified
from spatial_redfish.tables.columns import KILOTONNES, YEAR, Column
from spatial_redfish.tables.layout import find_layout
from spatial_redfish.tables.reading import Table, read_table
from spatial_redfish.tables.sources import TableLike

KM_PER_NAUTICAL_MILE = 1.852
UNIT_1_DIVISIONS = ("4R", "4S", "4T")
KILOGRAMS = {"kg": 1.0} | {unit: factor / KILOTONNES["kg"] for unit, factor in KILOTONNES.items()}
KILOMETRES = {
    "km": 1.0,
    "m": 1e-3,
    "ft": 0.3048e-3,
} | dict.fromkeys(("nmi", "nautical_miles", "milles_marins"), KM_PER_NAUTICAL_MILE)
SQUARE_KILOMETRES = {"km2": 1.0, "m2": 1e-6, "ha": 1e-2, "nmi2": KM_PER_NAUTICAL_MILE**2}

STRATUM = Column("stratum", ("strate", "strata"), "text")
DIVISION = Column("division", ("div",), "text", required=False, gaps=True)
STRATA = [STRATUM, Column("area", ("superficie", "aire"), least=0, units=SQUARE_KILOMETRES), DIVISION]
CATCH = Column("catch", ("capture", "captures", "prise", "prises"), gaps=True, least=0, units=KILOGRAMS)
CALIBRATED = replace(CATCH, name="catch_teleost_equiv", aliases=())
FLAGS = ("tow_type_code", "any_catch_record")
"""Where a file has these, only tows with a 1 in each are valid."""
IDENTITY = ("date", "vessel", "station")
TOWS = [
    YEAR,
    replace(STRATUM, gaps=True),
    DIVISION,
    Column("distance", gaps=True, least=0, units=KILOMETRES),
    Column("wing_spread", ("ouverture",), gaps=True, least=0, units=KILOMETRES),
    Column("lat_deg", ("lat", "latitude"), required=False, gaps=True, least=-90, most=90),
    Column("lon_deg", ("lon", "long", "longitude"), required=False, gaps=True, least=-180, most=360),
    Column("depth_m", ("profondeur_m",), required=False, gaps=True),
    *(Column(name, kind="integer", required=False) for name in FLAGS),
    *(Column(name, kind="text", required=False, gaps=True) for name in IDENTITY),
]


@dataclass(frozen=True)
class TowSurvey:
    """The valid tows of one survey."""

    tows: pd.DataFrame
    """`year`, `stratum`, `catch_kg`, `swept_km2` and `density_kg_km2`, with `lat_deg`, `lon_deg`, `depth_m`,
    `division` and `vessel` if the file has them. The index is the file's row numbers."""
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
    divisions: Sequence[str] | None = None,
    names: Mapping[str, str] | None = None,
    strata_names: Mapping[str, str] | None = None,
) -> TowSurvey:
    """Tows, zeros included, and the areas of their strata.

    Args:
        divisions: those to keep. By default 4R, 4S and 4T (Unit 1) if there are tows in all three, and else all.
        names, strata_names: the files' own headings, as in {"catch_kg": "Poids"}.
    """
    layout = read_table(strata, STRATA, names=strata_names)
    layout.frame["stratum"] = _labels(layout.frame["stratum"])
    layout.require_unique(["stratum"])
    for row in layout.frame.index[layout.frame["area"] == 0][:1]:
        raise layout.error(row, "the area is zero. Correct it, or delete the stratum and its tows.")
    table = _read(tows, dict(names or {}))
    table.notes.extend(layout.notes)
    frame, known = table.frame, layout.frame.set_index("stratum")
    frame["stratum"] = _labels(frame["stratum"])
    if "station" in frame and (frame["station"] != "").all():
        table.require_unique([name for name in ("year", "stratum", *IDENTITY) if name in frame])
    for flag in FLAGS:
        if flag in frame:
            frame = _keep(table, frame, frame[flag] == 1, f"{flag} is not 1")
    if "division" not in frame and "division" in known:
        frame = frame.assign(division=frame["stratum"].map(known["division"]))
    frame, known = _in_divisions(table, frame, known, divisions)
    _require_usable(table, frame, layout)
    swept = frame["distance"] * frame["wing_spread"]
    frame = frame.assign(catch_kg=frame["catch"], swept_km2=swept, density_kg_km2=frame["catch"] / swept)
    frame = frame.drop(columns=["catch", "distance", "wing_spread", "date", "station", *FLAGS], errors="ignore")
    return TowSurvey(frame, known["area"].rename("area_km2"), table.notes, table.file)


def _read(source: TableLike, names: dict[str, str]) -> Table:
    """A catch that is calibrated between vessels is preferred, unless the user names another."""
    if not any(map(CATCH.matches, names)):
        headings = find_layout(source, [*TOWS, CATCH, CALIBRATED], names).headings
        for heading in [each for each in headings if CALIBRATED.matches(each)][:1]:
            table = read_table(source, [*TOWS, CALIBRATED], names=names)
            table.notes.append(f"{table.file}: the catch is '{heading}'.")
            return replace(table, frame=table.frame.rename(columns={CALIBRATED.name: "catch"}))
    return read_table(source, [*TOWS, CATCH], names=names)


def _labels(strata: pd.Series) -> pd.Series:
    """Without the letter case, or the decimal zero that a spreadsheet may add."""
    return strata.str.upper().str.replace(r"^(\d+)[.,]0$", r"\1", regex=True)


def _keep(table: Table, frame: pd.DataFrame, kept: pd.Series, reason: str) -> pd.DataFrame:
    if not kept.any():
        raise InputError(f"{table.file}: no tow is left: in each, {reason}. Correct that column, or delete it.")
    if len(rows := frame.index[~kept]):
        table.notes.append(f"{table.file}: tows left out because {reason}: {len(rows)}, from row {rows[0]}.")
    return frame[kept]


def _in_divisions(
    table: Table, frame: pd.DataFrame, strata: pd.DataFrame, divisions: Sequence[str] | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tows and the strata of the chosen divisions."""
    written = frame.get("division", pd.Series("", frame.index)).fillna("").str.upper()
    present = sorted(set(written) - {""})
    if divisions is None and not set(UNIT_1_DIVISIONS) <= set(present):
        return frame, strata
    wanted = [name.upper() for name in ([divisions] if isinstance(divisions, str) else divisions or UNIT_1_DIVISIONS)]
    for name in wanted:
        if name not in present:
            raise InputError(f"{table.file}: no valid tow is in division '{name}'. {suggest(name, present)}")
    for row in frame.index[written == ""][:1]:
        raise table.error(row, "the division is not known. Fill it in, or correct the stratum.")
    kept = _keep(table, frame, written.isin(wanted), f"the division is not one of {', '.join(wanted)}")
    if "division" in strata:
        inside = strata["division"].str.upper().isin(wanted)
    else:
        inside = ~strata.index.isin(frame["stratum"])
    return kept, strata[inside | strata.index.isin(kept["stratum"])]


def _require_usable(table: Table, frame: pd.DataFrame, strata: Table) -> None:
    for row in frame.index[~frame["stratum"].isin(strata.frame["stratum"])][:1]:
        name = frame.at[row, "stratum"]
        raise table.error(row, f"stratum '{name}' is not in {strata.file}. Add it there, or correct it here.")
    for row in frame.index[frame["catch"].isna()][:1]:
        raise table.error(row, "the catch is missing. Write 0 if nothing was caught, or delete the row.")
    for name in ("distance", "wing_spread"):
        for row in frame.index[~(frame[name] > 0)][:1]:
            raise table.error(row, f"the {name} is missing or zero. Fill it in, or delete the row.")

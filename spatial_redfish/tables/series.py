"""Yearly catches and indices, in long form or with one column for each series."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.tables import numerals
from spatial_redfish.tables.columns import KILOTONNES, YEAR, Column, plain, split_unit
from spatial_redfish.tables.layout import Layout, find_layout
from spatial_redfish.tables.reading import Table, convert, locate
from spatial_redfish.tables.sources import TableLike

LABELS = [
    Column(name, aliases, "text", required=False, gaps=True)
    for name, aliases in {
        "series": ("série", "name", "nom"),
        "survey": ("relevé",),
        "species": ("espèce", "espèces"),
        "stock": (),
        "region": (),
        "area": ("zone",),
        "division": ("div", "nafo division"),
        "season": ("saison",),
        "month": ("mois",),
        "gear": ("engin",),
        "fleet": ("flotte", "flottille"),
        "country": ("pays",),
    }.items()
]
"""Columns that tell one series from another."""
UNIT = Column("unit", ("units", "unité", "unités"), "text", required=False, gaps=True)
MANAGEMENT_UNIT = Column("management_unit", kind="text", required=False, gaps=True)
"""A column headed "unit" that holds numbers, as in Unit 1."""
CV = Column("cv", required=False, gaps=True, least=0)
CATCH_WORDS = {"catch", "catches", "landings", "capture", "captures", "prises", "debarquements"}
INDEX_WORDS = {"index", "indice", "cpue", "pue", "biomass", "biomasse", "abundance", "abondance", "per", "par", "rate"}
OTHER_WORDS = {"cv", "se", "sd", "lower", "upper", "coverage", "effort", "code", "id", "tac", "quota", "date"}
"""A heading with one of these is neither a catch nor an index."""
REMARKS = {"note", "notes", "comment", "comments", "commentaire", "commentaires", "remarks", "remarques", "source"}


@dataclass(frozen=True)
class Series:
    """One yearly series, in order of year and without its missing years."""

    heading: str
    """Plain, and without its unit."""
    labels: dict[str, str]
    in_kt: bool
    """Whether the file stated a unit of mass. If not, values are as written."""
    years: np.ndarray
    values: np.ndarray
    rows: np.ndarray
    cv: np.ndarray | None
    name: str


@dataclass(frozen=True)
class Yearly:
    file: str
    series: list[Series]
    last_year: int
    """Of any row, even one whose values are missing."""
    notes: list[str]

    def frame(self) -> pd.DataFrame:
        """Years by series; NaN where a series has no value."""
        return pd.DataFrame({each.name: pd.Series(each.values, each.years) for each in self.series}).sort_index()


def read_catches(
    source: TableLike, *, names: Mapping[str, str] | None = None, unit: str | None = None, any_unit: bool = False
) -> Yearly:
    """Catches in kt. `unit`, a key of KILOTONNES, is for a file that states none.

    Otherwise such a file is refused, unless `any_unit` keeps its values as written.
    """
    layout, keys, words = _candidates(source, names)
    named = [n for n in words if words[n] & CATCH_WORDS and not words[n] & INDEX_WORDS]
    places = named or [n for n in words if not words[n] & INDEX_WORDS]
    parts = [n for n in places if not words[n] & {"total", "totaux"}]
    found = _collect(layout, keys, parts if len(parts) > 1 else places, "catches", unit)
    for each in found.series:
        if not (each.in_kt or any_unit):
            raise InputError(
                f"{found.file}: row {each.rows[0]}: '{each.name}' has no known unit. End its heading in _t or _kt."
            )
    return found


def read_indices(source: TableLike, *, names: Mapping[str, str] | None = None) -> Yearly:
    """Indices: in kt where the file states a unit of mass, and otherwise as written."""
    layout, keys, words = _candidates(source, names)
    places = [n for n in words if words[n] & INDEX_WORDS or not words[n] & CATCH_WORDS]
    return _collect(layout, keys, places, "indices", None)


def _candidates(
    source: TableLike, names: Mapping[str, str] | None
) -> tuple[Layout, dict[int, Column], dict[int, set[str]]]:
    """The layout, its columns that are not series, and the words of the headings of those that may be."""
    layout = find_layout(source, [YEAR], names or {})
    keys, words = locate(layout, [YEAR, UNIT, CV, *LABELS]), {}
    for n, heading in enumerate(layout.headings):
        numbers = [cells[n] for _, cells in layout.rows if numerals.is_number(cells[n])]
        if n in keys and keys[n].name == "survey" and len(set(numbers)) > max(len(layout.rows) / 2, 2):
            del keys[n]  # it holds a survey's index, not its name
        if keys.get(n) is UNIT and numbers and len(numbers) == len(layout.rows):
            keys[n] = MANAGEMENT_UNIT
        found = set(plain(heading).split("_"))
        texts = [str(cells[n]) for _, cells in layout.rows if not numerals.is_missing(cells[n])]
        numeric = numbers or not texts or any(re.match(r"[<>~$]?[\d.,]+(\s|[*%]|$)", text) for text in texts)
        if n not in keys and heading and numeric and not found & (OTHER_WORDS | REMARKS):
            words[n] = found
    return layout, keys, words


def _collect(layout: Layout, keys: dict[int, Column], places: list[int], what: str, unit: str | None) -> Yearly:
    where, headings = f"{layout.file}: row {layout.header_row}", layout.headings
    if not places:
        raise InputError(f"{where}: no column holds {what}. Add one, with numbers, beside the year.")
    split = {n: split_unit(headings[n], KILOTONNES) for n in places}
    first: dict[str, int] = {}
    for n in places:
        if (other := first.setdefault(split[n][0], n)) != n:
            raise InputError(f"{where}: '{headings[other]}' and '{headings[n]}' are the same series. Keep one.")
    table = convert(layout, keys | {n: Column(str(n), gaps=True, least=0) for n in places})
    for n in places:
        if table.frame[str(n)].isna().all():
            raise InputError(f"{where}: '{headings[n]}' has no values. Fill the column in, or delete it.")
    if MANAGEMENT_UNIT.name in table.frame:
        table.frame[MANAGEMENT_UNIT.name] = "unit" + table.frame[MANAGEMENT_UNIT.name]
    labels = [column.name for column in (*LABELS, MANAGEMENT_UNIT) if column.name in table.frame]
    table = one_spelling(table, labels)
    table.require_unique(["year", *labels])
    frame, series = table.frame.sort_values("year"), []
    for key, group in frame.groupby(labels, sort=True) if labels else [((), frame)]:
        for n in places:
            if len(known := group.dropna(subset=str(n))):
                heading, stated = split[n]
                factors = _factors(table, known, stated, unit)
                name = " ".join(filter(None, [*key, heading if len(places) > 1 else ""])) or heading or headings[n]
                values = known[str(n)].to_numpy() * (1 if factors is None else factors)
                cv = known["cv"].to_numpy() if "cv" in known and len(places) == 1 else None
                named, years = dict(zip(labels, key, strict=True)), known["year"].to_numpy()
                series.append(Series(heading, named, factors is not None, years, values, known.index.values, cv, name))
    unread = [
        f"'{each}'" if each else f"number {n + 1}" for n, each in enumerate(headings) if n not in {*keys, *places}
    ]
    notes = [f"{table.file}: columns not read as {what}: {', '.join(unread)}."] if unread else []
    return Yearly(table.file, series, int(frame["year"].max()), table.notes + notes)


def one_spelling(table: Table, labels: list[str]) -> Table:
    """Labels that differ only in letter case, accents or punctuation take the first one's spelling."""
    frame = table.frame.copy()
    for label in labels:
        first: dict[str, str] = {}
        frame[label] = frame[label].map({text: first.setdefault(plain(text), text) for text in frame[label].unique()})
        for row in frame.index[frame[label] == ""][:1] if len(first) > 1 else []:
            raise table.error(row, f"the {label} is missing. Fill it in, in every row.")
    return replace(table, frame=frame)


def _factors(table: Table, rows: pd.DataFrame, stated: str | None, default: str | None) -> np.ndarray | None:
    """To kt, for each row of one series; None if it is not in a unit of mass."""
    written = [plain(each) for each in rows["unit"]] if "unit" in rows else [""] * len(rows)
    units = [each or stated or default or "" for each in written]
    for row, unit in zip(rows.index, units, strict=True):
        if stated and KILOTONNES.get(unit, KILOTONNES[stated]) != KILOTONNES[stated]:
            raise table.error(row, f"the unit is '{unit}', but the heading says '{stated}'. Correct one of them.")
        if unit != units[0] and not (unit in KILOTONNES and units[0] in KILOTONNES):
            raise table.error(row, f"the unit changes from '{units[0]}' to '{unit}'. Give each series one unit.")
    unit_of = [unit if unit in KILOTONNES else stated for unit in units]
    return np.array([KILOTONNES[unit] for unit in unit_of if unit]) if unit_of[0] else None

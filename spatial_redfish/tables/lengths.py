"""Numbers at length: in long form, or with one column for each year or for each length."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.tables.columns import YEAR, Column, plain
from spatial_redfish.tables.layout import Layout, find_layout
from spatial_redfish.tables.reading import Table, convert, locate
from spatial_redfish.tables.series import LABELS, one_spelling
from spatial_redfish.tables.sources import TableLike

LONGEST_CM = 150
"""For headings without a unit. Longer ones are probably in millimetres."""
CENTIMETRES = {"cm": 1.0, "mm": 0.1}
LENGTH = Column(
    "length",
    ("len", "length class", "longueur", "classe de longueur", "taille", "fork length", "longueur à la fourche"),
    least=0,
    units=CENTIMETRES,
)
SERIES = [*LABELS, *(Column(name, also, "text", False, True) for name, also in (("source", ()), ("sex", ("sexe",))))]
"""The vessel is not among them: a survey stays one series when its vessel changes."""
NUMBER_WORDS = {"number", "numbers", "n", "count", "frequency", "freq", "abundance", "proportion", "value"}
NUMBER_WORDS |= {"nombre", "nombres", "nb", "effectif", "effectifs", "frequence", "abondance", "valeur"}
NUMBERED = re.compile(r"(?:x|y|l|len|length|year)?[ _]?(\d+(?:[.,]\d+)?)[ _]?(cm|mm)?", re.IGNORECASE)


@dataclass(frozen=True)
class Lengths:
    """Numbers at length, in the file's own unit of number."""

    file: str
    frame: pd.DataFrame
    """`series`, `year`, `length_cm` and `number`, sorted. A file without labels has the one series 'all'."""
    notes: list[str]

    def matrices(self) -> dict[str, pd.DataFrame]:
        """Years by length classes, for each series. A class that a sampled year lacks is zero."""
        return {
            str(name): rows.pivot(index="year", columns="length_cm", values="number").fillna(0.0)
            for name, rows in self.frame.groupby("series")
        }


def read_lengths(source: TableLike, *, names: Mapping[str, str] | None = None) -> Lengths:
    """`names` gives the file's own headings, as in {"length_mm": "LT", "number": "Total"}."""
    layout = find_layout(source, [YEAR, LENGTH], names or {})
    present = [column for column in (YEAR, LENGTH) if any(map(column.matches, layout.headings))]
    keys = locate(layout, [*present, *SERIES])
    places = _long(layout, keys) if len(present) == 2 else _wide(layout, by_year=LENGTH in present)
    table = convert(layout, keys | {n: Column(str(n), gaps=True, least=0) for n in places})
    labels = [column.name for column in SERIES if column.name in table.frame]
    table = one_spelling(table, labels)
    table.require_unique([*labels, *(column.name for column in present)])
    if unread := [f"'{each or n + 1}'" for n, each in enumerate(layout.headings) if n not in keys and n not in places]:
        table.notes.append(f"{table.file}: columns not read: {', '.join(unread)}.")
    if len(present) == 1 and YEAR in present and not any(plain(layout.headings[n]).endswith("m") for n in places):
        table.notes.append(f"{table.file}: the headings were read as lengths in cm.")
    return Lengths(table.file, _stacked(table, labels, places), table.notes)


def _long(layout: Layout, keys: Mapping[int, Column]) -> dict[int, dict[str, float]]:
    """The column whose name says that it holds numbers, or else the only other one."""
    others = {n: set(plain(each).split("_")) for n, each in enumerate(layout.headings) if each and n not in keys}
    places = [n for n in others if others[n] == {"number"}] or [n for n in others if others[n] & NUMBER_WORDS]
    if len(places := places or list(others)) != 1:
        found = f"{' and '.join(repr(layout.headings[n]) for n in places)} could each hold" if places else "none holds"
        raise InputError(
            f"{layout.file}: row {layout.header_row}: of the columns, {found} the numbers at length. "
            "Name one column 'number', and tell series apart in a column 'series'."
        )
    return {places[0]: {}}


def _wide(layout: Layout, *, by_year: bool) -> dict[int, dict[str, float]]:
    """The year or the length that each column stands for."""
    where, what = f"{layout.file}: row {layout.header_row}", "year" if by_year else "length"
    first: dict[float, int] = {}
    for n, heading in enumerate(layout.headings):
        if not (found := NUMBERED.fullmatch(heading)):
            if re.match(r"[<>≤≥]?\s*\d", heading):
                raise InputError(f"{where}: '{heading}' is not one {what}. Head the column with a single number.")
            continue
        value = round(float(found[1].replace(",", ".")) * CENTIMETRES[(found[2] or "cm").lower()], 6)
        if by_year and not (value.is_integer() and YEAR.least <= value <= YEAR.most):
            raise InputError(f"{where}: '{heading}' is not a year. Write years with four digits.")
        if not by_year and not found[2] and value > LONGEST_CM:
            raise InputError(f"{where}: '{heading}' has no unit. End every length in cm or mm, as in '{heading} mm'.")
        if first.setdefault(value, n) != n:
            raise InputError(f"{where}: the {what} {heading} heads two columns. Keep one of them, or combine them.")
    if not first:
        name = "year" if by_year else "length_cm"
        raise InputError(f"{where}: there is no column '{name}', nor one for each {what}. Add either.")
    return {n: {what: value} for value, n in first.items()}


def _stacked(table: Table, labels: list[str], places: Mapping[int, Mapping[str, float]]) -> pd.DataFrame:
    wide = table.frame
    series = [" ".join(filter(None, key)) or "all" for key in wide[labels].to_numpy()]
    keys = wide.filter(["year", "length"]).assign(series=series)
    frame = pd.concat([keys.assign(number=wide[str(n)], **fixed) for n, fixed in places.items()])
    if (missing := frame["number"].isna()).all():
        raise InputError(f"{table.file}: row {wide.index[0]}: every number is missing. Fill them in.")
    if missing.any():
        table.notes.append(
            f"{table.file}: missing numbers: {missing.sum()}, from row {frame.index[missing].min()}. "
            "They count as no fish, unless the whole year is missing."
        )
    frame = frame[~missing].assign(length_cm=lambda rows: rows["length"].round(6)).astype({"year": int})
    order = ["series", "year", "length_cm"]
    return frame[[*order, "number"]].sort_values(order, ignore_index=True)

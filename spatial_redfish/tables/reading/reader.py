"""The one reader of users' tables: callers state the columns that they want."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError, doubt, suggest
from spatial_redfish.tables.reading import filters, numerals
from spatial_redfish.tables.reading.columns import Column, plain, split_unit
from spatial_redfish.tables.reading.header import find_layout
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import Faults, quoted, some
from spatial_redfish.tables.reading.sources import Cell, as_text
from spatial_redfish.tables.reading.table import Table, TableLike, as_table
from spatial_redfish.tables.reading.units import SHARES, usual_names

NINES = re.compile(r"9{3,}(\.9+)?")
"""A usual code for a missing value."""


@dataclass(frozen=True)
class Rows:
    """Checked and converted columns."""

    layout: Layout
    frame: pd.DataFrame
    """The wanted columns that the file has, under the caller's names, indexed by the file's row numbers."""
    notes: list[str]
    """What was skipped or assumed, to be shown to the user."""

    @property
    def file(self) -> str:
        return self.layout.file

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.file}: row {row}: {message}")

    def require_unique(self, keys: Sequence[str]) -> None:
        """Refuse rows that agree in all of these columns."""
        values, faults = self.frame[list(keys)], Faults(self.file)
        if not values.duplicated().any():
            return
        first: dict[tuple, int] = {}
        pairs = []
        for n, (row, *key) in enumerate(values.itertuples(name=None)):
            if (earlier := first.setdefault(tuple(key), n)) != n:
                pairs.append((row, values.index[earlier], key))
        cure = self._telling_apart(*pairs[0][:2]) or "Keep one of them, or combine them."
        for n, (row, other, key) in enumerate(pairs):
            what = ", ".join(f"{name} {value}" for name, value in zip(keys, key, strict=True) if value != "")
            faults.add([row], f"{what} is also in row {other}." + f" {cure}" * (n == 0))
        faults.refuse()

    def _telling_apart(self, one: int, other: int) -> str:
        cells = dict(self.layout.rows)
        for n, heading in enumerate(self.layout.written):
            if heading and cells[one][n] != cells[other][n] and not numerals.is_number(cells[one][n]):
                return f"They differ in '{heading}'. Keep one, as with --where '{heading}={cells[one][n]}' (where=)."
        return ""

    def one_spelling(self, labels: Sequence[str]) -> "Rows":
        """Labels that differ only in letter case, accents or punctuation take the first one's spelling."""
        frame, faults = self.frame.copy(), Faults(self.file)
        for label in labels:
            first: dict[str, str] = {}
            frame[label] = frame[label].map({x: first.setdefault(plain(x), x) for x in frame[label].unique()})
            if len(first) > 1:
                faults.add(frame.index[frame[label] == ""], f"the {label} is missing. Fill it in, in every row.")
        faults.refuse()
        return replace(self, frame=frame)


def read_table(source: TableLike, columns: Sequence[Column], *, names: Mapping[str, str] | None = None) -> Rows:
    """Read `columns` from a text file, an .xlsx workbook or a DataFrame.

    `names` is the user's own mapping from a wanted name to the file's heading. A wanted name may end
    in a unit: {"catch_t": "Total"} says that the column Total holds the catch, in tonnes.
    """
    table = as_table(source).naming(names)
    table.refuse("series", "sum")
    layout = open_table(table, columns)
    places = locate(layout, columns)
    rows = convert(layout, places)
    rows.notes.extend(layout.unread(places))
    return rows


def open_table(table: Table, columns: Sequence[Column]) -> Layout:
    """For a table in which only `columns` can be read. A column that the user maps displaces any that looks like it."""
    names = table.columns
    for name in names:
        if not any(column.matches(name) for column in columns):
            cure = _unit_cure(name, columns) or suggest(name, [column.name for column in columns])
            raise InputError(f"{table.name}: no column '{name}' is read. {cure}")
    layout = find_layout(table, columns)
    filters.require_ignored_columns(layout, table)
    mapped = [column for column in columns if any(map(column.matches, names))]
    theirs = {n for heading in names.values() for n in layout.find(heading)}
    displaced = [n not in theirs and any(each.matches(x) for each in mapped) for n, x in enumerate(layout.headings)]
    return replace(layout, headings=["" if out else x for x, out in zip(layout.headings, displaced, strict=True)])


def locate(layout: Layout, columns: Sequence[Column]) -> dict[int, Column]:
    """The wanted columns by their positions."""
    found = {}
    for column in columns:
        places = [n for n, heading in enumerate(layout.headings) if column.matches(heading)]
        if len(places) > 1:
            both = " and ".join(f"'{layout.headings[n]}'" for n in places)
            raise InputError(f"{layout.where}: {both} could each be the {column.name}. Ignore all but one (--ignore).")
        if places:
            found[places[0]] = column
        elif column.required:
            raise lacking(layout, column)
    return found


def lacking(layout: Layout, column: Column, otherwise: str = "") -> InputError:
    name = "_".join([column.name, *list(column.units)[:1]])
    cure = f"Give one that name, or say which it is with --column {name}=HEADING (columns=).{otherwise}"
    for heading in [each for each in layout.headings if column.resembles(each)][:1]:
        cure = f"If it is '{heading}', its unit is not known: the units are {usual_names(column.units)}. {cure}"
    return InputError(
        f"{layout.where}: there is no column '{column.name}' among {some(filter(None, layout.written), 20)}. {cure}"
    )


def _unit_cure(name: str, columns: Sequence[Column]) -> str:
    return next((f"The units of {x.name} are {usual_names(x.units)}." for x in columns if x.resembles(name)), "")


def convert(layout: Layout, columns: Mapping[int, Column], faults: Faults | None = None) -> Rows:
    """With `faults`, bad cells are added to them and their rows left out, so that the caller can look for more."""
    notes, numeric = list(layout.notes), [n for n, column in columns.items() if column.kind != "text"]
    written = ((row, cells[n]) for row, cells in layout.rows for n in numeric)
    mark = numerals.decimal_mark(layout.file, written, layout.separator, notes)
    factors = {n: _factor(layout, n, column, notes) for n, column in columns.items()}
    found, sound = faults or Faults(layout.file), []
    for row, cells in layout.rows:
        values = []
        for n, column in columns.items():
            try:
                values.append(_value(cells[n], column, mark, factors[n]))
            except InputError as error:
                found.add([row], str(error), layout.written[n])
        if len(values) == len(columns):
            sound.append((row, values))
    if faults is None or not sound:
        found.refuse()
    index = pd.Index([row for row, _ in sound], name="row")
    frame = pd.DataFrame([values for _, values in sound], index, [column.name for column in columns.values()])
    for n, column in columns.items():
        if column.kind == "number":
            _doubt_nines(layout, n, frame[column.name] / factors[n], notes)
    return Rows(layout, frame, notes)


def _doubt_nines(layout: Layout, position: int, values: pd.Series, notes: list[str]) -> None:
    top = values.max()
    coded = np.isclose(values, top)
    if NINES.fullmatch(code := f"{top:.10g}") and top > 2 * values[~coded].max():
        doubt(
            notes,
            f"{layout.file}: {quoted([layout.written[position]])} is {code} in row {some(values.index[coded])}, far "
            f"above its other values. If that means missing, add --missing {code} (missing=).",
        )


def _factor(layout: Layout, position: int, column: Column, notes: list[str]) -> float:
    """A column that the user renames without a unit keeps the one that it has in the file."""
    if not column.units:
        return 1.0
    heading, written = layout.headings[position], layout.written[position]
    unit = split_unit(heading, column.units)[1] or split_unit(written, column.units)[1] or column.default_unit
    if unit is None:
        example = f"{column.name}_{next(iter(column.units))}"
        raise InputError(
            f"{layout.where}: '{heading}' has no unit. Add one of {usual_names(column.units)}, as in '{example}', "
            f"or give it with --column '{example}={written}' (columns=)."
        )
    if column.units is SHARES:
        return share_factor(f"{layout.file}: '{written}'", unit, layout.rough_numbers(position), notes)
    return column.units[unit]


def share_factor(where: str, unit: str, values: np.ndarray, notes: list[str]) -> float:
    """Proportions are often headed as percentages."""
    if SHARES[unit] < 1 and (values > 0).any() and not (values > 1).any():
        doubt(notes, f"{where} is said to be in per cent, but has no value above 1, so it was read as proportions.")
        return 1.0
    return SHARES[unit]


def _value(cell: Cell, column: Column, mark: str, factor: float) -> Cell:
    if numerals.is_missing(cell):
        if not column.gaps:
            raise InputError("the value is missing. Fill it in, or delete the row.")
        return "" if column.kind == "text" else math.nan
    if column.kind == "text":
        return " ".join(unicodedata.normalize("NFKC", as_text(cell)).split())
    number = numerals.parse(cell, mark)
    if number is None or not abs(number) < 1e100:
        cure = "Write a number, or NA if it is missing." if column.gaps else "Write a number, or delete the row."
        raise InputError(f"'{as_text(cell)[:40]}' is not a usable number. {cure}")
    if not column.least <= number * factor <= column.most:
        side, bound = ("below", column.least) if number * factor < column.least else ("above", column.most)
        cure = f", or add --missing={number:g} (missing=) if it means missing" if column.gaps else ""
        raise InputError(f"{as_text(cell)} is {side} {bound / factor:g}. Correct it{cure}.")
    if column.kind == "number":
        return number * factor
    if not number.is_integer():
        raise InputError(f"{as_text(cell)} is not a whole number. Correct it.")
    return int(number)

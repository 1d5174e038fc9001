"""The one reader of users' tables: callers state the columns that they want."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.tables import numerals
from spatial_redfish.tables.columns import Column, split_unit
from spatial_redfish.tables.layout import Layout, as_text, find_layout
from spatial_redfish.tables.sources import Cell, TableLike


@dataclass(frozen=True)
class Table:
    """Checked and converted columns."""

    file: str
    frame: pd.DataFrame
    """The wanted columns that the file has, under the caller's names, indexed by the file's row numbers."""
    notes: list[str]
    """What was skipped or assumed, to be shown to the user."""

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.file}: row {row}: {message}")

    def require_unique(self, keys: Sequence[str]) -> None:
        """Refuse two rows that agree in all of these columns."""
        values = self.frame[list(keys)]
        for row in values.index[values.duplicated()][:1]:
            first = values.index[(values == values.loc[row]).all(axis=1)][0]
            what = ", ".join(f"{key} {values.at[row, key]}" for key in keys if values.at[row, key] != "")
            raise self.error(row, f"{what} is also in row {first}. Keep one of them, or combine them.")


def read_table(source: TableLike, columns: Sequence[Column], *, names: Mapping[str, str] | None = None) -> Table:
    """Read `columns` from a text file, an .xlsx workbook or a DataFrame.

    `names` is the user's own mapping from a wanted name to the file's heading. A wanted name may end
    in a unit: {"catch_t": "Total"} says that the column Total holds the catch, in tonnes.
    """
    for name in names or {}:
        if not any(column.matches(name) for column in columns):
            raise InputError(f"no column '{name}' is read. {suggest(name, [column.name for column in columns])}")
    layout = find_layout(source, columns, names or {})
    return convert(layout, locate(layout, columns))


def locate(layout: Layout, columns: Sequence[Column]) -> dict[int, Column]:
    """The wanted columns by their positions."""
    found, where = {}, f"{layout.file}: row {layout.header_row}"
    for column in columns:
        places = [n for n, heading in enumerate(layout.headings) if column.matches(heading)]
        if len(places) > 1:
            both = " and ".join(f"'{layout.headings[n]}'" for n in places)
            raise InputError(f"{where}: {both} could each be the {column.name}. Rename or delete all but one.")
        if places:
            found[places[0]] = column
        elif column.required:
            present = ", ".join(filter(None, layout.headings[:20]))
            raise InputError(f"{where}: there is no column '{column.name}' among {present}. Give one that name.")
    return found


def convert(layout: Layout, columns: Mapping[int, Column]) -> Table:
    notes, numeric = list(layout.notes), [n for n, column in columns.items() if column.kind != "text"]
    written = ((row, cells[n]) for row, cells in layout.rows for n in numeric)
    mark = numerals.decimal_mark(layout.file, written, layout.separator, notes)
    factors = {n: _factor(layout, n, column) for n, column in columns.items()}
    values: dict[str, list[Cell]] = {column.name: [] for column in columns.values()}
    for row, cells in layout.rows:
        for n, column in columns.items():
            try:
                values[column.name].append(_value(cells[n], column, mark, factors[n]))
            except InputError as error:
                raise InputError(f"{layout.file}: row {row}, column '{layout.headings[n]}': {error}") from None
    frame = pd.DataFrame(values, index=pd.Index([row for row, _ in layout.rows], name="row"))
    return Table(layout.file, frame, notes)


def _factor(layout: Layout, position: int, column: Column) -> float:
    if not column.units:
        return 1.0
    heading = layout.headings[position]
    if (unit := split_unit(heading, column.units)[1] or column.default_unit) is None:
        raise InputError(
            f"{layout.file}: row {layout.header_row}: '{heading}' has no unit. "
            f"Add one, as in '{heading}_{next(iter(column.units))}'."
        )
    return column.units[unit]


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
        cure = "Correct it, or write NA if it is missing." if column.gaps else "Correct it."
        raise InputError(f"{as_text(cell)} is {side} {bound / factor:g}. {cure}")
    if column.kind == "number":
        return number * factor
    if not number.is_integer():
        raise InputError(f"{as_text(cell)} is not a whole number. Correct it.")
    return int(number)

"""A table as it is written: its headings and its rows."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.tables.reading import numerals
from spatial_redfish.tables.reading.columns import YEAR, plain
from spatial_redfish.tables.reading.messages import some
from spatial_redfish.tables.reading.sources import Row, as_text


@dataclass(frozen=True)
class Layout:
    """Every row has one cell for each heading."""

    file: str
    header_row: int
    headings: list[str]
    """With the user's mapping applied. A column that is set aside has none."""
    written: list[str]
    """The headings as they stand in the file."""
    rows: list[Row]
    separator: str
    notes: list[str]
    filtered: dict[int, list[Row]] = field(default_factory=dict)
    """By each column that the user put a condition on: the rows that fail no other column's."""
    unwanted: list[Row] = field(default_factory=list)
    """All the rows that fail a condition."""
    units: dict[int, str] = field(default_factory=dict)
    """What a row of units says of each column."""
    titles: list[str] = field(default_factory=list)
    """The first cell of each row above the header."""

    @property
    def where(self) -> str:
        return f"{self.file}: row {self.header_row}"

    def find(self, heading: str) -> list[int]:
        """The columns that the user may mean."""
        both = enumerate(zip(self.written, self.headings, strict=True))
        found = [n for n, names in both if plain(heading) and plain(heading) in map(plain, names)]
        return found or [n for n, each in enumerate(self.headings) if heading == YEAR.name and YEAR.matches(each)]

    def position(self, heading: str, purpose: str) -> int:
        if len(found := self.find(heading)) > 1:
            raise InputError(f"{self.where}: two columns are headed '{heading}'. Rename the one {purpose}.")
        if not found:
            cure = suggest(heading, filter(None, self.written))
            raise InputError(f"{self.where}: there is no column '{heading}' {purpose}. {cure}")
        return found[0]

    def texts(self, position: int) -> list[str]:
        """Empty where the value is missing."""
        return ["" if numerals.is_missing(cells[position]) else as_text(cells[position]) for _, cells in self.rows]

    def rough_numbers(self, position: int) -> np.ndarray:
        """To judge what a column holds, before it is checked. NaN for anything but a number."""
        cells = [row[position] for _, row in self.rows]
        readings = (np.array([numerals.parse(cell, mark) for cell in cells], float) for mark in ".,")
        return np.minimum(max(readings, key=lambda each: np.isfinite(each).sum()), 1e100).clip(-1e100)

    def keeping(self, kept: Iterable[bool]) -> "Layout":
        return replace(self, rows=[row for row, keep in zip(self.rows, kept, strict=True) if keep])

    def unread(self, read: Collection[int], what: str = "", reasons: dict[int, str] | None = None) -> list[str]:
        """A note that lists the other columns, if there are any."""
        names = [
            (f"'{each}'" if each else f"number {n + 1}") + (f" ({reasons[n]})" if reasons and reasons.get(n) else "")
            for n, each in enumerate(self.written)
            if n not in read
        ]
        return [f"{self.file}: columns not read{what and f' as {what}'}: {some(names, 40)}."] if names else []

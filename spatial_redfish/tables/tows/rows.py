"""The rows of a table of tows or of their catches, and how each gives its catch and the area that it swept."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading import numerals
from spatial_redfish.tables.reading.columns import Column, plain, split_unit
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import Faults, some
from spatial_redfish.tables.reading.reader import Rows, convert, lacking, locate
from spatial_redfish.tables.reading.table import Table
from spatial_redfish.tables.reading.units import usual_names
from spatial_redfish.tables.tows import columns

CONSTANT_COLUMNS = (columns.SWEPT, columns.DISTANCE, columns.WING_SPREAD)


@dataclass(frozen=True)
class TowRows:
    """In the frame, a column of names is called by its kind and its position, as in 'station 3'."""

    rows: Rows
    places: dict[int, Column]

    @property
    def frame(self) -> pd.DataFrame:
        return self.rows.frame

    def of(self, *kinds: Column) -> list[str]:
        """The frame's columns of these kinds."""
        return [name for name in self.frame if name.split()[0] in [kind.name for kind in kinds]]

    def position(self, name: str) -> int:
        return next(n for n, column in self.places.items() if column.name == name)

    def heading(self, name: str) -> str:
        return self.rows.layout.written[self.position(name)]

    @property
    def identity(self) -> list[str]:
        """The columns that tell one tow from another."""
        kinds = (columns.VESSEL, columns.DATE, columns.TOW_NUMBER, columns.TRIP, columns.MONTH, columns.DAY)
        return self.of(*columns.KEYS[:2], *kinds, columns.SEASON, columns.SURVEY, columns.GEAR)

    def with_frame(self, frame: pd.DataFrame) -> "TowRows":
        return replace(self, rows=replace(self.rows, frame=frame))

    def notes_on_columns(self) -> list[str]:
        layout = self.rows.layout
        measures = [(n, each.name) for n, each in self.places.items() if each.units]
        read = [f"'{layout.written[n]}' as the {name.replace('_', ' ')}" for n, name in measures]
        return [f"{layout.file}: read {some(read)}."] * bool(read) + layout.unread(self.places)


def read_rows(layout: Layout, places: dict[int, Column], faults: Faults | None = None) -> TowRows:
    """`places`, and every column of names."""
    named = {
        n: replace(kind, name=f"{kind.name} {n}")
        for n, heading in enumerate(layout.headings)
        for kind in columns.NAMES
        if n not in places and kind.matches(heading)
    }
    return TowRows(convert(layout, places | named, faults), places | named)


def catch_column(layout: Layout, table: Table) -> dict[int, Column]:
    """The one that the user names, or else a catch that is calibrated between vessels, a plain one, or a density."""
    kinds = [*columns.CATCHES, columns.DENSITY]
    for kind in sorted(kinds, key=lambda each: not any(_fits(each, name) for name in table.columns)):
        headings = [each if _fits(kind, each) else "" for each in layout.headings]
        for n in locate(replace(layout, headings=headings), [kind]):
            return {n: kind if kind is columns.DENSITY else replace(kind, name="catch")}
    return {}


def _fits(kind: Column, heading: str) -> bool:
    """A density is known only by its unit."""
    return columns.has_unit(kind, heading) if kind is columns.DENSITY else kind.matches(heading)


def depth_column(layout: Layout) -> dict[int, Column]:
    """It is not needed, so one without a unit is left unread."""
    return dict([(n, columns.DEPTH) for n, x in enumerate(layout.headings) if columns.has_unit(columns.DEPTH, x)][:1])


def effort_columns(layout: Layout, table: Table, constants: Mapping[str, float]) -> dict[int, Column]:
    """Those that give the swept area, besides the constants. What the user names or gives comes first."""
    ways = [
        [columns.DISTANCE, columns.WING_SPREAD],
        [columns.SWEPT],
        [columns.DURATION, columns.SPEED, columns.WING_SPREAD],
    ]

    def given(kind: Column) -> bool:
        return kind.name in constants or any(map(kind.matches, table.columns))

    def present(kind: Column) -> bool:
        return kind.name in constants or any(map(kind.matches, layout.headings))

    way = max(ways, key=lambda kinds: (sum(map(given, kinds)), all(map(present, kinds))))
    for name in constants.keys() - {kind.name for kind in way}:
        raise InputError(f"{layout.file}: the {name.replace('_', ' ')} is not needed beside the rest. Leave it out.")
    for kind in [each for each in way if not present(each)][:1]:
        option = f" Or give one for all tows, with --{kind.name.replace('_', '-')} ({kind.name}=)."
        otherwise = option * (kind in CONSTANT_COLUMNS) + " A column swept_area_km2 or density_kg_km2 will do too."
        raise lacking(layout, kind, otherwise)
    return locate(layout, [kind for kind in way if kind.name not in constants])


def quantity(text: str, kind: Column) -> float:
    """'41 ft' in the column's own unit."""
    found = re.fullmatch(r"\s*([\d.,]+)(.*)", str(text))
    rest, unit = split_unit(found[2], kind.units) if found else ("", None)
    if not found or rest or not unit or not (number := numerals.parse(found[1].replace(",", "."), ".")):
        raise InputError(
            f"{kind.name.replace('_', ' ')}: '{text}' will not do. Give a number above zero and then its unit, one of "
            f"{usual_names(kind.units)}."
        )
    return number * kind.units[unit]


def same_text(values: pd.Series) -> pd.Series:
    """To compare names between rows and tables: 007, 7 and 7.0 are one."""
    spelt = {x: re.sub(r"^0*(\d+)(_0+)?$", r"\1", plain(str(x))) for x in values.unique()}
    return values.map(spelt)

"""Two common shapes of table, turned into the usual one: a row of units, and years across the columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading import numerals
from spatial_redfish.tables.reading.columns import LABELS, UNIT, YEAR, Column, plain, split_unit
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import quoted
from spatial_redfish.tables.reading.sources import Cell, Row, as_text
from spatial_redfish.tables.reading.units import KILOGRAMS, KILOMETRES, KILOTONNES, SQUARE_KILOMETRES

UNITS = {*KILOGRAMS, *KILOMETRES, *SQUARE_KILOMETRES, "cm", "mm", "yr", "yyyy", "thousands", "milliers", "millions"}
YEAR_HEADING = re.compile(r"(?:[xy]|yr|year)?[ _]?(\d{4})(?:\.0)?[*a-z]?", re.IGNORECASE)


def is_year(text: str) -> bool:
    return (found := YEAR_HEADING.fullmatch(text)) is not None and YEAR.least <= int(found[1]) <= YEAR.most


def is_units(cells: list[Cell], below: Sequence[Row]) -> bool:
    """A row without a number, in which a unit stands over a column of numbers; or one of dashes alone."""
    if any(numerals.is_number(cell) and plain(as_text(cell)) not in ("000", "1000") for cell in cells):
        return False
    return all(map(numerals.is_missing, cells)) or any(
        (plain(text) in UNITS or re.fullmatch(r"[(\[].+[)\]]|\w+ ?/ ?\w+", text))
        and not numerals.is_missing(text)
        and any(numerals.is_number(row[n]) for _, row in below[:20] if n < len(row))
        for n, text in enumerate(map(as_text, cells))
    )


def with_units(layout: Layout, units: Row, columns: Sequence[Column]) -> Layout:
    """Each unit is put at the end of its heading, unless that column has no use for one."""
    headings = list(layout.headings)
    for n, (heading, unit) in enumerate(zip(layout.headings, map(as_text, units[1]), strict=False)):
        column = next((each for each in (*columns, *LABELS) if each.matches(heading)), None)
        known = column.units if column else KILOTONNES
        if not (heading and known) or numerals.is_missing(unit) or plain(heading) == "cv":
            continue
        if not (stated := split_unit(heading, known)[1]):
            headings[n] = f"{heading} ({unit.strip('()[]')})"
        elif known.get(plain(unit), known[stated]) != known[stated]:
            raise InputError(
                f"{layout.file}: row {units[0]}: the unit is '{unit}', but the heading is '{heading}'. Correct one."
            )
    layout.notes.append(f"{layout.file}: row {units[0]} was read as a row of units.")
    return replace(layout, headings=headings)


def has_years_across(headings: list[str]) -> bool:
    """Rising or falling years, with no other number beside them."""
    years = [found[1] for each in headings if is_year(each) and (found := YEAR_HEADING.fullmatch(each))]
    others = [each for each in headings if not is_year(each)]
    in_order = years in (sorted(years), sorted(years, reverse=True))
    return len(set(years)) >= 3 and in_order and not any(map(numerals.is_number, others))


def years_down(layout: Layout, titles: list[Row]) -> Layout:
    """A row for each year of each row. A column of names that is no known label becomes `series`."""
    years = {n: found[1] for n, x in enumerate(layout.headings) if is_year(x) and (found := YEAR_HEADING.fullmatch(x))}
    labels = [n for n, x in enumerate(layout.headings) if any(column.matches(x) for column in (*LABELS, UNIT))]
    others = [n for n in range(len(layout.headings)) if n not in years and n not in labels]
    named = [n for n in others if any(x and not numerals.is_number(x) for x in layout.texts(n))][:1]
    if any(LABELS[0].matches(layout.headings[n]) for n in labels):
        named = []
    captions = [*(layout.headings[n] for n in named), *(as_text(cells[0]) for _, cells in reversed(titles))]
    unit = next(filter(None, (split_unit(each, KILOTONNES)[1] for each in captions)), None)
    value = f"value_{unit}" if unit else "value"
    headings = ["year", *(layout.headings[n] for n in labels), *(["series"] * len(named)), value]
    rows: list[Row] = [
        (number, [year, *(cells[k] for k in labels + named), cells[n]])
        for number, cells in layout.rows
        for n, year in years.items()
    ]
    layout.notes.append(f"{layout.file}: the years are across the columns, and each row is a series of '{value}'.")
    if unread := [layout.headings[n] for n in others if n not in named]:
        layout.notes.append(f"{layout.file}: columns not read: {quoted(unread)}.")
    written = ["year", *(layout.headings[n] for n in labels + named), value]
    if named and not written[-2]:
        written[-2] = "series"
    return replace(layout, headings=headings, written=written, rows=rows)

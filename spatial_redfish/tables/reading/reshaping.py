"""Two common shapes of table, turned into the usual one: a row of units, and years across the columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

from spatial_redfish.tables.reading import numerals, stated
from spatial_redfish.tables.reading.columns import CV, LABELS, UNIT, YEAR, Column, plain, split_unit
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import quoted
from spatial_redfish.tables.reading.sources import Cell, Row, as_text
from spatial_redfish.tables.reading.units import (
    CENTIMETRES,
    FISH,
    KILOGRAMS,
    KILOMETRES,
    KILOTONNES,
    SHARES,
    SQUARE_KILOMETRES,
)

UNITS = {*KILOGRAMS, *KILOMETRES, *SQUARE_KILOMETRES, *CENTIMETRES, *SHARES, "yr", "yyyy"}
UNITS |= {unit for unit in FISH if not unit.isdecimal()}
NUMBERED = re.compile(r"(?:x|y|l|len|length|year)?[ _]?(\d+(?:[.,]\d+)?)[ _]?[(\[]?(cm|mm)?[)\]]?", re.IGNORECASE)
YEAR_HEADING = re.compile(r"(?:[xy]|yr|year)?[ _]?(\d{4})(?:\.0)?[*a-z]?", re.IGNORECASE)


def is_year(text: str) -> bool:
    return (found := YEAR_HEADING.fullmatch(text)) is not None and YEAR.least <= int(found[1]) <= YEAR.most


def is_units(cells: list[Cell], below: Sequence[Row]) -> bool:
    """A row without a number, in which a unit stands over a column of numbers; or one of dashes alone."""
    if any(numerals.is_number(cell) and plain(as_text(cell)) not in ("000", "1000") for cell in cells):
        return False
    return all(map(numerals.is_missing, cells)) or any(
        (plain(text) in UNITS or re.fullmatch(r"%|[(\[].+[)\]]|\w+ ?/ ?\w+", text))
        and not numerals.is_missing(text)
        and any(numerals.is_number(row[n]) for _, row in below[:20] if n < len(row))
        for n, text in enumerate(map(as_text, cells))
    )


def with_units(layout: Layout, row: int, columns: Sequence[Column]) -> Layout:
    """Each unit is put at the end of its heading, unless that column has no use for one or is headed by a number."""
    headings = list(layout.headings)
    for n, unit in layout.units.items():
        column = next((each for each in (*columns, *LABELS, UNIT, CV) if each.matches(headings[n])), None)
        known = column.units if column else KILOTONNES
        if not (headings[n] and known) or (not column and NUMBERED.fullmatch(headings[n])):
            continue
        if own := split_unit(headings[n], known)[1]:
            stated.require_same(f"{layout.file}: row {row}, '{headings[n]}'", unit, own, known, layout.notes)
        elif column is not CV or split_unit(unit, known)[1]:
            headings[n] = f"{headings[n]} ({unit.strip('()[]')})"
    layout.notes.append(f"{layout.file}: row {row} was read as a row of units.")
    return replace(layout, headings=headings)


def has_years_across(headings: list[str]) -> bool:
    """Rising or falling years, with no other number beside them."""
    years = [found[1] for each in headings if is_year(each) and (found := YEAR_HEADING.fullmatch(each))]
    others = [each for each in headings if not is_year(each)]
    in_order = years in (sorted(years), sorted(years, reverse=True))
    return len(set(years)) >= 3 and in_order and not any(map(numerals.is_number, others))


def years_down(layout: Layout) -> Layout:
    """A row for each year of each row. A column of names that is no known label becomes `series`."""
    years = {n: found[1] for n, x in enumerate(layout.headings) if is_year(x) and (found := YEAR_HEADING.fullmatch(x))}
    labels = [n for n, x in enumerate(layout.headings) if any(column.matches(x) for column in (*LABELS, UNIT))]
    others = [n for n in range(len(layout.headings)) if n not in years and n not in labels]
    named = [n for n in others if any(x and not numerals.is_number(x) for x in layout.texts(n))][:1]
    if any(LABELS[0].matches(layout.headings[n]) for n in labels):
        named = []
    captions = [*(layout.headings[n] for n in named), *reversed(layout.titles)]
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
    units = [layout.units.get(n, "") for n in years]
    if len(set(units) - {""}) == 1:
        return replace(layout, headings=headings, written=written, rows=rows, units={len(written) - 1: max(units)})
    if any(units):
        rows = [(number, [*cells, unit]) for (number, cells), unit in zip(rows, cycle(units))]
        headings, written = [*headings, UNIT.name], [*written, UNIT.name]
    return replace(layout, headings=headings, written=written, rows=rows, units={})

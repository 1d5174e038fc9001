"""Values at age: with a column for each age, or with a column `age`."""

import re
from dataclasses import replace

from spatial_redfish.errors import InputError, warn
from spatial_redfish.tables.reading.columns import YEAR, Column
from spatial_redfish.tables.reading.header import find_layout
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import quoted
from spatial_redfish.tables.reading.reader import convert, locate

AGE = Column("age", ("ages",), "text", required=False)
KEYS = [replace(YEAR, required=False), Column("season", ("saison",), "text", required=False)]
ONE_AGE = re.compile(r"(?:[ax]|[aâ]ge)?[ _]?(\d{1,3})(?:\.0)?(?:\+| ?plus)?", re.IGNORECASE)


def read_at_age(path: str, column: str = "") -> dict[str, list[float]]:
    """By "year season", as a scenario takes them, with the first and last age under "ages".

    `column` picks the values, in a table that has a column `age`.
    """
    layout = find_layout(path, [AGE, *KEYS])
    keys = locate(layout, [AGE, *KEYS])
    others = [n for n, heading in enumerate(layout.headings) if n not in keys]
    places = _down(layout, others, column) if AGE in keys.values() else _across(layout, others, column)
    table = convert(layout, keys | {n: Column(str(n), least=0) for n in places})
    table.require_unique([each.name for each in keys.values()])
    found: dict[str, dict[int, float]] = {}
    for row, cells in zip(table.frame.index, table.frame.to_dict("records"), strict=True):
        when = " ".join(str(cells[each.name]) for each in KEYS if each.name in cells)
        for n in places:
            if not (age := ONE_AGE.fullmatch(text := cells.get("age", layout.headings[n]))):
                raise table.error(row, f"'{text}' is not an age. Write a whole number.")
            found.setdefault(when, {})[int(age[1])] = cells[str(n)]
    ages = range(min(map(min, found.values())), max(map(max, found.values())) + 1)
    for when, values in found.items():
        for lacking in (each for each in ages if each not in values):
            raise InputError(f"{path}: there is no value for age {lacking}{when and f' in {when}'}. Add it.")
    return {"ages": [ages[0], ages[-1]], **{when: [values[x] for x in ages] for when, values in found.items()}}


def _down(layout: Layout, others: list[int], column: str) -> list[int]:
    if column:
        return [layout.position(column, "to take the values from")]
    if len(others) != 1:
        raise InputError(
            f"{layout.where}: beside the age it has {quoted(layout.headings[n] for n in others) or 'no column'}. Keep "
            'one, or name it after the path, as in "at_age.csv:weight".'
        )
    return others


def _across(layout: Layout, others: list[int], column: str) -> list[int]:
    matches = {n: ONE_AGE.fullmatch(layout.headings[n]) for n in others}
    ages = {n: int(found[1]) for n, found in matches.items() if found}
    if column or not ages:
        raise InputError(f"{layout.where}: there is no column 'age'. Add one, or head a column with each age.")
    if len(set(ages.values())) < len(ages):
        raise InputError(f"{layout.where}: one age heads two columns. Keep one of them.")
    for note in layout.unread({*range(len(layout.headings))} - {*others} | {*ages}):
        warn(note)
    return list(ages)

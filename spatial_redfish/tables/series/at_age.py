"""Values at age: with a column for each age, or with a column `age`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from spatial_redfish.errors import InputError, unwarned, warn
from spatial_redfish.tables.reading.columns import POWER_OF_TEN, UNIT, YEAR, Column, plain
from spatial_redfish.tables.reading.header import find_layout
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import quoted
from spatial_redfish.tables.reading.reader import convert, locate, share_factor
from spatial_redfish.tables.reading.stated import unit_in, unit_in_titles
from spatial_redfish.tables.reading.units import CENTIMETRES, FISH, KILOGRAMS, SHARES

AGE = Column("age", ("ages",), "text", required=False)
KEYS = [replace(YEAR, required=False), Column("season", ("saison",), "text", required=False)]
ONE_AGE = re.compile(
    r"(?:[ax]|[aâ]ge)?[ _]?(\d{1,3})(?:\.0)?(?:\+| ?plus)?(?: ?\((.+)\)|[ _]([^\W\d]+))?", re.IGNORECASE
)
"""An age, and perhaps a unit."""
WEIGHTS = KILOGRAMS | {"mg": 1e-6, "oz": KILOGRAMS["lb"] / 16}
ANY_UNIT = {unit: 1.0 for unit in (*WEIGHTS, *FISH, *SHARES, *CENTIMETRES, "hundreds") if len(unit) > 1}
SHORTER_THAN_A_YEAR = re.compile(r"(^|_)(month|monthly|quarter|quarterly|week|day|daily|mois|trimestre|jour)(_|$)")


@dataclass(frozen=True)
class Wanted:
    """The unit that a setting is in."""

    name: str
    factors: Mapping[str, float]
    """To it, from each unit that can be converted."""


def read_at_age(path: str, column: str, wanted: Wanted) -> dict[str, list[float]]:
    """By "year season", as a scenario takes them, with the first and last age under "ages".

    `column` picks the values, in a table that has a column `age`.
    """
    layout = find_layout(path, [AGE, *KEYS])
    keys = locate(layout, [AGE, *KEYS])
    others = [n for n, heading in enumerate(layout.headings) if n not in keys and not UNIT.matches(heading)]
    places = _down(layout, others, column) if AGE in keys.values() else _across(layout, others, column)
    units = locate(layout, [UNIT])
    table = convert(layout, keys | units | {n: Column(str(n), least=0) for n in places})
    table.require_unique([each.name for each in keys.values()])
    found: dict[str, dict[int, float]] = {}
    factors: dict[tuple[str, ...], float] = {}
    values = table.frame[[str(n) for n in places]].to_numpy()
    for row, cells in zip(table.frame.index, table.frame.to_dict("records"), strict=True):
        when = " ".join(str(cells[each.name]) for each in KEYS if each.name in cells)
        for n in places:
            if not (age := ONE_AGE.fullmatch(text := cells.get("age", layout.written[n]))):
                raise table.error(row, f"'{text}' is not an age. Write a whole number.")
            heading = layout.written[n] if "age" in cells else age[2] or age[3] or ""
            if (texts := (heading, layout.units.get(n, ""), cells.get("unit", ""))) not in factors:
                factors[texts] = _factor(layout, texts, wanted, values)
            found.setdefault(when, {})[int(age[1])] = cells[str(n)] * factors[texts]
    for note in unwarned(table.notes[len(layout.notes) :]):  # those on the numbers, since nothing shows notes
        warn(note)
    ages = range(min(map(min, found.values())), max(map(max, found.values())) + 1)
    for when, by_age in found.items():
        for lacking in (each for each in ages if each not in by_age):
            raise InputError(f"{path}: there is no value for age {lacking}{when and f' in {when}'}. Add it.")
    return {"ages": [ages[0], ages[-1]], **{when: [by_age[x] for x in ages] for when, by_age in found.items()}}


def _factor(layout: Layout, texts: tuple[str, ...], wanted: Wanted, values: np.ndarray) -> float:
    """From what a heading, a row of units and a column of units say, or else from a title."""
    known = wanted.factors
    named = {text: unit for text in texts if (unit := unit_in(text, known))}
    if len({known[unit] for unit in named.values()}) > 1:
        raise InputError(f"{layout.file}: {quoted(named)} give different units for the same values. Correct one.")
    for n, text in enumerate(texts):
        is_unit = unit_in(text, ANY_UNIT) or POWER_OF_TEN.search(text) or SHORTER_THAN_A_YEAR.search(plain(text))
        if text and text not in named and (is_unit or (n and known)):
            warn(f"{layout.file}: '{text}' cannot be converted, so the values were taken to be {wanted.name}.")
    if not (unit := next(iter(named.values()), None) or unit_in_titles(layout.titles, known)):
        return 1.0
    return share_factor(layout.file, unit, values, []) if known is SHARES else known[unit]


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
    matches = {n: ONE_AGE.fullmatch(layout.written[n]) for n in others}
    ages = {n: int(x[1]) for n, x in matches.items() if x and (not x[3] or unit_in(x[3], WEIGHTS | ANY_UNIT))}
    if column or not ages:
        raise InputError(f"{layout.where}: there is no column 'age'. Add one, or head a column with each age.")
    if len(set(ages.values())) < len(ages):
        raise InputError(f"{layout.where}: one age heads two columns. Keep one of them.")
    for note in layout.unread({*range(len(layout.headings))} - {*others} | {*ages}):
        warn(note)
    return list(ages)

"""Naming the columns of a STATLANT 21A extract, which has no header, from what they hold."""

import re
from collections.abc import Sequence

from spatial_redfish.errors import InputError
from spatial_redfish.tables import numerals
from spatial_redfish.tables.columns import plain

WIDTH = 5
YEAR = re.compile(r"(19[5-9]|20\d)\d")
DIVISION = re.compile(r"[0-6][A-Za-z]{1,3}")
FISH = re.compile(r"(^|_)(redfish(es)?|sebastes?|red|cod|morue|haddock|hake|halibut|fletan|plaice|plie|flounder)(_|$)")
OTHER_UNITS = re.compile(r"(^|_)(kg|kt|kilo\w+|lbs?|pounds|livres|thousands?|milliers|1?000_?t[a-z]*|000s)(_|$)")


class Unclear(InputError):
    """The rows are an extract's, but cannot be read safely."""


def is_row(cells: Sequence[str]) -> bool:
    """A year, a division, two names and a catch, in any order."""
    names = [cell for cell in cells if not (numerals.is_number(cell) or numerals.is_missing(cell))]
    return (
        len(cells) == WIDTH
        and len(names) == 3
        and any(map(YEAR.fullmatch, cells))
        and any(map(DIVISION.fullmatch, names))
    )


def headings(where: str, rows: Sequence[Sequence[str]], preamble: Sequence[Sequence[str]]) -> list[str]:
    """`rows` begin with one that `is_row`. Each heading must fit exactly one column."""

    def unclear(reason: str) -> Unclear:
        return Unclear(
            f"{where}: {reason}. Put a header above the data, with year, country, division, species and catch_t "
            "(or catch_kg, or catch_kt) in the order of the columns."
        )

    if preamble and sum(map(bool, preamble[-1])) >= WIDTH - 1:
        raise unclear("the row above is neither a title nor a header that has 'year'")
    if any(OTHER_UNITS.search(plain(" ".join(line))) for line in preamble):
        raise unclear("the title names a unit other than tonnes")
    columns = list(zip(*filter(is_row, rows), strict=True))
    tests = {
        "year": lambda cells: all(map(YEAR.fullmatch, cells)),
        "division": lambda cells: all(map(DIVISION.fullmatch, cells)),
        "catch_t": lambda cells: all(numerals.is_number(cell) or numerals.is_missing(cell) for cell in cells),
        "species": lambda cells: any(FISH.search(plain(cell)) for cell in set(cells)),
    }
    found: dict[int, str] = {}
    for name, fits in tests.items():
        places = [n for n, cells in enumerate(columns) if n not in found and fits(cells)]
        if len(places) != 1:
            raise unclear(f"there is no header, and the contents do not show which column is the {name}")
        found[places[0]] = name
    return [found.get(n, "country") for n in range(WIDTH)]

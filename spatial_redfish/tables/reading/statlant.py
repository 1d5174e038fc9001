"""Naming the columns of a STATLANT 21A extract, which has no header, from what they hold."""

import re
from collections.abc import Sequence

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading import numerals
from spatial_redfish.tables.reading.columns import plain

WIDTH, WIDEST = 5, 7
YEAR = re.compile(r"(19[5-9]|20\d)\d")
DIVISION = re.compile(r"[0-6][A-Za-z]{1,3}")
FISH = re.compile(
    r"(^|_)(\w*fish(es)?|sebastes?|red|reb|reg|cod|morue|haddock|had|hake|merluche|halibut|ghl|fletan|plaice|pla|plie"
    r"|flounder|yel|wit|limande|pollock|goberge|herring|hareng|mackerel|maquereau|capelin|capelan|skates?|raies?"
    r"|grenadier|shrimps?|prawn|crevettes?|crabe?|lobster|homard|scallops?|squid)(_|$)"
)
CODE = re.compile(r"[A-Z]{3}")
OTHER_UNITS = re.compile(r"(^|_)(kg|kt|kilo\w+|lbs?|pounds|livres|thousands?|milliers|1?000_?t[a-z]*|000s)(_|$)")


class Unclear(InputError):
    """The rows are an extract's, but cannot be read safely."""


def is_row(cells: Sequence[str]) -> bool:
    """A year, a division, a species and a catch, with a country or codes or both, in any order."""
    names = [cell for cell in cells if not (numerals.is_number(cell) or numerals.is_missing(cell))]
    return (
        WIDTH <= len(cells) <= WIDEST
        and len(names) >= (2 if any(FISH.search(plain(name)) for name in names) else 3)
        and any(map(YEAR.fullmatch, cells))
        and any(map(DIVISION.fullmatch, names))
    )


def headings(where: str, rows: Sequence[Sequence[str]], preamble: Sequence[Sequence[str]]) -> list[str]:
    """`rows` begin with one that `is_row`. Each heading must fit exactly one column."""

    def unclear(reason: str) -> Unclear:
        return Unclear(
            f"{where}: {reason}, so put a header above the data. Name its {len(rows[0])} columns in their "
            "order: year, division, species and catch_t (or catch_kg, or catch_kt), and country or code for the rest."
        )

    if preamble and sum(map(bool, preamble[-1])) >= WIDTH - 1:
        raise unclear("the row above is neither a title nor a header that has 'year'")
    if any(OTHER_UNITS.search(plain(" ".join(line))) for line in preamble):
        raise unclear("the title names a unit other than tonnes")
    columns = list(zip(*(row for row in rows if is_row(row) and len(row) == len(rows[0])), strict=True))
    numeric = [all(numerals.is_number(x) or numerals.is_missing(x) for x in cells) for cells in columns]
    texts = [cells for cells, numbers in zip(columns, numeric, strict=True) if not numbers]
    named = [cells for cells in texts if _are_fish(cells) and not all(map(CODE.fullmatch, cells))]
    found = {
        n: "code"
        for n, cells in enumerate(columns)
        if any(_is_code(cells, names, numeric[n]) for names in (texts if numeric[n] else named))
    }
    tests = {
        "year": lambda cells: all(map(YEAR.fullmatch, cells)),
        "division": lambda cells: all(map(DIVISION.fullmatch, cells)),
        "catch_t": lambda cells: all(numerals.is_number(cell) or numerals.is_missing(cell) for cell in cells),
        "species": _are_fish,
    }
    for name, fits in tests.items():
        places = [n for n, cells in enumerate(columns) if n not in found and fits(cells)]
        if len(places) != 1:
            raise unclear(f"there is no header, and the contents do not show which column is the {name}")
        found[places[0]] = name
    if len(columns) - len(found) > 1:
        raise unclear("there is no header, and the contents do not show which column is the country")
    return [found.get(n, "country") for n in range(len(columns))]


def _are_fish(cells: Sequence[str]) -> bool:
    return any(FISH.search(plain(cell)) for cell in set(cells))


def _is_code(cells: Sequence[str], names: Sequence[str], numeric: bool) -> bool:
    """Whether each name has its own code. A number must come often enough to tell it from a year or a catch."""
    pairs = set(zip(cells, names, strict=True))
    if not len(pairs) == len(set(cells)) == len(set(names)):
        return False
    if numeric:
        return len(cells) >= 4 * len(pairs) and all(re.fullmatch(r"\d{1,3}", cell) for cell in cells)
    return all(map(CODE.fullmatch, cells))

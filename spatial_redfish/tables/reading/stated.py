"""Units that a table states in words of its own: in a title, a row or a column of units, or within a heading."""

import re
from collections.abc import Iterable, Mapping

from spatial_redfish.errors import InputError, doubt
from spatial_redfish.tables.reading.columns import POWER_OF_TEN, plain, split_unit
from spatial_redfish.tables.reading.units import KILOGRAMS, KILOTONNES

_RESPELT = {
    r"(?<=\d)[, ](?=000)": "",
    r"(10 ?(\^|\*\*) ?3|10³|1e\+?0?3)(?!\d)": " 1000 ",
    r"(10 ?(\^|\*\*) ?6|10⁶|1e\+?0?6)(?!\d)": " 1000000 ",
    r"%|per[ _]cent|pour[ _]cent": " percent ",
}
_DIVIDED = re.compile(r"/|(?<![a-z])p[ae]r(?![a-z])")
_SET_APART = re.compile(r"(?:[(\[]|, |\b[ie]n )([^()\[\]]+)", re.IGNORECASE)
_MEASUREMENT = re.compile(r"(?<![\d^,])(?!1?,?000\b)\d[\d.]* ?([^\W\d]+|%)")
_KILOTONNES = KILOTONNES | {unit: KILOGRAMS[unit] * KILOTONNES["kg"] for unit in ("g", "lb")}


def unit_in(text: str, known: Mapping[str, float]) -> str | None:
    """The last of these units that it names, as in 'Mean weight (g) at age'. What follows 'per' is not the unit."""
    text = text.lower()
    for pattern, spelling in _RESPELT.items():
        text = re.sub(pattern, spelling, text)
    if POWER_OF_TEN.search(text):
        return None
    words = plain(_DIVIDED.split(text)[0]).split("_")
    return next(filter(None, (split_unit(" ".join(words[:n]), known)[1] for n in range(len(words), 0, -1))), None)


def unit_in_titles(titles: Iterable[str], known: Mapping[str, float]) -> str | None:
    """One in brackets, or after 'in' or a comma. A measurement, as in '(90 mm mesh)', is no unit of the table."""
    parts = [part for title in titles for part in _SET_APART.findall(_MEASUREMENT.sub("", title))]
    found = set(filter(None, (unit_in(part, known) for part in parts)))
    return min(found) if len({known[unit] for unit in found}) == 1 else None


def require_same(where: str, other: str, unit: str, known: Mapping[str, float], notes: list[str]) -> None:
    """A heading has `unit`, and the table gives `other` for the same values."""
    known = _KILOTONNES if known is KILOTONNES else known
    rest, found = split_unit(other, known)
    if found and not rest and known[found] != known[unit]:
        raise InputError(f"{where}: the unit is '{other}', but the heading says '{unit}'. Correct one of them.")
    if rest or not found:
        doubt(notes, f"{where}: the unit '{other}' is not known, so the heading's, '{unit}', was used. Check it.")

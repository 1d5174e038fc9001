"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.sources import Cell

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n/d", "n.d.", "s.o.", ".", "..", "-", "–"})
MISSING |= {"s/o", "s.o", "n.d", "n.a.", "...", "…", "—"}
_PLAIN = str.maketrans({"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": " ", "'": " "})
_OTHER = {".": ",", ",": "."}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{other} ]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII
    )
    for mark, other in _OTHER.items()
}
_USUAL_MARK = {",": ".", ";": ","}
"""By separator: spreadsheets write semicolons because the comma is their decimal mark."""


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def parse(cell: Cell, mark: str) -> float | None:
    """None if it is not a number with this decimal mark."""
    if not isinstance(cell, str):
        return cell
    text = cell if cell.isascii() and "'" not in cell else cell.translate(_PLAIN)
    if not _PATTERNS[mark].fullmatch(text):
        return None
    return float(text.replace(" ", "").replace(_OTHER[mark], "").replace(",", "."))


def is_number(cell: Cell) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def decimal_mark(file: str, cells: Iterable[tuple[int, Cell]], separator: str, notes: list[str]) -> str:
    """The one decimal mark of a file, from its (row, cell) pairs. 1,234 alone proves nothing; 1,23 does."""
    proof: dict[str, tuple[int, str]] = {}
    doubt: dict[str, tuple[int, str]] = {}
    for row, cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fits = [mark for mark in _OTHER if parse(cell, mark) is not None]
            if len(fits) == 1:
                proof.setdefault(fits[0], (row, cell))
            elif fits:
                doubt.setdefault("." if "." in cell else ",", (row, cell))
    if len(proof) == 2:
        (first, one), (row, other) = sorted(proof.values())
        raise InputError(
            f"{file}: row {row}: '{other}' and '{one}' (row {first}) have different decimal marks. Use one throughout."
        )
    if proof or not doubt:
        return next(iter(proof), ".")
    mark = _USUAL_MARK.get(separator, ".")
    for written, (row, cell) in doubt.items():
        if written != mark and separator != ",":
            raise InputError(
                f"{file}: row {row}: '{cell}' could be {parse(cell, written):g} or {parse(cell, _OTHER[written]):g}. "
                "Remove thousands separators, or add a zero to the decimals of one number."
            )
        if written == ",":
            notes.append(f"{file}: numbers such as '{cell}' (row {row}) were read as {parse(cell, mark):g}.")
    return mark

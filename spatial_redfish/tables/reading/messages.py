"""What a reader tells its user: every fault at once, and each doubt."""

from collections.abc import Iterable

from spatial_redfish.errors import InputError

MOST_LISTED = 12
ROWS_LISTED = 20


class Faults:
    """The bad rows of one file. Rows with the same fault are told of together."""

    def __init__(self, file: str) -> None:
        self.file = file
        self._rows: dict[tuple[str, str], list[int]] = {}

    def add(self, rows: Iterable[int], message: str, column: str = "") -> None:
        for row in rows:
            self._rows.setdefault((column and f", column '{column}'", message), []).append(row)

    def refuse(self) -> None:
        """If there is any."""
        lines = [
            f"row{'s' * (len(rows) > 1)} {some(rows, ROWS_LISTED)}{column}: {message}"
            for (column, message), rows in sorted(self._rows.items(), key=lambda each: each[1][0])
        ]
        if len(lines) == 1:
            raise InputError(f"{self.file}: {lines[0]}")
        if lines:
            count = len({row for rows in self._rows.values() for row in rows})
            rest = sorted({row for rows in sorted(self._rows.values())[MOST_LISTED:] for row in rows})
            shown = lines[:MOST_LISTED] + [f"There are more faults in rows {some(rest, 100)}."] * bool(rest)
            heading = f"{self.file}: {count} row{'s need' if count > 1 else ' needs'} mending."
            raise InputError("\n  ".join([heading, *shown]))


def some(items: Iterable[object], most: int = 8) -> str:
    texts = list(dict.fromkeys(map(str, items)))
    return ", ".join(texts[:most]) + f" and {len(texts) - most} more" * (len(texts) > most)


def quoted(names: Iterable[object], most: int = 8) -> str:
    return some((f"'{name}'" for name in names), most)


def spans(years: Iterable[int]) -> str:
    """As in 1990, 2011–2016."""
    known = set(map(int, years))
    firsts, lasts = (sorted(year for year in known if year + step not in known) for step in (-1, 1))
    return some((f"{a}–{b}" if a < b else a for a, b in zip(firsts, lasts, strict=True)), 12)

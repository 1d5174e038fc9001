"""The tables of a Stock Synthesis Report.sso, versions 3.24 and 3.30, under one set of column names."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.sources import decode

VERSIONS = ("3.24", "3.30")
LARGEST_BYTES = 1_000_000_000
SYNONYMS = {
    **{"year": "yr", "gender": "sex", "gp": "pattern", "gpattern": "pattern", "bio_pattern": "pattern"},
    **{"name": "fleet_name", "submorph": "platoon", "int_age": "age"},
}
RERUN = "Run Stock Synthesis again with detailed output, by setting that option to 1 in starter.ss."


class Report:
    """Column names are in lower case. Those of ages are whole numbers."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.file = os.fspath(path)
        try:
            with Path(path).open("rb") as stream:
                content = stream.read(LARGEST_BYTES)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"{self.file}: cannot read it ({reason}). Give the path of a Report.sso.") from error
        try:
            text = decode(self.file, content, most_rows=LARGEST_BYTES)
        except InputError:
            text = content.decode("latin-1")  # a comment may be in any encoding
        self.lines = [line.split() for line in text.split("\n")]
        found = re.search(r"(?:#|SS-)V(\d\.\d\d)\S*?(?=;|-|\s)", text[:2000])
        if not found or (not re.search(r"\bTIME_SERIES\b", text[:20_000]) and self._start("TIME_SERIES") is None):
            raise self.error("it is not a Stock Synthesis report. Give the file Report.sso from the model's folder.")
        if found[1] not in VERSIONS:
            raise self.error(f"it is from Stock Synthesis {found[1]}. Run the model with {' or '.join(VERSIONS)}.")
        self.version = found[0].lstrip("#S-V")
        if 0 < len(self.lines[-1]) < len(self.lines[max(len(self.lines) - 2, 0)]) and len(self.lines[-2]) > 8:
            raise self.cut_off(f"its last line, {len(self.lines)}, stops short")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}: {message}")

    def cut_off(self, sign: str) -> InputError:
        return self.error(f"it is cut off or damaged: {sign}. Copy it again, or rerun the model.")

    def has(self, section: str) -> bool:
        return self._start(section) is not None

    def line(self, *first_words: str) -> list[str] | None:
        """The rest of the first line that begins with one of these, with or without a colon."""
        wanted = {word.lower() for word in first_words}
        return next((each[1:] for each in self.lines if each[1:] and each[0].lower().rstrip(":") in wanted), None)

    def number(self, *labels: str) -> float | None:
        """The first on such a line."""
        return _number((self.line(*labels) or [""])[0])

    def parameters(self) -> dict[str, float]:
        """By label."""
        rows = self.section("PARAMETERS", ends=("DERIVED_QUANTITIES",))
        values = {row[1]: _number(row[2]) for _, row in rows if len(row) > 2 and row[0].isdecimal()}
        return {label: value for label, value in values.items() if value is not None}

    def section(self, name: str, ends: tuple[str, ...] = ()) -> list[tuple[int, list[str]]]:
        """Its numbered lines, heading first, up to one of `ends` or the next numbered heading."""
        if (start := self._start(name)) is None:
            listed = [each[0] for each in self.lines[:400] if len(each) > 1 and each[1].lower() == name.lower()]
            if listed and listed[0] != "N":
                raise self.cut_off(f"its list of sections has {name}, which is not there")
            raise self.error(f"it has no section {name}. {RERUN}")
        rows = [(start + 1, self.lines[start])]
        for n in range(start + 1, len(self.lines)):
            row = self.lines[n]
            if row and (row[0] in ends or (len(row) > 1 and row[1].startswith("report:"))):
                break
            rows.append((n + 1, row))
        return rows

    def table(self, name: str, *columns: str) -> pd.DataFrame:
        """The first table in a section that has these columns. Cells that are no number stay text."""
        rows = iter(self.section(name)[1:])
        for _, row in rows:
            heading = [int(x) if x.isdecimal() else SYNONYMS.get(x.lower(), x.lower()) for x in row]
            if set(columns) <= set(heading):
                break
        else:
            raise self.cut_off(f"{name} has no table with the columns {', '.join(columns)}")
        needed = len(heading) if 0 in heading else max(map(heading.index, columns)) + 1
        cells = []
        for number, row in rows:
            if len(row) < 3 or row[0].startswith("#") or not any(_number(x) is not None for x in row[:4]):
                break
            if len(row) < needed:
                raise self.cut_off(f"line {number}, in {name}, has {len(row)} of {needed} values")
            cells.append((row + [""] * len(heading))[: len(heading)])
        table = pd.DataFrame(cells, columns=heading, dtype=object)
        table = table.loc[:, ~table.columns.duplicated()]
        found = {}
        for key in table:
            numbers = pd.to_numeric(table[key], errors="coerce")
            found[key] = numbers if isinstance(key, int) or numbers.notna().any() else table[key].astype(str)
        return pd.DataFrame(found)

    def _start(self, section: str) -> int | None:
        """Letter case matters, since a row of the likelihood is headed Catch."""
        names = {section, section.replace("(Begin)", "(begin)")}
        firsts = ((n, row[0]) for n, row in enumerate(self.lines) if row)
        return next((n for n, first in firsts if first in names or first.startswith(f"{section}_with_")), None)


def _number(text: str) -> float | None:
    try:
        return value if np.isfinite(value := float(text)) else None
    except ValueError:
        return None

"""The tables of a Stock Synthesis Report.sso, versions 3.24 and 3.30, under one set of column names."""

import math
import os
import re
import sys
from array import array
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.ss3.lines import Lines, Place
from spatial_redfish.errors import InputError

VERSIONS = ("3.24", "3.30")
SYNONYMS = {
    **{"year": "yr", "gender": "sex", "gp": "pattern", "gpattern": "pattern", "bio_pattern": "pattern"},
    **{"name": "fleet_name", "submorph": "platoon", "int_age": "age"},
}
RERUN = "Run Stock Synthesis again with detailed output, by setting that option to 1 in starter.ss."
Rows = Iterator[tuple[int, list[str]]]


class Report:
    """Column names are in lower case. Those of ages are whole numbers."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.file = os.fspath(path)
        try:
            self._lines = lines = Lines(Path(path))
            found = re.search(r"(?:#|SS-)V(\d\.\d\d)\S*?(?=;|-|\s)", lines.opening[:2000])
            if found:
                lines.index()
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"{self.file}: cannot read it ({reason}). Give the path of a Report.sso.") from error
        if not found or not (re.search(r"\bTIME_SERIES\b", lines.opening) or self.has("TIME_SERIES")):
            raise self.error("it is not a Stock Synthesis report. Give the file Report.sso from the model's folder.")
        if found[1] not in VERSIONS:
            raise self.error(f"it is from Stock Synthesis {found[1]}. Run the model with {' or '.join(VERSIONS)}.")
        self.version = found[0].lstrip("#S-V")
        before, last = lines.last_widths
        if 0 < last < before and before > 8:
            raise self.cut_off(f"its last line, {lines.count}, stops short")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}: {message}")

    def cut_off(self, sign: str) -> InputError:
        return self.error(f"it is cut off or damaged: {sign}. Copy it again, or rerun the model.")

    def has(self, section: str) -> bool:
        return self._start(section) is not None

    def line(self, *first_words: str) -> list[str] | None:
        """The rest of the first line that begins with one of these, with or without a colon."""
        places = [self._lines.labelled[x] for x in map(str.lower, first_words) if x in self._lines.labelled]
        return next(self._lines.read(min(places)))[1][1:] if places else None

    def number(self, *labels: str) -> float | None:
        """The first on such a line."""
        return _number((self.line(*labels) or [""])[0])

    @cached_property
    def parameters(self) -> dict[str, float]:
        """By label."""
        values = {}
        for number, row in self.section("PARAMETERS", ends=("DERIVED_QUANTITIES",)):
            if len(row) > 2 and row[0].isdecimal():
                if (value := _number(row[2])) is not None:
                    values[row[1]] = value
                elif row[1].startswith("SR_"):
                    raise self.cut_off(f"line {number}, in PARAMETERS, has no value for {row[1]}")
        return values

    def labels(self, pattern: str) -> list[str]:
        """Of the parameters that begin like this regular expression, in either case, and are not zero."""
        return [label for label, value in self.parameters.items() if value and re.match(pattern, label, re.IGNORECASE)]

    def section(self, name: str, ends: tuple[str, ...] = ()) -> Rows:
        """Its numbered lines, heading first, up to one of `ends` or the next numbered heading."""
        if (start := self._start(name)) is None:
            opening = (row for _, row in islice(self._lines.read(Place(1, 0)), 400))
            listed = [each[0] for each in opening if len(each) > 1 and each[1].lower() == name.lower()]
            if listed and listed[0] != "N":
                raise self.cut_off(f"its list of sections has {name}, which is not there")
            raise self.error(f"it has no section {name}. {RERUN}")
        for number, row in self._lines.read(start):
            if number > start.number and row and (row[0] in ends or (len(row) > 1 and row[1].startswith("report:"))):
                return
            yield number, row

    def has_table(self, name: str, *columns: str) -> bool:
        return self.has(name) and _heading(self.section(name), columns) is not None

    def table(self, name: str, *columns: str, only: Mapping[str, tuple[str, ...]] = {}) -> pd.DataFrame:
        """The first table in a section that has these columns. Columns that hold no number stay text.

        `only` keeps the rows that have one of the given words in a column, if there is that column.
        """
        if (heading := _heading(rows := self.section(name), columns)) is None:
            raise self.cut_off(f"{name} has no table with the columns {', '.join(columns)}")
        needed = len(heading) if 0 in heading else max(map(heading.index, columns)) + 1
        position = {key: heading.index(key) for key in heading}
        words: dict[int, list[str]] = {n: [] for key, n in position.items() if isinstance(key, str)}
        ages, values = [n for n in position.values() if n not in words], array("d")
        filters = [(position[key], wanted) for key, wanted in only.items() if key in position]
        for number, row in rows:
            if len(row) < 3 or row[0].startswith("#") or not any(_number(x) is not None for x in row[:4]):
                break
            if len(row) < needed:
                raise self.cut_off(f"line {number}, in {name}, has {len(row)} of {needed} values")
            row += [""] * (len(heading) - len(row))
            if all(row[n] in wanted for n, wanted in filters):
                values.extend(_numbers([row[n] for n in ages]))
                for n, column in words.items():
                    column.append(sys.intern(row[n]))
        at_age = dict(zip(ages, np.frombuffer(values).reshape(-1, len(ages)).T, strict=True)) if ages else {}
        return pd.DataFrame({key: _column(words[n]) if n in words else at_age[n] for key, n in position.items()})

    def _start(self, section: str) -> Place | None:
        """Letter case matters, since a row of the likelihood is headed Catch."""
        names, starts = {section, section.replace("(Begin)", "(begin)")}, self._lines.starts
        return next((x for word, x in starts.items() if word in names or word.startswith(f"{section}_with_")), None)


def _heading(rows: Rows, columns: tuple[str, ...]) -> list[int | str] | None:
    """Reads a section as far as the first line that names these columns."""
    for _, row in islice(rows, 1, None):
        heading: list[int | str] = [int(x) if x.isdecimal() else SYNONYMS.get(x.lower(), x.lower()) for x in row]
        if set(columns) <= set(heading):
            return heading
    return None


def _column(words: list[str]) -> pd.Series:
    text = pd.Series(words, dtype=object)
    numbers = pd.to_numeric(text, errors="coerce").replace([np.inf, -np.inf], np.nan)
    return numbers if numbers.notna().any() else text.astype(str)


def _numbers(words: list[str]) -> list[float]:
    """NaN for each that is not a finite number."""
    try:
        if math.isfinite(sum(values := list(map(float, words)))):
            return values
    except ValueError:
        pass
    return [math.nan if x is None else x for x in map(_number, words)]


def _number(text: str) -> float | None:
    try:
        return value if math.isfinite(value := float(text)) else None
    except ValueError:
        return None

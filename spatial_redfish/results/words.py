"""The words of a report, in English or French. `french.toml` has each English text with its translation."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from spatial_redfish.errors import InputError

LANGUAGES = ("en", "fr")
FIXED_SPACE = "\u00a0"


@cache
def french() -> dict[str, str]:
    tables = tomllib.loads(Path(__file__).with_name("french.toml").read_text(encoding="utf-8"))
    return {english: text for table in tables.values() for english, text in table.items()}


class Words:
    """Call it with an English text, and the values of its {fields}. A text without a translation stays as it is."""

    def __init__(self, language: str = "en", own: Mapping[str, str] = {}) -> None:
        if language not in LANGUAGES:
            raise InputError(f"language: there is no '{language}'. Choose en or fr.")
        self.language, self._french = language, language == "fr"
        self._own = own if self._french else {}

    def __call__(self, text: str, /, **values: Any) -> str:
        if self._french:
            text = re.sub(r" ([:%])", FIXED_SPACE + r"\1", french().get(text, text))
        return text.format(**values) if values else text

    def label(self, text: str) -> str:
        """A text from a scenario, a procedure or a study. A label made of others is translated part by part."""
        if not self._french:
            return text
        known = {**french(), **self._own}
        first, *rest = parts = [each[:1].upper() + each[1:] for each in text.split(", ")]
        if text in known or not known.keys() >= set(parts):
            return known.get(text, text)
        return ", ".join([known[first], *(uncapitalised(known[each]) for each in rest)])

    def number(self, text: str) -> str:
        """A number that was written in the English way."""
        marks = {ord(","): FIXED_SPACE, ord("."): ",", ord("%"): f"{FIXED_SPACE}%"}
        return text.translate(marks) if self._french else text

    def amount(self, value: float) -> str:
        return self.number(f"{value:,.0f}" if abs(value) >= 9.95 else f"{value:.2g}")

    def percent(self, share: float, form: str = ".0%") -> str:
        return self.number(format(share, form))

    def quoted(self, name: str) -> str:
        return f"«{FIXED_SPACE}{name}{FIXED_SPACE}»" if self._french else f"“{name}”"

    def listed(self, names: Sequence[str]) -> str:
        quoted = [self.quoted(each) for each in names]
        return self("{some} and {last}", some=", ".join(quoted[:-1]), last=quoted[-1]) if quoted[1:] else quoted[0]


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:] if text[1:2].islower() or text[1:2] in " ’" else text

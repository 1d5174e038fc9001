"""Applying documents and overrides one over another, remembering where each value came from."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any, Generic

import numpy as np

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario import paths
from spatial_redfish.scenario.at_age import is_at_age
from spatial_redfish.scenario.documents import Document
from spatial_redfish.scenario.life_history import Ogive
from spatial_redfish.scenario.paths import Keys, S, Table

DIRECTIVES = ("extends", "remove", "marks", "copied_from")
OVERRIDDEN = " (overridden)"
MARKS = ("published", "fitted", "assumed")


class Layers(Generic[S]):
    """Settings of one kind, as they are built up."""

    def __init__(self, kind: type[S], file: str) -> None:
        self.kind, self.file = kind, file
        self.table: Table = {}
        self.origins: dict[Keys, str] = {}
        self.marks: dict[str, str] = {}

    def copy(self) -> "Layers[S]":
        twin = Layers(self.kind, self.file)
        twin.table, twin.origins, twin.marks = dict(self.table), dict(self.origins), dict(self.marks)
        return twin

    def apply(self, document: Document) -> None:
        for path in document.strings("remove"):
            for keys in paths.expand(self.table, path):
                if paths.get(self.table, keys) is None:
                    raise InputError(f"{document.file}: remove: '{path}' is not set. Check its spelling.")
                paths.put(self.table, keys, None)
        marks = _marks(document)
        settings = {key: value for key, value in document.table.items() if key not in DIRECTIVES}
        for keys, value in paths.leaves(self.kind, settings):
            fitting = [mark for pattern, mark in marks.items() if fnmatchcase(".".join(keys), pattern)]
            self._put(keys, value, document.file, fitting[-1] if fitting else None)

    def override(self, overrides: Mapping[str, Any]) -> None:
        """Set values by dotted path; None removes one."""
        for path, value in overrides.items():
            found = paths.expand(self.table, path, self.kind)
            if not found:
                raise InputError(f"{self.file}: {path}: this matches no setting. Check its spelling.")
            for keys in found:
                self._refuse_misspelt_name(keys)
                self._put(keys, _plain(value), self.file + OVERRIDDEN, None)

    def validate(self) -> S:
        return paths.validate(self.kind, self.table, self._origin)

    def _put(self, keys: Keys, value: Any, file: str, mark: str | None) -> None:
        if paths.merges(kind := paths.kind_at(self.kind, keys), value):
            if paths.get(self.table, keys) is None:
                paths.put(self.table, keys, {})
            for below, leaf in paths.leaves(kind, value, keys):
                self._put(below, leaf, file, mark)
            return
        above = paths.get(self.table, keys[:-1])
        if paths.kind_at(self.kind, keys[:-1]) is Ogive and is_at_age(above) and not isinstance(value, list):
            paths.put(self.table, keys[:-1], None)  # a curve replaces values at age
        if mark or paths.get(self.table, keys) != value:
            for depth in range(1, len(keys)):  # one entry of a table that is marked as a whole
                self.marks.pop(".".join(keys[:depth]), None)
            self.marks[".".join(keys)] = mark or "assumed"
        self.origins.pop(keys, None)
        self.origins[keys] = file
        paths.put(self.table, keys, value)

    def _refuse_misspelt_name(self, keys: Keys) -> None:
        """An override may add a closure or a change, but a new stock, fleet or survey is a slip."""
        if len(keys) > 2 and keys[0] in ("stocks", "fleets", "surveys"):
            known = self.table.get(keys[0], {})
            if isinstance(known, dict) and keys[1] not in known:
                place = ".".join(keys[:2])
                raise InputError(f"{self.file}: {place}: there is no such entry. {suggest(keys[1], known)}")

    def _origin(self, keys: Keys) -> str:
        """The last file to set anything at, above or below `keys`."""
        for other, file in reversed(self.origins.items()):
            if other[: len(keys)] == keys[: len(other)]:
                return self.file if file.startswith("built-in") else file
        return self.file


def _marks(document: Document) -> dict[str, str]:
    marks = document.table.get("marks", {})
    if not isinstance(marks, dict) or not all(str(mark).startswith(MARKS) for mark in marks.values()):
        raise InputError(f'{document.file}: marks: write "dotted.path" = "published: source", or fitted, or assumed.')
    return marks


def _plain(value: Any) -> Any:
    """A Python value as TOML would have given it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    return value

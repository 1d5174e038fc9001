"""A user's table, with the user's own instructions on how to read it."""

import os
from collections.abc import Iterable, Mapping
from copy import copy
from typing import TypeAlias

import pandas as pd

from spatial_redfish.errors import InputError

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Texts: TypeAlias = str | float | Iterable[str | float]


class Table:
    """A file or a DataFrame, and how to read it. Pass it wherever a table is asked for.

    Args:
        columns: your headings for the columns that are read, as in {"year": "Saison", "catch_t": "Poids"}.
        where: conditions that a row must meet, such as "season=summer", "stratum=440..452,558" or "depth_m>=200".
        missing: codes for a missing value, such as -9, or "catch_kg=-9" for one column alone.
        series: the series to read, by heading or by label, whatever they seem to be.
        ignore: columns or series to leave out.
        sum: label columns to add the series over, such as "division"; or "all" to add every series.
    """

    def __init__(
        self,
        source: Source,
        *,
        columns: Mapping[str, str] | None = None,
        where: Texts = (),
        missing: Texts = (),
        series: Texts = (),
        ignore: Texts = (),
        sum: Texts = (),
    ) -> None:
        if not isinstance(source, str | os.PathLike | pd.DataFrame):
            raise InputError(f"a {type(source).__name__} is not a table. Give a file's path or a pandas DataFrame.")
        if not isinstance(columns or {}, Mapping):
            raise InputError(f'columns: {columns!r} will not do. Write columns={{"catch_t": "your heading"}}.')
        self.source = source
        self.name = "the DataFrame" if isinstance(source, pd.DataFrame) else os.fspath(source)
        self.columns = {str(ours): str(theirs) for ours, theirs in (columns or {}).items()}
        self.where, self.missing, self.series = (
            _texts("where", where),
            _texts("missing", missing),
            _texts("series", series),
        )
        self.ignore, self.sum = _texts("ignore", ignore), _texts("sum", sum)

    def __repr__(self) -> str:
        given = (f", {key}={value!r}" for key, value in vars(self).items() if key not in ("source", "name") and value)
        return f"Table({self.name!r}{''.join(given)})"

    def naming(self, columns: Mapping[str, str] | None = None, series: Iterable[str] = ()) -> "Table":
        """With more headings mapped, or more series chosen."""
        other = copy(self)
        other.columns, other.series = self.columns | dict(columns or {}), [*self.series, *series]
        return other

    def refuse(self, *instructions: str) -> None:
        """For a reader that has no use for them."""
        for name in instructions:
            if given := getattr(self, name):
                raise InputError(f"{self.name}: {name} '{given[0]}' has no meaning for this kind of table. Remove it.")


TableLike: TypeAlias = Source | Table


def as_table(source: TableLike) -> Table:
    return source if isinstance(source, Table) else Table(source)


def _texts(name: str, given: Texts) -> list[str]:
    if isinstance(given, bool | Mapping) or not isinstance(given, str | float | int | Iterable):
        raise InputError(f"{name}: {given!r} will not do. Give a text, or a list of texts.")
    return [str(each).strip() for each in ([given] if isinstance(given, str | float | int) else given)]

"""Writing tables as CSV in which users' text stays text."""

from pathlib import Path

import pandas as pd

from spatial_redfish import files

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front, in headings too."""

    def guarded(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value

    table = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool", "boolean"]).columns:
        if risky := {value: guarded(value) for value in table[name].unique() if guarded(value) is not value}:
            table[name] = table[name].replace(risky)
    return table.rename(columns=guarded)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    with files.atomic(path) as scratch:
        as_text(table).to_csv(scratch, index=False)

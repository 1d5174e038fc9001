"""Results as tidy CSV: one file for each variable, one row for each value."""

import os
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish import files, outputs
from spatial_redfish.capacity import require_disk
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.tables.writing import as_text

USUAL = ("ssb", "catch", "catch_limit", "index")
ROWS_AT_ONCE, BYTES_PER_ROW = 500_000, 80
LABELS = {"criterion": ("metric", "metric_stock"), "cell": ("unit",)}
"""Coordinates that say what a dimension's entries are."""


@outputs.guarded()
def export_csv(
    results: xr.Dataset, out: str | os.PathLike[str], *, variables: Sequence[str] = USUAL, overwrite: bool = False
) -> list[Path]:
    """Write `out/VARIABLE.csv` with a column for each dimension, the value and its unit, and no missing values."""
    known = [str(name) for name in results.data_vars if results[name].dtype.kind == "f"]
    out = files.expanded(out)
    targets = {name: Path(out, f"{name}.csv") for name in ([variables] if isinstance(variables, str) else variables)}
    for name in targets:
        if name not in known:
            raise InputError(f"variables: the results have no '{name}'. {suggest(name, known)}")
    outputs.claim_folder(out, [path.name for path in targets.values()], overwrite)
    require_disk(BYTES_PER_ROW * sum(results[name].size for name in targets), out, "Export fewer variables")
    for name, path in targets.items():
        with files.atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
            for n, rows in enumerate(_tables(results[name])):
                as_text(rows).to_csv(stream, index=False, header=n == 0)
    return list(targets.values())


def _tables(variable: xr.DataArray) -> Iterator[pd.DataFrame]:
    """In parts, so that results larger than memory can be written."""
    split = next(n for n in range(variable.ndim + 1) if np.prod(variable.shape[n:]) <= ROWS_AT_ONCE)
    labels = [name for axis in variable.dims for name in LABELS.get(str(axis), ()) if name in variable.coords]
    for place in product(*map(range, variable.shape[:split])):
        part = variable[tuple(slice(n, n + 1) for n in place)]
        rows = part.to_dataframe().reset_index()[[*variable.dims, *labels, variable.name]]
        yield rows.dropna(subset=[variable.name]).assign(units=variable.attrs.get("units", ""))

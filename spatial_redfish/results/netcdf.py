"""Writing NetCDF files that are small, carry checksums, and follow the CF conventions."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

LABELS = {
    "model": "operating model",
    "procedure": "management procedure",
    "replicate": "number of the simulated future",
    "sample": "number of one of the first simulated futures",
    "length": "length",
    "length_cm": "smallest length of the class",
    "tow": "number of the tow",
    "area": "area that the cell is in",
    "band": "depth band",
    "area_km2": "area of the cell",
    "depth_m": "mean depth of the cell",
    "metric_stock": "stock that the metric is for",
    "stock_label": "name of the stock in reports",
    "stock_species": "species of the stock",
    "failed": "whether the procedure failed",
    "core": "whether a procedure must meet the objectives under this model",
    "map_replicates": "number of futures that the maps are a mean of",
    "model_map": "map of the model",
}
"""Long names, where the variable's own name in words will not do."""
REPLICATES_IN_A_CHUNK, LARGEST_CHUNK = 100, 500_000


def named(dataset: xr.Dataset) -> xr.Dataset:
    """It, once every variable has been given any units and long name that it lacks."""
    for name, variable in dataset.variables.items():
        variable.attrs.setdefault("units", "cm" if name == "length" else "1")
        variable.attrs.setdefault("long_name", LABELS.get(str(name), str(name).replace("_", " ")))
    return dataset


def create(
    file: netCDF4.Dataset,
    name: str,
    kind: Any,
    dimensions: Sequence[str],
    attributes: Mapping[str, Any],
    compress: bool = True,
) -> netCDF4.Variable:
    """A variable of numbers. Its chunks put the procedures side by side, so that their shared history packs away."""
    sizes = {axis: len(file.dimensions[axis]) for axis in dimensions}
    options: dict[str, Any] = {"fill_value": np.nan} if np.dtype(kind).kind == "f" else {}
    if compress and sizes and all(sizes.values()):
        options |= {"compression": "zlib", "complevel": 1, "fletcher32": True, "chunksizes": _chunk(sizes)}
    variable = file.createVariable(name, kind, tuple(dimensions), **options)
    flags = {key: np.asarray(values, kind) for key, values in attributes.items() if key == "flag_values"}
    variable.setncatts({**attributes, **flags})
    variable.set_auto_maskandscale(False)
    return variable


def _chunk(sizes: Mapping[str, int]) -> list[int]:
    chunk = dict(sizes) | {axis: 1 for axis in ("model", "stock") if axis in sizes and "year" in sizes}
    if "procedure" in sizes and "year" in sizes:
        chunk["year"] = -(-sizes["year"] // 2)
    if "replicate" in sizes:
        chunk["replicate"] = -(-sizes["replicate"] // -(-sizes["replicate"] // REPLICATES_IN_A_CHUNK))
    for axis in chunk:
        chunk[axis] = max(min(chunk[axis], LARGEST_CHUNK * chunk[axis] // int(np.prod(list(chunk.values())))), 1)
    return list(chunk.values())


def write(dataset: xr.Dataset, file: netCDF4.Dataset) -> None:
    """As `to_netcdf` would, which takes half a second to import Dask wherever that is installed."""
    file.setncatts(dataset.attrs)
    for axis, size in dataset.sizes.items():
        file.createDimension(str(axis), size)
    labels = [str(name) for name in dataset.coords if name not in dataset.dims]
    for name, variable in named(dataset).variables.items():
        axes, values, about = [str(axis) for axis in variable.dims], variable.values, dict(variable.attrs)
        own = [each for each in labels if set(dataset.variables[each].dims) <= set(axes)]
        about |= {"coordinates": " ".join(own)} if own and name not in dataset.coords else {}
        if values.dtype.kind in "OUT":
            stored, values = file.createVariable(str(name), str, axes), values.astype(object)
            stored.setncatts(about)
        elif values.dtype == bool:
            stored = create(file, str(name), "i1", axes, about | {"dtype": "bool"})
        else:
            stored = create(file, str(name), values.dtype, axes, about)
        if values.size:
            stored[...] = values
    if labels:
        file.setncattr("coordinates", " ".join(labels))


def read_through(file: netCDF4.Dataset) -> None:
    """Read every value that has a checksum, which raises if one is damaged."""
    file.set_auto_maskandscale(False)
    for variable in file.variables.values():
        if variable.dtype is str:
            variable[...]
        elif variable.filters()["fletcher32"]:
            variable.set_var_chunk_cache(size=0)
            chunk: Any = variable.chunking()
            parts = [
                [slice(x, x + step) for x in range(0, size, step)] if axis in ("model", "replicate") else [slice(None)]
                for axis, size, step in zip(variable.dimensions, variable.shape, chunk, strict=True)
            ]
            for part in product(*parts):
                variable[part]

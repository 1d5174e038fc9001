"""Writing NetCDF files that are small, carry checksums, and follow the CF conventions."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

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
SEAL = b"spatial-redfish crc32 "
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


def blank(shape: tuple[int, ...], kind: np.dtype, axes: Sequence[str]) -> np.ndarray:
    """NaNs, laid out in memory as `put` wants them."""
    if "stock" in axes[-1:]:
        return np.moveaxis(np.full((shape[-1], *shape[:-1]), np.nan, kind), 0, -1)
    return np.full(shape, np.nan, kind)


def put(variable: netCDF4.Variable, place: tuple[int | slice, ...], values: np.ndarray) -> None:
    """Each stock has chunks of its own. Given them all at once, NetCDF would sort out the numbers one at a time."""
    if variable.dimensions[-1] == "stock" and values.shape[-1] > 1:
        for stock in range(values.shape[-1]):
            variable[(*place, ..., stock)] = np.ascontiguousarray(values[..., stock])
    else:
        variable[place] = values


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


@contextmanager
def writing(path: Path) -> Iterator[netCDF4.Dataset]:
    """A new file, which ends in a checksum of the whole. NetCDF ignores it, and keeps none of its own for text."""
    with netCDF4.Dataset(path, "w") as file:
        yield file
    with path.open("r+b") as stream:
        stream.write(_seal(stream, path.stat().st_size))


def _seal(stream: BinaryIO, size: int) -> bytes:
    checksum = 0
    while size > 0 and (part := stream.read(min(size, 2**22))):
        checksum, size = zlib.crc32(part, checksum), size - len(part)
    return SEAL + b"%08x" % checksum


def is_damaged(path: Path) -> bool:
    """Asked before NetCDF opens a file, since damage can crash it. One that another program saved has no seal."""
    with path.open("rb") as stream:
        head = stream.read(48)
        start = 40 if head[8:9] == b"\0" else 28  # where each version of HDF5 says how long its part is
        size = int.from_bytes(head[start : start + 8], "little")
        stream.seek(0)
        return path.stat().st_size == size + len(SEAL) + 8 and _seal(stream, size) != stream.read()

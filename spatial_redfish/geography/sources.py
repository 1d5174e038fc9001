"""Reading the depth grid and the coastline that a map is built from."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import geopandas
import numpy as np
import shapely
import xarray as xr
from scipy.interpolate import PchipInterpolator
from scipy.io import netcdf_file

from spatial_redfish.errors import InputError
from spatial_redfish.geography import polygons
from spatial_redfish.geography.boundaries import Frame

HEIGHTS = ("elevation", "z", "depth", "bathymetry", "topo", "altitude")
METRES = ("m", "meter", "meters", "metre", "metres")


def read_depths(path: Path, frame: Frame, *, step_minutes: float = 1.0) -> xr.DataArray:
    """Depth in metres, positive down, on an even (latitude, longitude) grid over the frame.

    The NetCDF file holds elevation in metres, negative at sea, unless it says that it holds depth.
    """
    return resample(read_known_depths(path, frame, step_minutes=step_minutes)[0], frame, step_minutes, path)


def read_known_depths(
    path: Path, frame: Frame, *, step_minutes: float, positive: str | None = None
) -> tuple[xr.DataArray, bool]:
    """The file's own points around the frame as depths, NaN where missing; and whether their sign was stated."""
    with _opened(path, Frame(frame.west - 1, frame.south - 1, frame.east + 1, frame.north + 1)) as grid:
        if (units := str(grid.attrs.get("units", "m"))).strip().lower() not in METRES:
            raise InputError(f"{path}: '{grid.name}' is in {units}. Give a grid in metres.")
        named = "down" if str(grid.attrs.get("standard_name")).startswith("sea_floor_depth") else ""
        positive = positive or str(grid.attrs.get("positive", named)).lower()
        every = max(int(step_minutes / _step_minutes(grid) / 2), 1)  # a far finer grid would only fill memory
        grid = grid[::every, ::every].astype(float)
    grid = grid.where((abs(grid) < 11_500) & (abs(grid) != 9999))  # codes for a gap that files often leave undeclared
    return grid if positive == "down" else -grid, positive in ("up", "down")


def coverage(path: Path, frame: Frame) -> tuple[Frame, float]:
    """The part of the frame that the file covers, and the file's step in minutes."""
    with _opened(path, frame) as grid:
        x, y = grid.longitude.to_numpy(), grid.latitude.to_numpy()
        return Frame(float(x[0]), float(y[0]), float(x[-1]), float(y[-1])), _step_minutes(grid)


def _step_minutes(grid: xr.DataArray) -> float:
    return 60 * float(np.median(np.diff(grid.latitude)))


@contextmanager
def _opened(path: Path, frame: Frame) -> Iterator[xr.DataArray]:
    """The grid inside the frame, still on disk, with both axes rising and longitudes from -180 to 180."""
    try:
        dataset = xr.open_dataset(path.absolute(), engine="netcdf4", decode_times=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: cannot read ({error}). Give a NetCDF grid of elevations.") from error
    with dataset, _whole(path, dataset):
        grid = _elevation(dataset.squeeze(drop=True), path)
        grid = grid.assign_coords(longitude=(grid.longitude + 180) % 360 - 180)
        grid = grid.drop_duplicates("longitude").sortby(["latitude", "longitude"])
        grid = grid.sel(latitude=slice(frame.south, frame.north), longitude=slice(frame.west, frame.east))
        if min(grid.shape) < 2:
            edges = "longitudes {0:.1f} to {2:.1f}, latitudes {1:.1f} to {3:.1f}".format(*frame)
            raise InputError(f"{path}: it does not cover {edges}. Give a grid that does, or check the areas' CRS.")
        yield grid


@contextmanager
def _whole(path: Path, dataset: xr.Dataset) -> Iterator[None]:
    """NetCDF's library reads the lost end of a classic file as zeros, and finds other damage only on reading."""
    damaged = InputError(f"{path}: it is cut off or damaged. Download or copy it again.")
    with path.open("rb") as stream:
        version = stream.read(4)
    stored = sum(x.size * np.dtype(x.encoding.get("dtype", x.dtype)).itemsize for x in dataset.variables.values())
    if version.startswith(b"CDF") and path.stat().st_size < stored:
        raise damaged
    if version in (b"CDF\x01", b"CDF\x02"):
        try:
            with warnings.catch_warnings(action="ignore"), path.open("rb") as stream:
                netcdf_file(stream, mmap=True).close()  # it maps each variable where the header puts it
        except (ValueError, TypeError, IndexError):
            raise damaged from None
    try:
        yield
    except RuntimeError as error:
        raise damaged from error


def resample(grid: xr.DataArray, frame: Frame, step_minutes: float, path: Path) -> xr.DataArray:
    """Depths on an even grid over the frame. A missing value counts as land.

    Monotone cubic interpolation rounds the contours of a coarse grid without inventing banks or holes.
    """
    depth = grid.fillna(0).to_numpy()
    axes = {}
    spans = {"latitude": (frame.south, frame.north), "longitude": (frame.west, frame.east)}
    for axis, (name, (low, high)) in enumerate(spans.items()):
        known = grid[name].to_numpy()
        if len(known) < 2 or max(known[0] - low, high - known[-1]) > known[1] - known[0]:
            raise InputError(
                f"{path}: {name} does not cover {low:g} to {high:g}. Give a larger grid or a smaller frame."
            )
        axes[name] = np.linspace(low, high, round((high - low) * 60 / step_minutes) + 1)
        depth = PchipInterpolator(known, depth, axis=axis)(axes[name])
    return xr.DataArray(depth, coords=axes, dims=list(axes), name="depth", attrs={"units": "m"})


def _elevation(dataset: xr.Dataset, path: Path) -> xr.DataArray:
    """The heights, or else the first variable on a latitude–longitude grid, whatever the file calls its axes."""
    names = {}
    for dimension in dataset.dims:
        units = dataset[dimension].attrs.get("units")
        name = str(dimension).lower() if dimension in dataset.coords else None
        if units == "degrees_north" or name in ("lat", "latitude") or (name, units) == ("y", None):
            names[dimension] = "latitude"
        elif units == "degrees_east" or name in ("lon", "longitude") or (name, units) == ("x", None):
            names[dimension] = "longitude"
    for variable in sorted(dataset.data_vars.values(), key=lambda each: str(each.name).lower() not in HEIGHTS):
        if sorted(names.get(dimension, "") for dimension in variable.dims) == ["latitude", "longitude"]:
            renamed = variable.rename({dimension: names[dimension] for dimension in variable.dims})
            return renamed.transpose("latitude", "longitude")
    raise InputError(f"{path}: no variable lies on a latitude–longitude grid. Name its axes lat and lon.")


def read_land(path: Path, frame: Frame) -> shapely.Geometry:
    """The land inside the frame, from a polygon file. One with no stated projection is in degrees."""
    try:
        shapes = geopandas.read_file(path).geometry
    except (OSError, RuntimeError, AttributeError) as error:
        raise InputError(f"{path}: cannot read ({error}). Give a file of land polygons.") from error
    if shapes.crs is not None:
        shapes = shapes.to_crs("EPSG:4326")
    parts = shapes.explode()
    parts = parts[parts.geom_type == "Polygon"]
    if parts.empty:
        raise InputError(f"{path}: it holds no polygons. Give land as polygons, not as lines.")
    window = shapely.box(*frame)
    return parts[parts.intersects(window)].make_valid().intersection(window).union_all()


def read_outline(path: Path) -> shapely.Geometry:
    """All the polygons of a file as one shape, in longitude and latitude."""
    try:
        shapes = polygons.in_degrees(polygons.read_layer(path, None).geometry, None, path)
    except InputError as error:
        fault = str(error).rpartition(". ")[0]  # its cure may name an option that only `geography` has
        raise InputError(f"{fault}. Give a file with one layer of polygons and its CRS.") from None
    return shapely.union_all([polygons.checked(each, f"feature {n}", path, []) for n, each in enumerate(shapes, 1)])

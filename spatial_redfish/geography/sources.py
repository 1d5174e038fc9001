"""Reading the depth grid and the coastline that a map is built from."""

from pathlib import Path

import geopandas
import numpy as np
import shapely
import xarray as xr
from scipy.interpolate import PchipInterpolator

from spatial_redfish.errors import InputError
from spatial_redfish.geography.boundaries import Frame


def read_depths(path: Path, frame: Frame, *, step_minutes: float = 1.0) -> xr.DataArray:
    """Depth in metres, positive down, on an even (latitude, longitude) grid over the frame.

    The NetCDF file holds elevation in metres, negative at sea; a missing value counts as land. Monotone
    cubic interpolation rounds the contours of a coarse grid without inventing banks or holes.
    """
    try:
        dataset = xr.open_dataset(path, engine="netcdf4")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read ({error}). Give a NetCDF grid of elevations.") from error
    with dataset:
        grid = _elevation(dataset, path)
        grid = grid.assign_coords(longitude=(grid.longitude + 180) % 360 - 180)
        grid = grid.drop_duplicates("longitude").sortby(["latitude", "longitude"])
        grid = grid.sel(
            latitude=slice(frame.south - 1, frame.north + 1), longitude=slice(frame.west - 1, frame.east + 1)
        )
        depth = -grid.fillna(0).to_numpy().astype(float)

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
    """The first variable on a latitude–longitude grid, whatever the file calls its axes."""
    names = {}
    for dimension in dataset.dims:
        units = dataset[dimension].attrs.get("units")
        if units == "degrees_north" or dimension in ("lat", "latitude"):
            names[dimension] = "latitude"
        elif units == "degrees_east" or dimension in ("lon", "longitude"):
            names[dimension] = "longitude"
    for variable in dataset.data_vars.values():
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

"""How much of each cell lies within some depths, a box or a polygon."""

from pathlib import Path
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import Cells


def share_within_depths(cells: Cells, shallowest: float | None, deepest: float | None) -> np.ndarray:
    low, high = -np.inf if shallowest is None else shallowest, np.inf if deepest is None else deepest
    shares = ((cells.depth_m >= low) & (cells.depth_m < high)).astype(float)
    for n, deciles in enumerate(cells.depth_deciles):
        if len(set(deciles)) > 1:
            above_low, above_high = np.interp([low, high], deciles, np.linspace(0, 1, len(deciles)))
            shares[n] = max(above_high - above_low, 0)
    return shares


def share_within_outline(
    cells: Cells, longitudes: list[float] | None, latitudes: list[float] | None, polygon: Any, where: str
) -> np.ndarray:
    """By area on a map; without one, by each cell's own point. `polygon` is corners, a path or None."""
    import shapely
    from shapely.geometry import shape

    (west, east), (south, north) = longitudes or (-360, 360), latitudes or (-90, 90)
    outline = shapely.box(west, south, east, north)
    if polygon is not None:
        drawn = _read(Path(polygon), where) if isinstance(polygon, str) else shapely.Polygon(polygon)
        if not drawn.is_valid or not drawn.area:
            raise InputError(f"{where}.polygon: it crosses itself or has no area. List its corners in order.")
        outline = outline & drawn
    if cells.layers is not None:
        features = cells.layers["features"]
        shapes = shapely.make_valid([shape(f["geometry"]) for f in features if f["properties"]["kind"] == "cell"])
        shares = np.round(shapely.area(shapely.intersection(shapes, outline)) / shapely.area(shapes), 9)
    else:
        shares = shapely.intersects_xy(outline, *positions(cells, where).T).astype(float)
    if not shares.any():
        raise InputError(f"{where}: it touches no cell. Give longitude first, and make it negative in the west.")
    return shares


def positions(cells: Cells, where: str) -> np.ndarray:
    if np.isnan(cells.position).any():
        raise InputError(f"{where}: the cells have no positions. Use a map, or give each a longitude and latitude.")
    return cells.position


def distance_km(cells: Cells, point: list[float], where: str) -> np.ndarray:
    """From a longitude and latitude to each cell, along the Earth's surface."""
    from pyproj import Geod

    ends = positions(cells, where).T
    starts = np.full_like(ends.T, point).T
    return Geod(ellps="WGS84").inv(starts[0], starts[1], ends[0], ends[1])[2] / 1000


def _read(path: Path, where: str) -> Any:
    from spatial_redfish.geography.sources import read_outline

    try:
        return read_outline(path)
    except InputError as error:
        raise InputError(f"{where}.polygon: {error}") from None

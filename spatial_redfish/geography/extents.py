"""How much of each cell lies within some depths, a box or a polygon, and of each season within some dates."""

from calendar import monthrange
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import Cells
from spatial_redfish.scenario.base import require_known
from spatial_redfish.scenario.fishery import Extent


def share_inside(cells: Cells, seasons: dict[str, float], extent: Extent, where: str) -> np.ndarray:
    """(season, cell): the share that meets all of its conditions, which are taken to be independent."""
    require_known("seasons", extent.seasons or [], seasons, "season")
    space = share_within_depths(cells, extent.deeper_than, extent.shallower_than)
    if extent.longitudes or extent.latitudes or extent.polygon:
        space = space * share_within_outline(cells, extent.longitudes, extent.latitudes, extent.polygon, where)
    time = np.array([season in (extent.seasons or seasons) for season in seasons], float)
    if extent.dates:
        time *= _share_of_seasons(extent.dates, np.array(list(seasons.values())))
    places = [cells.select(extent.places, n, f"{where}.places") for n in range(len(seasons))]
    return np.array(places) * space * time[:, None]


def _share_of_seasons(dates: list[str], months: np.ndarray) -> np.ndarray:
    """The first season starts on 1 January. The dates are inclusive, and may span the new year."""

    def month_of(text: str, days_on: int) -> float:
        day = date.fromisoformat(f"2000-{text}")
        return day.month - 1 + (day.day - 1 + days_on) / monthrange(2000, day.month)[1]

    ends = np.cumsum(months)
    first, last = month_of(dates[0], 0), month_of(dates[1], 1)
    spans = [(first, last)] if first < last else [(0, last), (first, 12)]
    overlaps = [np.maximum(np.minimum(ends, end) - np.maximum(ends - months, start), 0) for start, end in spans]
    return np.sum(overlaps, axis=0) / months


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

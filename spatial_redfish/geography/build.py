"""Cutting areas into cells by depth, and writing the map file. Shapes are in longitude and latitude."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import contourpy
import numpy as np
import shapely
import xarray as xr
from shapely.geometry import mapping

from spatial_redfish.errors import InputError
from spatial_redfish.files import atomic
from spatial_redfish.geography import grid
from spatial_redfish.geography.boundaries import Boundaries, Frame, Region

FORMAT = 1
DECIMALS = 3  # of a degree in the map file: about 100 m
SMALLEST_KM2 = 0.5


def build_map(
    boundaries: Boundaries,
    depths: xr.DataArray,
    land: shapely.Geometry,
    *,
    credit: str,
    tolerance: float = 0.004,
    cell_km2: float | None = None,
    notes: list[str] | None = None,
) -> dict[str, Any]:
    """A map as a GeoJSON FeatureCollection of cells, areas, destinations and land.

    `depths` is in metres, positive down, on an even (latitude, longitude) grid. Outlines are simplified
    by up to `tolerance` degrees before anything is measured, so the figures describe the shapes drawn.
    `cell_km2` cuts the cells along a grid. Given `notes`, an area may lack a band, and the map says so.
    """
    land = _polygons(land.simplify(tolerance))
    bands = {name: depth_band(depths, *band, tolerance) - land for name, band in boundaries.bands.items()}
    habitat = shapely.union_all(list(bands.values()))

    places = {f"{area}_{band}": (area, band) for area in boundaries.areas for band in bands}
    if len(places) < len(boundaries.areas) * len(bands) or set(places) & set(boundaries.areas):
        raise InputError("two places would have the same name, as area_band. Rename an area or a band.")
    zones = {name: _polygons(boundaries.areas[area].outline & bands[band]) for name, (area, band) in places.items()}
    destinations = {name: _polygons(region.outline & habitat) for name, region in boundaries.destinations.items()}
    empty = [name for name, shape in (zones | destinations).items() if area_km2(shape) < SMALLEST_KM2]
    if empty and (notes is None or set(zones) <= set(empty)):
        raise InputError(
            f"{empty[0]}: its outline holds no sea of that depth. Widen the outline or the depth band, "
            "and check that the grid's elevations are negative at sea."
        )
    cells = _cells({name: zones[name] for name in zones if name not in empty}, boundaries.frame, land, cell_km2)
    if not cells:
        raise InputError(f"no cell would reach {SMALLEST_KM2} km². Widen the areas or the depth bands.")
    seas = max(cell.sea for cell in cells.values())
    if notes is not None and empty:
        notes.append(
            f"There is no sea floor in {', '.join(empty[:8])}{f' or {len(empty) - 8} more' * (len(empty) > 8)}."
        )
    if notes is not None and seas > 1:
        notes.append(
            f"The cells lie in {seas} seas that land parts within this map. No fish will migrate between them."
        )

    touching = neighbours({name: cell.shape for name, cell in cells.items()})
    features = []
    for name, (shape, zone, size, sea) in cells.items():
        inside = _inner_point(shape)
        depth, weight = soundings(shape, depths)
        depth = depth.clip(*boundaries.bands[places[zone][1]]) if cell_km2 else depth
        deciles = np.quantile(depth, np.linspace(0, 1, 11), weights=weight, method="inverted_cdf")
        features.append(
            _feature(
                shape,
                kind="cell",
                name=name,
                area=places[zone][0],
                band=places[zone][1],
                area_km2=size,
                depth_m=round(float(np.average(depth, weights=weight)), 1),
                depth_deciles=deciles.clip(*boundaries.bands[places[zone][1]]).round(1).tolist(),
                longitude=round(inside.x, DECIMALS),
                latitude=round(inside.y, DECIMALS),
                neighbours=touching[name],
                **({"sea": sea} if seas > 1 else {}),
            )
        )
    for name, region in boundaries.areas.items():
        # An outline drawn across land also takes in lakes and the heads of other areas' bays.
        water = [part for part in _polygons(region.outline - land).geoms if (part & habitat).area > 0]
        if water:
            features.append(_feature(shapely.MultiPolygon(water), kind="area", name=name, **_label(region)))
    for name, shape in destinations.items():
        label, size = _label(boundaries.destinations[name]), round(area_km2(shape), 1)
        features.append(_feature(shape, kind="destination", name=name, **label, area_km2=size))
    if not land.is_empty:
        features.append(_feature(land, kind="land"))
    return {
        "type": "FeatureCollection",
        "format": FORMAT,
        "credit": credit,
        "bbox": list(boundaries.frame),
        **({} if notes is None else {"notes": notes}),
        "features": features,
    }


class _Cell(NamedTuple):
    shape: shapely.Geometry
    zone: str
    area_km2: float
    sea: int


def _cells(
    zones: Mapping[str, shapely.Geometry], frame: Frame, land: shapely.Geometry, cell_km2: float | None
) -> dict[str, _Cell]:
    """Zones cut apart where they lie in different seas, and then along the grid.

    A sea is a connected body of water of any depth. Seas are numbered from 1, as they are met.
    """
    waters = shapely.STRtree(_polygons(shapely.box(*frame) - land).geoms)
    squares = shapely.STRtree(grid.squares(frame, cell_km2)) if cell_km2 else None
    habitat = shapely.union_all(list(zones.values()))
    cells: dict[str, _Cell] = {}
    seas: dict[int, int] = {}
    for zone, whole in zones.items():
        patches = shapely.get_parts(whole)
        water = waters.nearest(shapely.point_on_surface(patches))
        found = []
        for body in np.unique(water).tolist():
            part = shapely.MultiPolygon(list(patches[water == body]))
            shapes = grid.cut(part, squares, cell_km2, land, habitat) if squares and cell_km2 else [part]
            # Rounding the running total makes the cells add up exactly to their zone.
            running = np.cumsum(grid.areas_km2(shapes))
            sizes = np.diff((running * (area_km2(part) / running[-1])).round(1), prepend=0).round(1).tolist()
            for shape, size in zip(shapes, sizes, strict=True):
                if size >= SMALLEST_KM2:
                    found.append(_Cell(shape, zone, size, seas.setdefault(body, len(seas) + 1)))
        cells |= {zone if len(found) == 1 else f"{zone}_{n}": cell for n, cell in enumerate(found, 1)}
    return cells


def write_map(layers: Mapping[str, Any], path: Path) -> None:
    """Write a map compactly, one feature to a line."""
    head = json.dumps({key: value for key, value in layers.items() if key != "features"})
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in layers["features"])
    with atomic(path) as scratch:
        scratch.write_text(f'{head[:-1]}, "features": [\n{lines}\n]}}\n', encoding="utf-8")


def depth_band(depths: xr.DataArray, least: float, greatest: float, tolerance: float = 0) -> shapely.Geometry:
    """The sea floor from depth `least` to `greatest`, in metres. Successive bands share their edge."""
    return _deeper_than(depths, least, tolerance) - _deeper_than(depths, greatest, tolerance)


def area_km2(shape: shapely.Geometry) -> float:
    """The area of a shape whose edges are straight in longitude and latitude."""
    return float(grid.areas_km2([shape])[0])


def soundings(shape: shapely.Geometry, depths: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    """Depths and their weights by area at the grid points in a shape, or at its middle if it falls between them."""
    west, south, east, north = shape.bounds
    near = depths.sel(longitude=slice(west, east), latitude=slice(south, north)).transpose("latitude", "longitude")
    longitude, latitude = np.meshgrid(near.longitude, near.latitude)
    inside = shapely.intersects_xy(shape, longitude, latitude)
    if not inside.any():
        point = _inner_point(shape)
        return depths.interp(longitude=[point.x], latitude=[point.y]).to_numpy().ravel(), np.ones(1)
    return near.to_numpy()[inside], np.cos(np.radians(latitude[inside]))


def neighbours(cells: Mapping[str, shapely.Geometry]) -> dict[str, list[str]]:
    """For each cell, those with which it shares an edge. Meeting at a corner does not count."""
    names, shapes = list(cells), list(cells.values())
    margins = shapely.buffer(shapes, grid.TOUCH, quad_segs=1)
    found: dict[str, list[str]] = {name: [] for name in names}
    for i, j in sorted(shapely.STRtree(shapes).query(margins, predicate="intersects").T.tolist()):
        if i < j and (margins[i] & shapes[j].boundary).length > grid.SHORTEST_EDGE:
            found[names[i]].append(names[j])
            found[names[j]].append(names[i])
    return found


def _deeper_than(depths: xr.DataArray, depth: float, tolerance: float) -> shapely.Geometry:
    if np.isinf(depth):
        return shapely.MultiPolygon()
    floor = depths.transpose("latitude", "longitude")
    contours = contourpy.contour_generator(
        floor.longitude.to_numpy(), floor.latitude.to_numpy(), floor.to_numpy(), fill_type="OuterOffset"
    )
    # Charts give whole plains a round depth: a millimetre's offset puts them cleanly on the deeper side.
    filled: Any = contours.filled(depth - 1e-3, np.inf)
    parts = []
    for points, offsets in zip(*filled, strict=True):
        shell, *holes = np.split(points, offsets[1:-1])
        parts.append(shapely.make_valid(shapely.Polygon(shell, holes)))
    return _polygons(shapely.union_all(parts).simplify(tolerance))


def _polygons(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """A shape without the stray lines and points that clipping leaves."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


def _inner_point(shape: shapely.Geometry) -> shapely.Point:
    """The point farthest from a shape's edge."""
    return shapely.get_point(shapely.maximum_inscribed_circle(shape), 0)


def _label(region: Region) -> dict[str, Any]:
    if region.label_at is None:
        return {"label": region.label}
    return {"label": region.label, "label_at": [round(degrees, DECIMALS) for degrees in region.label_at]}


def _feature(shape: shapely.Geometry, **properties: Any) -> dict[str, Any]:
    snapped = _polygons(shapely.set_precision(shape, 10.0**-DECIMALS))
    rounded = shapely.transform(shapely.orient_polygons(snapped), lambda points: points.round(DECIMALS))
    return {"type": "Feature", "properties": properties, "geometry": mapping(rounded)}

"""A map of any sea, from a user's polygons and depth grid."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import xarray as xr

from spatial_redfish import files, outputs
from spatial_redfish.errors import InputError
from spatial_redfish.geography import build, polygons, sources
from spatial_redfish.geography.boundaries import Boundaries, Frame, Region, check_bands

PathLike = str | os.PathLike[str]
BANDS = {"shallow": (100.0, 250.0), "deep": (250.0, 700.0)}
MOST_POINTS, MOST_SQUARES = 4e6, 1e6


@outputs.guarded()
def build_geography(
    areas: PathLike,
    depths: PathLike,
    *,
    out: PathLike | None = None,
    column: str | None = None,
    only: Sequence[str] | None = None,
    bands: Mapping[str, tuple[float, float]] | None = None,
    cell_km2: float | None = None,
    crs: str | None = None,
    layer: str | None = None,
    positive: str | None = None,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Cut polygons into cells by depth, and return the map as GeoJSON. Its `notes` say what was mended or left out.

    Args:
        areas: a GeoJSON file, shapefile or GeoPackage of polygons.
        depths: a NetCDF grid in metres on latitude and longitude, such as GEBCO's or ETOPO's.
        out: the .geojson file to write, for a scenario's `geography.map`.
        column: the column that names the areas; by default `name`, or the only one.
        only: the areas to keep; all by default.
        bands: least and greatest depths in metres by name; shallow (100-250) and deep (250-700) by default.
        cell_km2: cut each area's bands further, along a grid of squares of this size.
        crs: the polygons' coordinate reference system, if the file states none or a wrong one.
        layer: the layer to read, if the file has several.
        positive: "up" if the grid holds elevations, "down" if it holds depths; by default as the file says.
        overwrite: replace `out` if it exists.
    """
    areas, depths, bands = Path(areas), Path(depths), BANDS if bands is None else bands
    if out is not None:
        require_new(files.expanded(out), ".geojson", overwrite, source=areas)
    check_bands(bands, "bands")
    if positive not in (None, "up", "down"):
        raise InputError(f"positive: '{positive}' is not a direction. Give up for elevations or down for depths.")
    notes: list[str] = []
    shapes = polygons.read_areas(areas, notes, column=column, only=only, crs=crs, layer=layer)
    for name in shapes:
        if name in bands or re.fullmatch(r"unit\d+", name):
            raise InputError(f"{areas}: '{name}' is also the name of a depth band or a Unit. Rename the area.")
    frame, step = _frame(shapes, depths)
    frame_km2 = build.area_km2(shapely.box(*frame))
    if cell_km2 is not None and not (least := max(frame_km2 / MOST_SQUARES, 1)) <= cell_km2 < np.inf:
        raise InputError(f"cell_km2: {cell_km2:g} does not suit this map. Give {np.ceil(least):g} or more.")
    known, stated = sources.read_known_depths(depths, frame, step_minutes=step, positive=positive)
    _check_depths(known, stated, shapes, depths, notes)
    grid = sources.resample(known, frame, step, depths)
    tolerance = min(step / 240, 0.004)
    land = shapely.box(*frame) - build.depth_band(grid, 0.01, np.inf, tolerance)
    regions = {name: Region(name, shape & shapely.box(*frame)) for name, shape in shapes.items()}
    credit = f"Areas: {areas.name}. Depths: {depths.name}. Not for navigation."
    try:
        layers = build.build_map(
            Boundaries(frame, bands, regions),
            grid,
            land,
            credit=credit,
            tolerance=tolerance,
            cell_km2=cell_km2,
            notes=notes,
        )
    except InputError as error:
        raise InputError(f"{areas} on {depths}: {error}") from None
    if out is not None:
        build.write_map(layers, Path(out))
    return layers


def require_new(path: Path, suffix: str, overwrite: bool, source: Path | None = None) -> None:
    if source and path.resolve() == source.resolve():
        raise InputError(f"{path}: this is the file of polygons. Give the map another name.")
    if path.suffix != suffix:
        raise InputError(f"{path}: the name must end in {suffix}. Change it.")
    outputs.claim_file(path, overwrite)


def _frame(shapes: Mapping[str, shapely.Geometry], depths: Path) -> tuple[Frame, float]:
    """The areas and a degree around them, as far as the grid goes; and the working grid's step in minutes."""
    around = Frame(*(shapely.total_bounds(list(shapes.values())) + np.array([-1, -1, 1, 1])).tolist())
    frame, step = sources.coverage(depths, around)
    covered = shapely.box(*frame).buffer(step / 60, join_style="mitre")
    for name, shape in shapes.items():
        if (share := (shape - covered).area / shape.area) > polygons.SLACK:
            raise InputError(
                f"{depths}: {share:.0%} of '{name}' lies off the grid. Give a larger grid, or choose areas with --only."
            )
    coarsest = 60 * np.sqrt(shapely.box(*frame).area / MOST_POINTS)
    return frame, max(min(step, 1), coarsest)


def _check_depths(
    known: xr.DataArray, stated: bool, shapes: Mapping[str, shapely.Geometry], path: Path, notes: list[str]
) -> None:
    found = {name: build.soundings(shape, known)[0] for name, shape in shapes.items()}
    for name, depth in found.items():
        if (share := np.isnan(depth).mean()) > 0.5:
            raise InputError(f"{path}: {share:.0%} of the depths in '{name}' are missing. Fill them, or trim the area.")
    if gaps := [f"{name} ({np.isnan(depth).mean():.2%})" for name, depth in found.items() if np.isnan(depth).any()]:
        notes.append(f"Missing depths were taken for land in {', '.join(gaps)}.")
    every = np.concatenate(list(found.values()))
    if not stated and (every < 0).sum() > (every > 0).sum():
        raise InputError(
            f"{path}: most values in the areas are above zero, so they may be depths and not elevations. "
            "Add --positive down for depths, or --positive up for elevations."
        )

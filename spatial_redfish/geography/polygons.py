"""Reading a user's areas from a GIS file, as valid shapes in longitude and latitude that do not overlap."""

import json
from collections.abc import Sequence
from pathlib import Path

import geopandas
import numpy as np
import shapely

from spatial_redfish.errors import InputError, suggest

SLACK = 0.01
"""The share of an area that mending it may change, or that may overlap another or lie off the depth grid."""


def read_areas(
    path: Path, notes: list[str], *, column: str | None, only: Sequence[str] | None, crs: str | None, layer: str | None
) -> dict[str, shapely.Geometry]:
    """Shapes by name. Polygons of the same name are one area. What is mended is added to `notes`."""
    table = read_layer(path, layer)
    names = _names(table, column, path)
    for name in only or []:
        if name not in names:
            raise InputError(f"{path}: no area is named '{name}'. {suggest(name, dict.fromkeys(names))}")
    parts: dict[str, list[shapely.Geometry]] = {}
    for name, shape in zip(names, in_degrees(table.geometry, crs, path), strict=True):
        if not only or name in only:
            parts.setdefault(name, []).append(checked(shape, name, path, notes))
    areas = {name: shapely.union_all(shapes) for name, shapes in parts.items()}
    west, _, east, _ = shapely.total_bounds(list(areas.values()))
    if east - west > 180:
        raise InputError(f"{path}: the areas cross 180° or span half the globe. Keep those on one side, with --only.")
    return _apart(areas, path, notes)


def read_layer(path: Path, layer: str | None) -> geopandas.GeoDataFrame:
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    try:
        layers = geopandas.list_layers(path).dropna().name.tolist()
        chosen = layer in layers if layer else len(layers) < 2
        table = geopandas.read_file(path, layer=layer) if chosen else None
        is_json = path.suffix.lower() in (".geojson", ".json")
        listed = len(json.loads(path.read_bytes()).get("features", [])) if is_json else 0
    except (OSError, RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        cure = "Give GeoJSON in UTF-8, a GeoPackage, or a shapefile with its .shx and .dbf."
        raise InputError(f"{path}: cannot read ({error}). {cure}") from error
    if table is None:
        raise InputError(f"{path}: its layers are {', '.join(layers)}. Name one with --layer.")
    if not isinstance(table, geopandas.GeoDataFrame) or table.empty:
        raise InputError(f"{path}: it holds no shapes. Give a file of polygons.")
    if len(table) < listed:  # GDAL skips such features in silence
        raise InputError(f'{path}: only {len(table)} of {listed} features can be read. Give each "type": "Feature".')
    return table


def _names(table: geopandas.GeoDataFrame, column: str | None, path: Path) -> list[str]:
    columns = [name for name in table.columns if name != table.geometry.name]
    if column is None:
        likely = [name for name in columns if name.strip().lower() == "name"] or columns
        if not likely:
            return [f"area{n + 1}" for n in range(len(table))]
        if len(likely) > 1:
            raise InputError(f"{path}: its columns are {', '.join(columns)}. Say which names the areas, with --column.")
        column = likely[0]
    if column not in columns:
        raise InputError(f"{path}: there is no column '{column}'. {suggest(column, columns)}")
    names = table[column].convert_dtypes().astype("string").fillna("").str.strip().tolist()
    if "" in names:
        raise InputError(f"{path}: feature {names.index('') + 1} has no '{column}'. Name it, or delete it.")
    return names


def in_degrees(shapes: geopandas.GeoSeries, crs: str | None, path: Path) -> geopandas.GeoSeries:
    cure = "Name it with --crs, such as EPSG:4326 for degrees or EPSG:32620 for UTM zone 20N."
    if crs is None and shapes.crs is None:
        raise InputError(f"{path}: it states no coordinate reference system (CRS). {cure}")
    try:
        shapes = shapes.set_crs(crs or shapes.crs, allow_override=True)
        if shapes.crs.is_projected:  # an edge that is straight on the user's map is curved in degrees
            valid = shapes.is_valid & (shapes.length > 0)
            shapes[valid] = shapes[valid].segmentize(shapes[valid].length.to_numpy() / 200)
        shapes = shapes.force_2d().to_crs("EPSG:4326")
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path}: the CRS '{crs or shapes.crs}' is not known. {cure}") from error
    if not (np.abs(shapely.get_coordinates(shapes)) <= (360, 90)).all():
        raise InputError(f"{path}: its coordinates do not fit its coordinate reference system (CRS). {cure}")
    return shapes


def checked(shape: shapely.Geometry | None, name: str, path: Path, notes: list[str]) -> shapely.Geometry:
    if shape is None or shape.is_empty or shapely.get_dimensions(shape) < 2:
        raise InputError(f"{path}: '{name}' is not a polygon. Redraw it as one, or delete it.")
    return _valid(_west_to_east(shape, name, path), name, path, notes)


def _valid(shape: shapely.Geometry, name: str, path: Path, notes: list[str]) -> shapely.Geometry:
    if shape.is_valid:
        return shape
    mended, reason = shapely.make_valid(shape, method="structure", keep_collapsed=False), shapely.is_valid_reason(shape)
    if abs(mended.area - shape.area) >= SLACK * mended.area:
        raise InputError(f"{path}: '{name}' is not a valid polygon ({reason}). List its corners in order.")
    notes.append(f"'{name}' was not a valid polygon ({reason}), and was mended.")
    return mended


def _west_to_east(shape: shapely.Geometry, name: str, path: Path) -> shapely.Geometry:
    """With longitudes from -180 to 180."""
    west, _, east, _ = shape.bounds
    if east - west > 180 or west < 180 < east or west < -180:
        raise InputError(
            f"{path}: '{name}' crosses 180°, or 0° in longitudes of 0 to 360. "
            "Use longitudes of -180 to 180, and keep to one side of 180°."
        )
    return shapely.transform(shape, lambda points: points - (360, 0)) if west >= 180 else shape


def _apart(areas: dict[str, shapely.Geometry], path: Path, notes: list[str]) -> dict[str, shapely.Geometry]:
    names, shapes, trimmed = list(areas), list(areas.values()), 0
    for i, j in sorted(shapely.STRtree(shapes).query(shapes, predicate="intersects").T.tolist()):
        if i < j and (share := (shapes[i] & shapes[j]).area / min(shapes[i].area, shapes[j].area)) > 0:
            if share > SLACK:
                raise InputError(
                    f"{path}: '{names[i]}' and '{names[j]}' overlap by {share:.0%} of the smaller. "
                    "Redraw their border, or leave one out with --only."
                )
            areas[names[j]] -= shapes[i]
            trimmed += 1
    if trimmed:
        notes.append(f"Overlaps of under {SLACK:.0%} went to the area listed first ({trimmed} in all).")
    return areas

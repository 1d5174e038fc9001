"""Cutting a zone of sea floor along an equal-area grid. Shapes are in longitude and latitude."""

import geopandas
import numpy as np
import shapely

from spatial_redfish.geography.boundaries import Frame

EQUAL_AREA = "EPSG:6933"  # cylindrical, on the WGS 84 ellipsoid: true areas anywhere on Earth
SLIVER = 0.3
"""A piece smaller than this share of a grid square joins another."""
TOUCH, SHORTEST_EDGE = 1e-8, 1e-4  # degrees


def areas_km2(shapes: np.ndarray | list[shapely.Geometry]) -> np.ndarray:
    """The areas of shapes whose edges are straight in longitude and latitude."""
    outlines = geopandas.GeoSeries(shapely.segmentize(shapes, 0.05), crs="EPSG:4326")
    return outlines.to_crs(EQUAL_AREA).area.to_numpy() / 1e6


def squares(frame: Frame, cell_km2: float) -> np.ndarray:
    """Boxes of equal area that cover the frame, from the south-west. They are square at its middle latitude."""
    width = np.sqrt(cell_km2) / (111.32 * np.cos(np.radians((frame.south + frame.north) / 2)))
    corners = geopandas.points_from_xy([0, 1], [frame.south, frame.north], crs="EPSG:4326").to_crs(EQUAL_AREA)
    height = cell_km2 * 1e6 / (width * corners.x[1])
    rows = np.append(np.arange(corners.y[0], corners.y[1], height), corners.y[1])
    y = geopandas.points_from_xy(0 * rows, rows, crs=EQUAL_AREA).to_crs("EPSG:4326").y
    x = np.arange(frame.west, frame.east + width, width)
    return shapely.box(x[None, :-1], y[:-1, None], x[None, 1:], y[1:, None]).ravel()


def cut(
    zone: shapely.Geometry, grid: shapely.STRtree, cell_km2: float, land: shapely.Geometry, habitat: shapely.Geometry
) -> list[shapely.Geometry]:
    """Cells that together are the zone. The two sides of a headland in one square are separate cells."""
    boxes = grid.geometries[np.sort(grid.query(zone, predicate="intersects"))]
    pieces = shapely.get_parts(shapely.intersection(boxes, zone))
    pieces = pieces[shapely.area(pieces) > 0]
    size, tree, owner = areas_km2(pieces), shapely.STRtree(pieces), np.arange(len(pieces))
    shapely.prepare(land)
    for n in np.argsort(size, kind="stable"):
        while owner[n] == n and size[n] < SLIVER * cell_km2:
            host = _host(shapely.union_all(pieces[owner == n]), tree, owner != n, land, habitat)
            if host is None:
                break
            size[owner[host]] += size[n]
            owner[owner == n] = owner[host]
    return [shapely.union_all(pieces[owner == n]) for n in np.unique(owner)]


def _host(
    sliver: shapely.Geometry, tree: shapely.STRtree, free: np.ndarray, land: shapely.Geometry, habitat: shapely.Geometry
) -> int | None:
    """The piece that shares the longest edge with a sliver, or else the nearest in a straight line by sea.

    Failing both, a sliver that touches no other habitat joins the nearest piece, as that opens no path over land.
    """
    margin, pieces = sliver.buffer(TOUCH, quad_segs=1), tree.geometries
    near = np.sort(tree.query(margin))
    near = near[free[near]]
    shared = shapely.length(shapely.intersection(margin, shapely.boundary(pieces[near])))
    if len(near) and shared.max() > SHORTEST_EDGE:
        return int(near[shared.argmax()])
    others = np.flatnonzero(free)
    others = others[np.argsort(shapely.distance(sliver, pieces[others]), kind="stable")]
    for n in others:
        if not land.intersects(shapely.shortest_line(sliver, pieces[n])):
            return int(n)
    alone = (sliver.buffer(SHORTEST_EDGE) & habitat).area < sliver.area + SHORTEST_EDGE**2 / 2
    return int(others[0]) if alone and len(others) else None

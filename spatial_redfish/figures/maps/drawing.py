"""Drawing a map's layers, with its cells coloured by depth band or by any value."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap, Normalize
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator
from shapely.geometry import shape

from spatial_redfish.errors import InputError, suggest

SEA = "#f6fafd"
LAND = "#e3ded2"
COAST = "#9a9485"
INK = "#22272e"
DESTINATION = "#f0c274"
NO_VALUE = "#c8c8c8"

Layer = list[tuple[dict[str, Any], shapely.Geometry]]


def draw_map(
    ax: Axes,
    layers: dict[str, Any],
    values: Mapping[str, float] | None = None,
    *,
    norm: Normalize | None = None,
    cmap: str | Colormap = "viridis",
    labels: bool = True,
) -> PathCollection:
    """Draw a parsed map file, and return its cells: given `values`, ready for a colour bar or `set_array`.

    The collection has one path per cell, in the file's order. `values` is by cell name, and a cell
    without one is grey. With no values, cells are shaded by depth band. `labels=False` leaves out the
    names, the key and the credit, for small panels.
    """
    cells, areas, destinations, land = (layer_of(layers, kind) for kind in ("cell", "area", "destination", "land"))
    collection = PathCollection([path_of(outline) for _, outline in cells], linewidths=0, zorder=1)
    collection.set_transform(ax.transData)
    collection.set_cmap(colormaps.get_cmap(cmap).with_extremes(bad=NO_VALUE))
    collection.set_norm(norm)
    key = []
    if values is None:
        bands = list(dict.fromkeys(cell["band"] for cell, _ in cells))
        shades = dict(zip(bands, colormaps["Blues"](np.linspace(0.35, 0.7, len(bands))), strict=True))
        collection.set_facecolor([shades[cell["band"]] for cell, _ in cells])
        key = [Patch(facecolor=shade, label=f"{band.capitalize()} habitat") for band, shade in shades.items()]
    else:
        collection.set_array(_in_order(values, [cell["name"] for cell, _ in cells]))
        collection.autoscale_None()
    ax.add_collection(collection)

    # A destination has no value, so beside a colour scale it is hatched rather than coloured.
    elsewhere: dict[str, Any] = {"facecolor": DESTINATION, "linewidth": 0}
    if values is not None:
        elsewhere = {"facecolor": "white", "edgecolor": COAST, "hatch": "//////", "linewidth": 0.4}
    _fill(ax, destinations, **elsewhere, zorder=1)
    _fill(ax, land, facecolor=LAND, edgecolor=COAST, linewidth=0.35, zorder=3)
    shore = shapely.union_all([outline for _, outline in land]).buffer(0.003, quad_segs=1)
    for _, outline in areas:
        for border in shapely.get_parts(shapely.line_merge(outline.boundary - shore)):
            ax.plot(*border.xy, color=INK, linewidth=0.7, zorder=2)

    everything = [outline for _, outline in cells + areas + destinations + land]
    _frame(ax, *layers.get("bbox", shapely.total_bounds(everything)))
    if labels:
        _label(ax, areas, pointers=True)
        _label(ax, destinations, pointers=False)
        if key:
            ax.legend(handles=key, loc="upper left", fontsize=8, edgecolor="none", framealpha=0.85)
        ax.text(0.006, 0.006, layers.get("credit", ""), transform=ax.transAxes, fontsize=5, color="#555555")
    return collection


def layer_of(layers: dict[str, Any], kind: str) -> Layer:
    features = (feature for feature in layers["features"] if feature["properties"]["kind"] == kind)
    return [(feature["properties"], shape(feature["geometry"])) for feature in features]


def _in_order(values: Mapping[str, float], names: list[str]) -> np.ndarray:
    for name in values:
        if name not in names:
            raise InputError(f"values: the map has no cell named '{name}'. {suggest(name, names)}")
    return np.ma.masked_invalid([float(values.get(name, np.nan)) for name in names])


def path_of(outline: shapely.Geometry) -> Path:
    """One path for all of a shape's parts. Holes run the other way round, which leaves them unfilled."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


def _fill(ax: Axes, layer: Layer, **style: Any) -> None:
    for _, outline in layer:
        ax.add_artist(PathPatch(path_of(outline), **style))


def _frame(ax: Axes, west: float, south: float, east: float, north: float) -> None:
    """Limits, degree ticks, and the aspect at which a kilometre is the same both ways at mid-map."""
    ax.set(xlim=(west, east), ylim=(south, north), facecolor=SEA)
    ax.set_aspect(1 / np.cos(np.radians((south + north) / 2)))
    for axis, signs in ((ax.xaxis, "EW"), (ax.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(partial(_degrees, signs)))
    ax.tick_params(labelsize=8, length=2.5, color=COAST)
    for spine in ax.spines.values():
        spine.set(visible=True, color=COAST, zorder=4)
    ax.grid(False)


def _degrees(signs: str, value: float, _position: int) -> str:
    return f"{abs(value):g}°{signs[int(value < 0)]}"


def _label(ax: Axes, regions: Layer, *, pointers: bool) -> None:
    """Name each region at `label_at` or else at its widest part, pointing to it from outside if asked."""
    size = float(np.clip(1.4 * ax.bbox.width / ax.figure.dpi, 5, 10))  # points, from the width in inches
    pointer = {
        "arrowstyle": "-",
        "color": INK,
        "linewidth": 0.7,
        "linestyle": ":",
        "shrinkA": 0,
        "shrinkB": 0,
    }
    for properties, outline in regions:
        middle = shapely.maximum_inscribed_circle(outline).coords[0]
        position = properties.get("label_at", middle)
        ax.annotate(
            properties["label"],
            middle,
            xytext=position,
            ha="center",
            va="center",
            fontsize=size,
            color=INK,
            path_effects=[withStroke(linewidth=2, foreground="white", alpha=0.7)],
            arrowprops=pointer if pointers and not outline.contains(shapely.Point(position)) else None,
            zorder=5,
        )

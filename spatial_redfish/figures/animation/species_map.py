"""One species' map in an animation: what lies still, and what changes with each frame."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import FancyArrowPatch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from spatial_redfish.figures.animation.reels import Departure, Reel
from spatial_redfish.figures.maps.drawing import DESTINATION, INK, draw_map, layer_of, path_of
from spatial_redfish.scenario.units import BiomassUnit

SHADES = ListedColormap(colormaps["YlGnBu"](np.linspace(0.09, 1, 48)))
"""Few enough for a GIF to hold each one exactly."""
EFFORT: dict[str, Any] = {"facecolor": "#e8590c", "edgecolor": "white", "linewidth": 0.4}
CLOSURES: dict[int, dict[str, Any]] = {
    2: {"label": "Closed", "hatch": "////", "facecolor": "none", "edgecolor": "#e0569f", "linewidth": 0},
    1: {"label": "Partly closed", "hatch": "\\\\\\", "facecolor": "none", "edgecolor": "#e0569f", "linewidth": 0},
}
ARROW = "#7a3e00"
HALO: list[Any] = [withStroke(linewidth=2.2, foreground="white")]
SQUARES_ACROSS = 14
SLIVER = 0.003
"""Degrees. Outlines this close count as touching."""


class Chart:
    """The shapes of a reel's map, which its panels share."""

    def __init__(self, reel: Reel) -> None:
        self.cells, self.areas = layer_of(reel.layers, "cell"), layer_of(reel.layers, "area")
        self.destinations = layer_of(reel.layers, "destination")
        self.land = shapely.union_all([outline for _, outline in layer_of(reel.layers, "land")])
        self.outlines = np.array([outline for _, outline in self.cells])
        self.middles = shapely.get_coordinates(shapely.point_on_surface(self.outlines))
        for n, (cell, _) in enumerate(self.cells):
            if cell.get("longitude") is not None:
                self.middles[n] = cell["longitude"], cell["latitude"]
        self.units = [self._units(unit) for unit in reel.unit]
        self.effort, self.effort_at = self._pooled(reel.effort)

    def _pooled(self, effort: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Effort in squares of the map (frame, square), and its centre in each: a dot a cell would hide the fish."""
        west, south, east, north = shapely.total_bounds(self.outlines)
        sides = (east - west) / SQUARES_ACROSS * np.array([1, np.cos(np.radians((south + north) / 2))])
        squares, square_of = np.unique((self.middles - [west, south]) // sides, axis=0, return_inverse=True)
        inside = square_of.reshape(-1, 1) == np.arange(len(squares))
        totals = effort @ inside
        moments = np.stack([(effort * position) @ inside for position in self.middles.T], axis=-1)
        return totals, moments / np.maximum(totals, 1e-300)[..., None]

    def _units(self, unit: np.ndarray) -> list[tuple[int, list[np.ndarray], tuple[float, ...]]]:
        """Each Unit's number, borders at sea, and a place for its name that hides no cell if there is one.

        A Unit takes the whole sea of an area whose cells are all its own.
        """
        area_of = np.array([cell.get("area") for cell, _ in self.cells])
        shore, habitat = self.land.buffer(SLIVER, quad_segs=1), shapely.union_all(self.outlines)
        found = []
        for number in np.unique(unit).tolist():
            whole = {area["name"]: sea for area, sea in self.areas if set(unit[area_of == area["name"]]) == {number}}
            rest = self.outlines[(unit == number) & [area not in whole for area in area_of]]
            sea = shapely.union_all(shapely.buffer([*whole.values(), *rest], SLIVER / 2, quad_segs=1))
            borders = shapely.get_parts(shapely.line_merge(sea.boundary - shore))
            room = bare if (bare := sea - habitat).area > 0.1 * sea.area else sea
            place = shapely.maximum_inscribed_circle(room).coords[0]
            found.append((number, [shapely.get_coordinates(border) for border in borders], place))
        return found

    def route(self, departure: Departure) -> Path | None:
        """From the middle of the fish to the nearest destination, along the arc that crosses least land."""
        if not (self.destinations and departure.biomass.any()):
            return None
        start = np.average(self.middles, axis=0, weights=departure.biomass)
        nearest = min((outline for _, outline in self.destinations), key=shapely.Point(start).distance)
        end = np.array(nearest.point_on_surface().coords[0])
        across, along = (end - start)[::-1] * [-1, 1], np.linspace(0, 1, 30)[:, None]
        arcs = [
            start + along * (end - start) + bend * along * (1 - along) * across
            for bend in sorted(np.linspace(-0.8, 0.8, 17), key=abs)
        ]
        return Path(min(arcs, key=lambda arc: shapely.contains_xy(self.land, *arc.T).sum()))


class Panel:
    """Draw `under`, then `cover`, which never changes, then `over`."""

    def __init__(self, ax: Axes, reel: Reel, chart: Chart, species: str, norm: Normalize) -> None:
        self.ax, self.reel, self.chart, self.species = ax, reel, chart, species
        self.density = np.maximum(reel.density(species), norm.vmin or 0)
        features = [each for each in reel.layers["features"] if each["properties"]["kind"] != "area"]
        self.cells = draw_map(ax, reel.layers | {"features": features}, {}, norm=norm, cmap=SHADES, labels=False)
        self.cells.set_antialiased(False)  # else the sea shows between cells
        ax.set(xticks=[], yticks=[])
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 2.5}
        ax.text(0.02, 0.975, reel.labels[species], transform=ax.transAxes, va="top", size=11, bbox=box)
        for properties, outline in chart.destinations:
            self._name(
                textwrap.fill(properties["label"], 10),
                properties.get("label_at") or outline.point_on_surface().coords[0],
                7.5,
            )
        for patch in ax.patches[: len(chart.destinations)]:
            patch.set_hatch("")  # here, hatching means a closure
        self.cover: list[Artist] = [*ax.patches, *ax.spines.values(), *ax.texts]

        self.units: list[list[Artist]] = [[] for _ in chart.units]
        for artists, units in zip(self.units, chart.units, strict=True):
            for number, borders, place in units:
                lines = LineCollection(borders, colors=INK, linewidths=0.9, path_effects=HALO)
                artists.append(ax.add_collection(lines, autolim=False))
                artists.append(self._name(f"Unit {number}", place, 8.5))
        self.hatching = {level: PathPatch(Path([(0, 0)]), **style) for level, style in CLOSURES.items()}
        for patch in self.hatching.values():
            ax.add_artist(patch)
        self.effort = ax.scatter(*chart.middles.T, **EFFORT)
        for artist in (self.cells, self.effort, *self.hatching.values(), *self.cover):
            artist.set_animated(True)
        for artists in self.units:
            for artist in artists:
                artist.set_animated(True)

    def under(self, frame: int) -> Iterator[Artist]:
        self.cells.set_array(self.density[frame])
        yield self.cells
        paths = self.cells.get_paths()
        for level, patch in self.hatching.items():
            if closed := [paths[n] for n in np.flatnonzero(self.reel.closure[frame] == level).tolist()]:
                patch.set_path(Path.make_compound_path(*closed))
                yield patch

    def over(self, frame: int, effort_size: float) -> Iterator[Artist]:
        """`effort_size` is in square points for each km2 swept."""
        yield from sorted(self.units[frame % len(self.units)], key=Artist.get_zorder)
        sizes = self.chart.effort[frame] * effort_size
        self.effort.set_offsets(self.chart.effort_at[frame, sizes > 1])
        self.effort.set_sizes(sizes[sizes > 1])
        yield self.effort
        if departures := self.reel.departures.get((frame, self.species)):
            for artist in self._leaving(departures):
                yield artist
                artist.remove()

    def _leaving(self, departures: list[Departure]) -> Iterator[Artist]:
        ax = self.ax
        for _, outline in self.chart.destinations:
            yield ax.add_artist(PathPatch(path_of(outline), facecolor=DESTINATION, edgecolor=ARROW, linewidth=0.6))
        for route in filter(None, map(self.chart.route, departures)):
            halo: list[Any] = [withStroke(linewidth=4.5, foreground="white")]
            arrow = FancyArrowPatch(path=route, arrowstyle="-|>", mutation_scale=16, color=ARROW, linewidth=2.4)
            arrow.set_path_effects(halo)
            yield ax.add_artist(arrow)
        unit = {"millions": " million", "thousands": " thousand"}.get(BiomassUnit(self.reel.biomass_unit).numbers, "")
        news = "\n".join(f"{rounded(each.millions)}{unit} {each.label} leave" for each in departures)
        box = {"facecolor": DESTINATION, "edgecolor": "none", "pad": 2.5}
        yield ax.text(0.98, 0.03, news, transform=ax.transAxes, ha="right", size=9, bbox=box)

    def _name(self, text: str, place: Any, size: float) -> Artist:
        """Near the map's sides, the text leans inwards."""
        west, east = self.ax.get_xlim()
        across = (place[0] - west) / (east - west)
        side = "left" if across < 0.07 else "right" if across > 0.93 else "center"
        return self.ax.text(place[0], place[1], text, ha=side, va="center", size=size, color=INK, path_effects=HALO)


def rounded(value: float) -> str:
    """Three figures, with commas and no exponent."""
    return f"{float(f'{value:.3g}'):,.12g}"

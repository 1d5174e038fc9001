"""An animation's page: maps, key and time series. What lies still is drawn once, and each frame on a copy of it."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from shapely.geometry import shape

from spatial_redfish.figures.animation.reels import Reel
from spatial_redfish.figures.animation.species_map import CLOSURES, EFFORT, Chart, Panel, rounded
from spatial_redfish.figures.maps.drawing import INK
from spatial_redfish.figures.style import COLOURS

WIDTH, MARGIN, GAP, HEADER, FOOTER = 8.4, 0.1, 0.08, 0.66, 2.3
"""Inches."""
MOST_DECADES = 4
GREY = "#555555"
DASHES = ("-", (0, (3, 1.5)))
SPECIES_COLOURS = (COLOURS[0], *COLOURS[2:])
"""Vermilion is kept for the fleet."""


def colour_scale(reels: list[Reel]) -> LogNorm:
    """Logarithmic, over all frames, species and runs, but for the sparsest 20% of occupied cells and the top 0.5%."""
    densities = np.concatenate([reel.density(species).ravel() for reel in reels for species in reel.labels])
    if not (occupied := densities[densities > 0]).size:
        return LogNorm(0.1, 1)
    least, most = np.quantile(occupied, [0.2, 0.995])
    return LogNorm(np.clip(least, most / 10**MOST_DECADES, most / 10), most)


class Stage:
    """One run has its species side by side; two runs have a column each."""

    def __init__(self, reels: list[Reel], dpi: float) -> None:
        self.reels, self.norm = reels, colour_scale(reels)
        self.species = {name: label for reel in reels for name, label in reel.labels.items()}
        count = len(self.species)
        columns = 2 if len(reels) == 2 else min(count, 2 if count <= 4 else 3)
        rows = count if len(reels) == 2 else math.ceil(count / columns)
        width = (WIDTH - 2 * MARGIN + GAP) / columns - GAP
        height = min(width * max(map(_height_over_width, reels)), 4.6)
        pixels = 2 * math.ceil((HEADER + rows * (height + GAP) + FOOTER) * dpi / 2)  # video needs even sizes
        self.figure = Figure(figsize=(WIDTH, (pixels + 0.01) / dpi), dpi=dpi, facecolor="white")
        self.canvas = FigureCanvasAgg(self.figure)
        top = pixels / dpi

        self.panels = []
        for side, reel in enumerate(reels):
            chart = Chart(reel)
            for n, species in enumerate(self.species):
                row, column = (n, side) if len(reels) == 2 else divmod(n, columns)
                place = (MARGIN + column * (width + GAP), top - HEADER - row * (height + GAP) - height, width, height)
                if species in reel.labels:
                    self.panels.append(Panel(self._axes(*place), reel, chart, species, self.norm))
            title = reel.title if len(reels) == 1 else f"{('Solid', 'Dashed')[side]}: {reel.title}"
            room = 112 // len(reels)
            title = title if len(title) <= room else f"{title[: room - 1]}…"
            self._text(MARGIN + side * (width + GAP), top - HEADER + 0.07, title, size=9)
        self.date = self._text(MARGIN, top - 0.32, "", size=16, weight="bold", animated=True)
        self.period = self._text(WIDTH - MARGIN, top - 0.3, "", size=11, ha="right", color=GREY, animated=True)
        credit = " ".join(dict.fromkeys(reel.layers.get("credit", "") for reel in reels))
        self._text(MARGIN, 0.05, textwrap.shorten(credit, 190, placeholder="…"), size=5.5, color=GREY)

        self.most_effort = max(panel.chart.effort.max() for panel in self.panels)
        widest = 18 if max(len(reel.area_km2) for reel in reels) < 50 else 3 * width  # points
        self.effort_size = widest**2 / self.most_effort if self.most_effort else 0.0
        self._key()
        self.cursors = self._series()

        self.canvas.draw()
        self.background = self.canvas.copy_from_bbox(self.figure.bbox)
        self.canvas.get_renderer().clear()
        for panel in self.panels:
            self._draw(panel.cover)
        self.cover = np.asarray(self.canvas.buffer_rgba())[::-1].copy()

    def frame(self, number: int) -> np.ndarray:
        """(row, column, RGB)"""
        reel, renderer = self.reels[0], self.canvas.get_renderer()
        nth, season = divmod(number, len(reel.seasons))
        year = reel.years[nth]
        self.date.set_text(f"{year} {reel.seasons[season]}" if len(reel.seasons) > 1 else str(year))
        periods = ("history" if year < each.first_projection_year else "projection" for each in self.reels)
        self.period.set_text(f"Simulated {' and '.join(dict.fromkeys(periods))}")
        for cursor in self.cursors:
            cursor.set_xdata([_times(reel)[number]] * 2)
        self.canvas.restore_region(self.background)
        for panel in self.panels:
            self._draw(panel.under(number))
        renderer.draw_image(renderer.new_gc(), 0, 0, self.cover)
        for panel in self.panels:
            self._draw(panel.over(number, self.effort_size))
        self._draw([self.date, self.period, *self.cursors])
        return np.asarray(self.canvas.buffer_rgba())[..., :3].copy()

    def samples(self) -> list[np.ndarray]:
        """A few frames that between them have every kind of mark."""
        numbers = {0}
        for reel in self.reels:
            numbers |= {int(marks.sum(axis=1).argmax()) for marks in (reel.effort, reel.closure)}
            numbers |= {frame for frame, _ in list(reel.departures)[:1]}
        return [self.frame(number) for number in sorted(numbers)]

    def _key(self) -> None:
        ax = self._axes(MARGIN + 0.1, FOOTER - 0.2, 3.1, 0.13)
        bar = self.figure.colorbar(self.panels[0].cells, cax=ax, orientation="horizontal", extend="both")
        bar.outline.set_visible(False)
        ax.xaxis.set(major_formatter=FuncFormatter(lambda x, _: rounded(x)), minor_locator=NullLocator())
        ax.tick_params(labelsize=8.5, length=2.5, pad=1.5)
        self._text(MARGIN + 3.28, FOOTER - 0.18, self.reels[0].density_unit, size=9)
        handles: list[Artist] = [Line2D([], [], color=INK, linewidth=0.9, label="Unit boundary")]
        if self.most_effort:
            example = float(f"{0.7 * self.most_effort:.1g}")
            dot = Line2D([], [], linestyle="", marker="o", markersize=math.sqrt(example * self.effort_size))
            dot.set(color=EFFORT["facecolor"], markeredgewidth=0, label=f"Effort: {rounded(example)} km² swept")
            handles.append(dot)
        for level, style in CLOSURES.items():
            if any((reel.closure == level).any() for reel in self.reels):
                handles.append(Patch(**style))
        corner = (1 - MARGIN / WIDTH, (FOOTER - 0.17) / self.figure.get_figheight())
        self.figure.legend(
            handles=handles, loc="center right", bbox_to_anchor=corner, ncols=2, fontsize=8.5, borderaxespad=0
        )

    def _series(self) -> list[Line2D]:
        """Draw biomass and landings, and return their cursors."""
        first = self.reels[0]
        biomass, landings = self._axes(0.62, 0.42, 4.2, 1.08), self._axes(5.45, 0.42, 2.73, 1.08)
        edges = np.append(first.years, first.years[-1] + 1)
        lines = {}
        for reel, dashes in zip(self.reels, DASHES, strict=False):
            for n, species in enumerate(self.species):
                if species in reel.biomass:
                    colour, total = SPECIES_COLOURS[n % len(SPECIES_COLOURS)], reel.biomass[species].sum(axis=1)
                    biomass.plot(_times(reel), total, color=colour, linestyle=dashes, linewidth=1.6)
                    lines[species] = Line2D([], [], color=colour, linewidth=1.6)
            landings.stairs(reel.landings, edges, baseline=None, color=EFFORT["facecolor"], linestyle=dashes, lw=1.6)
        labels = [self.species[species] for species in lines]
        above = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0, "handlelength": 1.2}
        place: Any = above if len("".join(labels)) <= 28 and len(labels) <= 2 else {"loc": "best"}
        biomass.legend(lines.values(), labels, fontsize=8.5, ncols=2, columnspacing=1, **place)
        totals, cursors = np.concatenate([line.get_ydata() for line in biomass.lines]), []
        for ax, title in ((biomass, "Biomass"), (landings, "Landings a year")):
            ax.set_title(f"{title}, {first.biomass_unit}", loc="left", size=9, pad=4)
            ax.set(xlim=edges[[0, -1]], ylim=(0, None))
            ax.axvspan(
                first.first_projection_year, max(edges[-1], first.first_projection_year), color="#f1f1f1", zorder=0
            )
            ax.xaxis.set(major_locator=MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]), major_formatter="{x:.0f}")
            ax.yaxis.set(major_locator=MaxNLocator(4, steps=[1, 2, 4, 5, 10]), major_formatter="{x:,.10g}")
            if ax is biomass and 0 < 50 * totals.min() < totals.max():  # else a boom would flatten the rest
                ax.set(yscale="log", ylim=(max(totals.min(), totals.max() / 1e6) / 1.3, totals.max() * 1.3))
                ax.yaxis.set(major_formatter="{x:,.10g}", minor_locator=NullLocator())
                ax.set_title(f"{title}, {first.biomass_unit} (log scale)", loc="left", size=9, pad=4)
            ax.tick_params(labelsize=8.5, length=2.5)
            cursors.append(ax.axvline(edges[0], color=INK, linewidth=1.3, animated=True))
        return cursors

    def _axes(self, left: float, bottom: float, width: float, height: float) -> Axes:
        tall = self.figure.get_figheight()
        return self.figure.add_axes((left / WIDTH, bottom / tall, width / WIDTH, height / tall))

    def _text(self, x: float, y: float, text: str, **style: Any) -> Text:
        return self.figure.text(x, y, text, transform=self.figure.dpi_scale_trans, **{"color": INK, **style})

    def _draw(self, artists: Iterable[Artist]) -> None:
        for artist in artists:
            self.figure.draw_artist(artist)


def _times(reel: Reel) -> np.ndarray:
    """Of each frame, with seasons spread evenly over their year."""
    return (reel.years[:, None] + (np.arange(len(reel.seasons)) + 0.5) / len(reel.seasons)).ravel()


def _height_over_width(reel: Reel) -> float:
    outlines = (shape(feature["geometry"]) for feature in reel.layers["features"])
    west, south, east, north = reel.layers.get("bbox") or shapely.total_bounds(list(outlines))
    return (north - south) / (east - west) / math.cos(math.radians((south + north) / 2))

"""A stratified random design, and the patchy catches of its tows."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import Cells
from spatial_redfish.numerics.streams import Streams
from spatial_redfish.scenario.surveys import Tows

LEAST_TOWS = 2
"""In a stratum, so that it has a variance."""
USUAL_TOWS = 3
"""In a stratum made of several cells, about as in the Unit 1 survey."""


def stratify(cells: Cells, coverages: list[np.ndarray], tows: int, where: str) -> np.ndarray:
    """Each cell's stratum, from 1; 0 if it is never covered. `coverages` lists the cells of each period.

    Cells are strata if there are tows enough. Otherwise a stratum is cells of one area and of like
    depth, or failing that of like depth alone. Every period covers whole strata.
    """
    periods = np.array([np.isin(np.arange(len(cells)), each) for each in coverages]).T
    covered, strata = np.flatnonzero(periods.any(axis=1)), np.zeros(len(cells), np.int32)
    for labels in (cells.names, cells.areas, [""] * len(cells)):
        zones: dict[tuple[str, bytes], list[int]] = {}
        for cell in covered:
            zones.setdefault((labels[cell], periods[cell].tobytes()), []).append(int(cell))
        if LEAST_TOWS * len(zones) <= tows:
            break
    else:
        raise InputError(f"{where}: {tows} tows cannot cover its changing places. Give {LEAST_TOWS * len(zones)}.")
    if zones:
        areas = np.array([cells.area_km2[zone].sum() for zone in zones.values()])
        for zone, parts in zip(zones.values(), allot(max(tows // USUAL_TOWS, len(zones)), areas, 1), strict=True):
            by_depth = np.array(zone)[np.argsort(cells.depth_m[zone], kind="stable")]
            for group in np.array_split(by_depth, min(parts, len(zone))):
                strata[group] = strata.max() + 1
    return strata


def allot(total: int, areas: np.ndarray, least: int) -> np.ndarray:
    """Whole numbers that add up to `total`, as nearly in proportion to `areas` as `least` allows."""
    counts = np.full(len(areas), least)
    for _ in range(total - counts.sum()):
        counts[np.argmax(areas / (counts + 0.5))] += 1
    return counts


def chance_of_catch(settings: Tows, density: np.ndarray) -> np.ndarray:
    """That a tow is not empty, at a mean density in kg/km²."""
    if not settings.half_empty_density:
        return np.ones_like(density)
    return expit(settings.occupancy_slope * np.log(np.maximum(density, 1e-30) / settings.half_empty_density))


@dataclass(frozen=True)
class Design:
    """The tows of one period."""

    settings: Tows
    stratum: np.ndarray
    """(tow): positions in `area_km2`."""
    area_km2: np.ndarray
    cells: np.ndarray
    """Those covered, in order of stratum."""
    edges: np.ndarray
    """The area of `cells`, accumulated from zero."""
    bounds: np.ndarray
    """(2, tow): where each tow's stratum starts and stops in `cells`."""

    @classmethod
    def over(cls, settings: Tows, covered: np.ndarray, strata: np.ndarray, area_km2: np.ndarray) -> "Design":
        cells = covered[np.argsort(strata[covered], kind="stable")]
        _, first, sizes = np.unique(strata[cells], return_index=True, return_counts=True)
        areas = np.add.reduceat(area_km2[cells], first)
        stratum = np.repeat(np.arange(len(areas)), allot(settings.count, areas, LEAST_TOWS))
        edges = np.concatenate([[0], np.cumsum(area_km2[cells])])
        return cls(settings, stratum, areas, cells, edges, np.array([first, first + sizes])[:, stratum])

    def fish(self, streams: Streams, process: str, density: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each tow's cell (replicate, tow), and its catch over the mean there (species, replicate, tow).

        `density` is kg/km², (species, cell, replicate). No draw depends on it, so every procedure meets
        the same stations and the same luck. Luck has a mean of 1, so the survey is unbiased.
        """
        species, _, replicates = density.shape
        tows, cv = len(self.stratum), self.settings.catch_cv
        uniform, patches = np.empty((replicates, 2, tows)), np.ones((species, replicates, tows))
        for n, generator in enumerate(streams.generators(process)):
            generator.random(out=uniform[n])
            if cv > 1e-6:
                patches[:, n] = generator.wald(1.0, cv**-2, (species, tows))
        start, stop = self.bounds
        place = start
        if len(self.cells) > len(self.area_km2):
            spot = self.edges[start] + uniform[:, 0] * self.area_km2[self.stratum]
            place = np.clip(np.searchsorted(self.edges, spot, side="right") - 1, start, stop - 1)
        cell = np.broadcast_to(self.cells[place], (replicates, tows))
        chance = at_tows(chance_of_catch(self.settings, sum(density[1:], density[0])), cell)
        return cell, patches * ((uniform[:, 1] < chance) / np.maximum(chance, 1e-300))


def at_tows(by_cell: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """(..., cell, replicate) -> (..., replicate, tow)"""
    replicates = len(cell)
    flat = by_cell.reshape(*by_cell.shape[:-2], -1)
    return np.take(flat, cell * replicates + np.arange(replicates)[:, None], axis=-1)


def measure(streams: Streams, process: str, at_length: np.ndarray, fish: int) -> np.ndarray:
    """Numbers (length, replicate) as estimated from a random sample of `fish`; their total is kept."""
    running, found = np.cumsum(at_length, axis=0), np.zeros_like(at_length)
    for n, generator in enumerate(streams.generators(process)):
        total = running[-1, n]
        below = np.searchsorted(np.sort(generator.random(fish)) * total, running[:, n])
        found[:, n] = np.diff(below, prepend=0) * (total / fish)
    return found

"""The cells of a scenario, as the plain arrays that the engine needs.

A map (format 1) is a GeoJSON FeatureCollection in longitude and latitude, with the members `format`, `credit`, `bbox`
and optionally `notes`. Each feature has a `kind`:

- `cell`: an area's sea floor in one depth band, or a part of it. It has `name`, `area`, `band`, `area_km2`, `depth_m`,
  `depth_deciles` (least, nine deciles, greatest), `longitude`, `latitude`, `neighbours` and optionally `sea`.
- `area` and `destination`: `name`, `label` and optionally `label_at`. A destination also has `area_km2`.
- `land`: no other properties.
"""

import copy
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario.schema import Cell, Scenario

MAPS = Path(__file__).parent / "maps"
MAP_FORMAT = 1


@dataclass(frozen=True)
class Cells:
    """Arrays run over cells."""

    names: list[str]
    area_km2: np.ndarray
    depth_m: np.ndarray
    depth_deciles: list[list[float]]
    position: np.ndarray
    """(cell, 2): longitude and latitude; NaN if unknown."""
    areas: list[str]
    bands: list[str]
    links: np.ndarray
    """(2, link): every ordered pair of cells that touch."""
    unit: np.ndarray
    """(season, cell)"""
    layers: dict[str, Any] | None
    """The map as GeoJSON, if there is one."""

    def __len__(self) -> int:
        return len(self.names)

    def _labels(self, season: int) -> np.ndarray:
        """(kind of place, cell)"""
        units, position = np.unique(self.unit[season], return_inverse=True)
        return np.vstack([self._names[:3], np.array([f"unit{n}" for n in units])[position], self._names[3]])

    @cached_property
    def _names(self) -> np.ndarray:
        zones = [f"{area}_{band}" for area, band in zip(self.areas, self.bands, strict=True)]
        return np.array([self.areas, self.bands, zones, self.names])

    def select(self, places: Iterable[str] | None, season: int, where: str) -> np.ndarray:
        """Which cells are in any of the places: cells, areas, depth bands, `area_band` or `unitN`.

        `where` names the setting, for the error.
        """
        if places is None:
            return np.ones(len(self), bool)
        labels = self._labels(season)
        chosen = np.zeros(len(self), bool)
        for place in places:
            found = (labels == place).any(axis=0)
            if not found.any() and place not in {f"unit{n}" for n in np.unique(self.unit)}:
                known = dict.fromkeys(str(label) for label in labels.flat if label.strip("_"))
                raise InputError(f"{where}: there is no place '{place}'. {suggest(place, known)}")
            chosen |= found
        return chosen


def map_path(scenario: Scenario) -> Path | None:
    name = scenario.geography.map
    return None if name is None else _find_map(name, f"{scenario.file}: geography.map: ")


def load_map(name: str | os.PathLike[str] = "gulf") -> dict[str, Any]:
    """The layers of a built-in map or a map file, as `figures.draw_map` takes them."""
    path = _find_map(os.fspath(name), "")
    return copy.deepcopy(_read_map(path, path.stat().st_mtime_ns)[0])


def _find_map(name: str, where: str) -> Path:
    path = Path(name) if name.endswith(".geojson") else MAPS / f"{name}.geojson"
    if not path.is_file():
        cure = "Check the path." if name.endswith(".geojson") else suggest(name, (p.stem for p in MAPS.iterdir()))
        raise InputError(f"{where}there is no map '{name}'. {cure}")
    return path


def load_cells(scenario: Scenario) -> Cells:
    layers, listed = None, scenario.geography.cells or {"all": Cell()}
    if path := map_path(scenario):
        layers, listed = _read_map(path, path.stat().st_mtime_ns)
    number = {name: n for n, name in enumerate(listed)}
    pairs = {(number[name], number[other]) for name, cell in listed.items() for other in cell.neighbours}
    pairs = {pair for a, b in pairs if a != b for pair in ((a, b), (b, a))}
    cells = Cells(
        names=list(listed),
        area_km2=np.array([cell.area_km2 for cell in listed.values()]),
        depth_m=np.array([cell.depth_m for cell in listed.values()]),
        depth_deciles=[cell.depth_deciles for cell in listed.values()],
        position=np.array([[cell.longitude, cell.latitude] for cell in listed.values()], float),
        areas=[cell.area or name for name, cell in listed.items()],
        bands=[cell.band or "" for cell in listed.values()],
        links=np.array(sorted(pairs), np.int64).reshape(-1, 2).T,
        unit=np.ones((len(scenario.time.seasons), len(listed)), np.int64),
        layers=layers,
    )
    for place, unit in scenario.geography.units.items():
        for n, season in enumerate(scenario.time.seasons):
            inside = cells.select([place], n, f"{scenario.file}: geography.units")
            cells.unit[n, inside] = unit[season] if isinstance(unit, dict) else unit
    return cells


@lru_cache(maxsize=4)
def _read_map(path: Path, _modified: int) -> tuple[dict[str, Any], dict[str, Cell]]:
    try:
        layers = json.loads(path.read_bytes())
        version = layers["format"]
        found = [each["properties"] for each in layers["features"] if each["properties"]["kind"] == "cell"]
        cells = {each["name"]: Cell(**{key: each[key] for key in Cell.model_fields if key in each}) for each in found}
        whole = len(cells) == len(found) > 0 and all(set(c.neighbours) <= set(cells) for c in cells.values())
    except (OSError, ValueError, KeyError, TypeError):
        version, whole = MAP_FORMAT, False
    if version != MAP_FORMAT:
        raise InputError(f"{path}: this release reads map format {MAP_FORMAT}, not {version}. Upgrade it.")
    if not whole:
        raise InputError(f"{path}: this is not a map of cells. Build one from your polygons and depths.")
    return layers, cells

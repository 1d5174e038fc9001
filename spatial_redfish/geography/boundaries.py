"""Reading a boundary file: a map's frame, its depth bands and the outlines of its areas."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import shapely
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from spatial_redfish.errors import InputError, suggest

_ANGLE = r"(\d+) +([0-5]?\d(?:\.\d+)?) *"
_POSITION = re.compile(rf"{_ANGLE}([NS]), *{_ANGLE}([EW])")


class Frame(NamedTuple):
    """The edges of a map, in degrees east and north."""

    west: float
    south: float
    east: float
    north: float


class Region(NamedTuple):
    """A labelled outline in longitude and latitude. It may take in land."""

    label: str
    outline: shapely.Polygon
    label_at: tuple[float, float] | None = None


@dataclass(frozen=True)
class Boundaries:
    """The plan of a map. A band is its least and greatest depth in metres."""

    frame: Frame
    bands: Mapping[str, tuple[float, float]]
    areas: Mapping[str, Region]
    destinations: Mapping[str, Region] = field(default_factory=dict)


class _Ring(BaseModel):
    model_config = ConfigDict(extra="forbid")
    label: str
    label_at: str | None = None
    outline: list[str] = Field(min_length=3)


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid")
    frame: Frame
    bands: dict[str, tuple[float, float]] = Field(min_length=1)
    points: dict[str, str]
    areas: dict[str, _Ring] = Field(min_length=1)
    destinations: dict[str, _Ring] = {}


def read_boundaries(path: Path) -> Boundaries:
    """Read and check a TOML boundary file, such as `gis/boundaries.toml`."""
    try:
        file = _File.model_validate(_read_toml(path))
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path}: {place}: {fault['msg']}. See gis/boundaries.toml for an example.") from error
    if file.frame.west >= file.frame.east or file.frame.south >= file.frame.north:
        raise InputError(f"{path}: frame: it is empty. Make west less than east and south less than north.")
    check_bands(file.bands, f"{path}: bands")

    points = {name: _position(text, f"{path}: points.{name}") for name, text in file.points.items()}
    areas, destinations = (
        {name: _region(ring, points, f"{path}: {table}.{name}") for name, ring in rings.items()}
        for table, rings in (("areas", file.areas), ("destinations", file.destinations))
    )
    for (name, one), (other_name, other) in combinations([*areas.items(), *destinations.items()], 2):
        if (one.outline & other.outline).area > 1e-9:
            raise InputError(f"{path}: {name} and {other_name} overlap. Give both the same points along their border.")
    return Boundaries(file.frame, file.bands, areas, destinations)


def check_bands(bands: Mapping[str, tuple[float, float]], place: str) -> None:
    depths = [depth for band in bands.values() for depth in band]
    in_order = all(a <= b for a, b in pairwise([0, *depths])) and all(a < b for a, b in bands.values())
    if not (bands and all(bands) and in_order):
        raise InputError(f"{place}: give each a name and positive depths, shallow to deep, that do not overlap.")


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read ({error}). Give a TOML boundary file.") from error


def _position(text: str, place: str) -> tuple[float, float]:
    """Longitude and latitude from degrees and minutes."""
    match = _POSITION.fullmatch(text.strip())
    if not match or int(match[1]) > 90 or int(match[4]) > 180:
        raise InputError(f"{place}: '{text}' is not a position. Write it as '47 50 N, 60 00 W'.")
    latitude = (int(match[1]) + float(match[2]) / 60) * (1 if match[3] == "N" else -1)
    longitude = (int(match[4]) + float(match[5]) / 60) * (1 if match[6] == "E" else -1)
    return longitude, latitude


def _region(ring: _Ring, points: Mapping[str, tuple[float, float]], place: str) -> Region:
    for name in ring.outline:
        if name not in points:
            raise InputError(f"{place}.outline: no point is named '{name}'. {suggest(name, points)}")
    outline = shapely.Polygon([points[name] for name in ring.outline])
    if not outline.is_valid:
        raise InputError(f"{place}.outline: {shapely.is_valid_reason(outline)}. List its points in order.")
    label_at = _position(ring.label_at, f"{place}.label_at") if ring.label_at else None
    return Region(ring.label, outline, label_at)

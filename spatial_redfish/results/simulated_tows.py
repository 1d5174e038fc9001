"""A run's simulated tows, as tables like the real survey's."""

import json
import tomllib
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.numerics.streams import Streams
from spatial_redfish.tables.reading.units import KM_PER_NAUTICAL_MILE
from spatial_redfish.tables.writing import write_csv

DISTANCE_NMI, WING_SPREAD_M = 0.75, 16.94
"""The Teleost's standard tow. They turn densities into catches, and affect no estimate."""


def towed_surveys(run: xr.Dataset) -> list[str]:
    return run.survey.values[run.stratum.any("cell").values].tolist() if "stratum" in run else []


def simulated_tows(
    run: xr.Dataset, *, survey: str, replicate: int | None = None, species: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A survey's tows and strata, with the columns of the real Unit 1 files. The vessel is "simulated".

    Args:
        run: from `simulate` or `open_results`, for a scenario with tows.
        replicate: its number; the run's first by default.
        species: count only the fish identified as this. By default all are counted together, as in the real file.
    """
    if not (surveys := towed_surveys(run)):
        raise InputError("these results hold no tows. Make a single run of a scenario that has them, as gulf+tows.")
    replicate = int(run.replicate[0]) if replicate is None else replicate
    for kind, choice, known in (
        ("survey with tows", survey, surveys),
        ("replicate", replicate, run.replicate.values.tolist()),
        ("species", species, run.species.values.tolist()),
    ):
        if choice is not None and choice not in known:
            raise InputError(f"the run has no {kind} '{choice}'. {suggest(str(choice), map(str, known))}")
    one = run.sel(survey=survey, replicate=replicate)
    towed = one.tow_cell.notnull().values
    year, station = np.nonzero(towed)
    year, cell = run.year.values[year], one.tow_cell.values[towed].astype(int)
    swept = DISTANCE_NMI * KM_PER_NAUTICAL_MILE * WING_SPREAD_M / 1000
    density = one.tow_density.astype(float)
    catch = (density.sum("species") if species is None else density.sel(species=species)).values[towed] * swept
    number = np.maximum(np.round(one.tow_numbers.values[towed].astype(float) * swept), catch > 0)
    scenario = tomllib.loads(run.attrs["scenario"])
    longitude, latitude = _positions(run, scenario, cell, f"stations/{survey}", replicate)
    stratum, day = one.stratum.values, _day(scenario, survey)
    cells = pd.DataFrame({"stratum": stratum, "area_km2": run.area_km2.values, "division": run.area.values})
    strata = cells[stratum > 0].groupby("stratum").agg({"area_km2": "sum", "division": "first"}).reset_index()
    tows = {
        "year": year,
        "date": [f"{each:04d}-{day}" for each in year],
        "vessel": "simulated",
        "station": station + 1,
        "tow_type_code": 1,
        "division": run.area.values[cell],
        "stratum": stratum[cell],
        "lat_deg": latitude,
        "lon_deg": longitude,
        "depth_m": run.depth_m.values[cell],
        "bottom_temp_c": np.nan,
        "distance_nmi": DISTANCE_NMI,
        "wing_spread_m": WING_SPREAD_M,
        "catch_kg": catch,
        "catch_teleost_equiv_kg": catch,
        "catch_number": number if species is None else np.nan,
        "any_catch_record": 1,
    }
    return pd.DataFrame(tows), strata


def write_tows(run: xr.Dataset, folder: Path) -> list[Path]:
    """The first replicate's tows and strata, for each survey that has them."""
    written = []
    for survey in towed_surveys(run):
        for kind, table in zip(("tows", "strata"), simulated_tows(run, survey=survey), strict=True):
            written.append(folder / f"simulated_{kind}_{quote(survey, safe='')}.csv")
            write_csv(table, written[-1])
    return written


def _day(scenario: dict[str, Any], survey: str) -> str:
    """The month and day on which the survey's season starts, which is when it sees the fish."""
    months = 0.0
    for season, length in scenario["time"].get("seasons", {"year": 12}).items():
        if season == scenario["surveys"][survey]["season"]:
            break
        months += length
    whole = min(int(months), 11)
    return f"{whole + 1:02d}-{min(1 + int(30 * (months - whole)), 28 if whole == 1 else 31):02d}"


def _positions(run: xr.Dataset, scenario: dict[str, Any], cell: np.ndarray, process: str, replicate: int) -> np.ndarray:
    """(2, tow): a random longitude and latitude in each tow's cell; without a map, the cell's own point, if any."""
    import shapely

    features = (json.loads(run.attrs["map"]) or {}).get("features", [])
    shapes = {each["properties"]["name"]: each["geometry"] for each in features if each["properties"]["kind"] == "cell"}
    listed = scenario.get("geography", {}).get("cells", {})
    generator = next(Streams(int(run.attrs["seed"]), np.array([replicate])).generators(process))
    found = np.empty((len(cell), 2))
    for n in np.unique(cell):
        name, here = str(run.cell.values[n]), cell == n
        if not shapes.get(name):
            found[here] = [listed.get(name, {}).get(axis, np.nan) for axis in ("longitude", "latitude")]
            continue
        shape = shapely.make_valid(shapely.geometry.shape(shapes[name]), method="structure", keep_collapsed=False)
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shape))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        areas = shapely.area(triangles) * np.cos(np.radians(corners[..., 1].mean(axis=1)))
        chosen = corners[generator.choice(len(areas), here.sum(), p=areas / areas.sum())]
        found[here] = (generator.dirichlet(np.ones(3), len(chosen))[..., None] * chosen).sum(axis=1)
    return found.T

"""A run's surveys in the form that the contraction tests take. A run without tows has them drawn from its cells."""

import json
import tomllib
from functools import cache

import numpy as np
import xarray as xr

from spatial_redfish.contraction.hypothesis_tests import Units
from spatial_redfish.contraction.spread import Catches
from spatial_redfish.errors import InputError
from spatial_redfish.geography.tow_design import LEAST_TOWS, USUAL_TOWS, Design
from spatial_redfish.numerics.streams import Streams
from spatial_redfish.results.model_view import require_run
from spatial_redfish.results.simulated_tows import towed_surveys
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.surveys import Tows
from spatial_redfish.scenario.units import BiomassUnit
from spatial_redfish.tables.tows.stratified import KT_PER_KG


@cache
def usual_tows() -> Tows:
    """The settings fitted to the Unit 1 survey."""
    settings = load_scenario("gulf+tows").surveys["unit1"].tows
    assert settings is not None
    return settings


def draw_tows(design: Design, density: np.ndarray, seed: int, process: str) -> tuple[np.ndarray, np.ndarray]:
    """The engine's tows of densities (year, cell) in kg/km²: their cells and catches, each (year, tow)."""
    cell, luck = design.fish(Streams(seed, np.arange(len(density))), process, density.T[None])
    return cell, np.take_along_axis(density, cell, axis=1) * luck[0]


class RunSurveys:
    """The first survey of a run, which is tested, and the first other survey that covers none of its cells."""

    def __init__(self, run: xr.Dataset) -> None:
        require_run(run)
        self.run, self.scenario = run, tomllib.loads(run.attrs["scenario"])
        self.to_kt = BiomassUnit(run["ssb"].attrs["units"]).in_kt
        names = [name for name, each in self.scenario.get("surveys", {}).items() if not each.get("perfect")]
        if not names:
            raise InputError(f"{run.attrs['model']}: the run has no survey. Add one to the scenario, and run it again.")
        self.name, self.cells = names[0], self.covered(names[0])
        apart = [name for name in names[1:] if run.sizes["cell"] == 1 or not (self.covered(name) & self.cells).any()]
        self.other = apart[0] if apart else None
        self.towed = self.name in towed_surveys(run)
        self.layers = json.loads(run.attrs["map"]) or None
        self.position = self._positions()
        self.strata = run.stratum.sel(survey=self.name).values if self.towed else self._stratify()

    def season(self, survey: str) -> str:
        season = self.scenario["surveys"][survey]["season"]
        return season if season in self.run.season else str(self.run.season.values[-1])

    def covered(self, survey: str) -> np.ndarray:
        """(cell)"""
        run, places = self.run, self.scenario["surveys"][survey].get("places")
        units = [f"unit{each}" for each in run.unit.sel(season=self.season(survey)).values]
        zones = [f"{area}_{band}" for area, band in zip(run.area.values, run.band.values, strict=True)]
        labels = np.array([run.cell.values, run.area.values, run.band.values, zones, units], str)
        inside = np.isin(labels, places or []).sum(axis=0) > 0
        return inside if inside.any() else ~inside

    def density(self, biomass: xr.DataArray) -> np.ndarray:
        """(..., year, cell), kg/km², in the survey's season."""
        held = biomass.sel(season=self.season(self.name)).sum("stock")
        return self.to_kt * held.values / self.run.area_km2.values / KT_PER_KG

    def index(self, one: xr.Dataset, survey: str) -> np.ndarray:
        """(year), kt of all species together."""
        return self.to_kt * one["index"].sel(survey=survey).values.sum(axis=-1)

    def units(self, one: xr.Dataset) -> Units | None:
        if self.other is None:
            return None
        own, other = self.index(one, self.name), self.index(one, self.other)
        both = np.isfinite(own + other)
        return Units(one.year.values[both], own[both], other[both], np.zeros(both.sum()))

    def tows(self, one: xr.Dataset, seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each tow's year, cell and density."""
        if self.towed:
            cell = one.tow_cell.sel(survey=self.name).values
            density = one.tow_density.sel(survey=self.name).values.sum(axis=1, dtype=float)
            made = np.isfinite(cell)
            return one.year.values[np.nonzero(made)[0]], cell[made].astype(int), density[made]
        surveyed = np.isfinite(self.index(one, self.name))
        design = Design.over(usual_tows(), np.flatnonzero(self.cells), self.strata, self.run.area_km2.values)
        cell, density = draw_tows(design, self.density(one.biomass)[surveyed], seed, f"tows/{int(one.replicate)}")
        return np.repeat(one.year.values[surveyed], cell.shape[1]), cell.ravel(), density.ravel()

    def catches(self, year: np.ndarray, cell: np.ndarray, density: np.ndarray) -> Catches:
        member = (self.strata == np.arange(1, self.strata.max() + 1)[:, None]) * self.run.area_km2.values
        area, inside = member.sum(axis=1), self.strata > 0
        position = member[:, inside] @ self.position[inside] / area[:, None]
        return Catches(year, self.strata[cell] - 1, density, area, position)

    def _stratify(self) -> np.ndarray:
        """Cells, or if there are too many, runs of them by area and depth."""
        order = np.lexsort((self.run.depth_m.values, self.run.area.values.astype(str)))
        order, tows = order[self.cells[order]], usual_tows().count
        count = len(order) if LEAST_TOWS * len(order) <= tows else tows // USUAL_TOWS
        strata = np.zeros(len(self.cells), int)
        strata[order] = 1 + np.arange(len(order)) * count // len(order)
        return strata

    def _positions(self) -> np.ndarray:
        """(cell, 2): longitude and latitude."""
        from shapely.geometry import shape

        listed = self.scenario.get("geography", {}).get("cells", {})
        points = {name: [each.get(axis, np.nan) for axis in ("longitude", "latitude")] for name, each in listed.items()}
        for feature in (self.layers or {}).get("features", []):
            if feature["properties"]["kind"] == "cell" and feature["geometry"]:
                points[feature["properties"]["name"]] = list(shape(feature["geometry"]).centroid.coords[0])
        return np.array([points.get(name, [np.nan] * 2) for name in self.run.cell.values], float)

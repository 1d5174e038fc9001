"""Conditioned models: draws of parameters, each with the harvest rates that make its history."""

import json
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from spatial_redfish import files
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario import draws
from spatial_redfish.scenario.documents import BUILT_IN
from spatial_redfish.scenario.schema import Scenario

FORMAT = 2
FOLDER = BUILT_IN / "conditioned"
RATE_AXES = ("year", "season", "species", "unit", "draw")


@dataclass(frozen=True)
class Conditioned:
    """Draw 0 is the central estimate."""

    first_year: int
    seasons: list[str]
    species: list[str]
    units: list[int]
    harvest_rate: np.ndarray
    """RATE_AXES: the share of a species' whole vulnerable biomass that is killed in that season and Unit."""
    start: dict[str, Any]
    """By dotted path, the values that the scenario had before it was conditioned."""
    shifts: dict[str, np.ndarray]
    """By dotted path, (draw) or (year class, draw): the distance from `start`, on the setting's own scale."""
    method: str = ""
    by_fleet: dict[str, np.ndarray] = field(default_factory=dict)
    """If it was fitted with several fleets: the part of `harvest_rate` that is each one's."""
    format: int = FORMAT
    """Format 1 was fitted with all ages starting in the nursery, and with sigma's correction on unlisted years."""
    fits: list[dict[str, Any]] = field(default_factory=list)
    """Each index that it was fitted to: what it is, and by year the observed and fitted values and a 90% interval."""

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.harvest_rate) - 1

    @property
    def is_fitted(self) -> bool:
        """Whether `condition` made it from indices. The paper's models were made from its tables instead."""
        return bool(self.fits) or '"misfit"' in self.method

    @property
    def error_centre(self) -> str:
        """That of surveys which state none. Format 1 is still projected as its release did, with a warning."""
        return "median" if self.is_fitted and self.format > 1 else "mean"

    def values(self, path: str) -> np.ndarray:
        """Every draw of a setting."""
        return draws.shifted(path, self.start[path], self.shifts[path])

    def draws_for(self, replicates: np.ndarray, uncertainty: bool) -> np.ndarray:
        """The draw of each replicate. Beyond the last, they are used again."""
        others = self.harvest_rate.shape[-1] - 1
        return 1 + replicates % others if uncertainty and others else np.zeros_like(replicates)

    def departures(self, chosen: np.ndarray) -> dict[str, np.ndarray]:
        """How far the chosen draws lie from the central one."""
        return {path: shift[..., chosen] - shift[..., :1] for path, shift in self.shifts.items()}

    @cached_property
    def annual_rate(self) -> np.ndarray:
        """(year, species, draw), for a scenario with other seasons or Units."""
        return _annual(self.harvest_rate)

    @cached_property
    def annual_by_fleet(self) -> dict[str, np.ndarray]:
        return {name: _annual(rates) for name, rates in self.by_fleet.items()}

    def save(self, path: Path) -> None:
        labels = {name: getattr(self, name) for name in ("first_year", "seasons", "species", "units", "start")}
        with files.atomic(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
            file.setncatts({"conditioned_format": self.format, "method": self.method, "labels": json.dumps(labels)})
            file.setncattr("fits", json.dumps(self.fits))
            for name, size in zip(RATE_AXES, self.harvest_rate.shape, strict=True):
                file.createDimension(name, size)
            options: dict[str, Any] = {"compression": "zlib", "quantize_mode": "BitRound"}
            file.createVariable("harvest_rate", "f4", RATE_AXES, significant_digits=9, **options)[:] = self.harvest_rate
            for n, (fleet, rates) in enumerate(self.by_fleet.items()):
                variable = file.createVariable(f"fleet{n}", "f4", RATE_AXES, significant_digits=9, **options)
                variable[:], variable.fleet = rates, fleet
            for n, (setting, shift) in enumerate(self.shifts.items()):
                axes = (file.createDimension(f"year_class{n}", len(shift)).name,) if shift.ndim == 2 else ()
                variable = file.createVariable(f"shift{n}", "f4", (*axes, "draw"), significant_digits=12, **options)
                variable[:], variable.setting = shift, setting


def _annual(rates: np.ndarray) -> np.ndarray:
    return 1 - np.prod(1 - np.minimum(rates.sum(axis=3), 1), axis=1)


def find(name: str, file: str) -> Path:
    """The built-in model or path that the scenario in `file` names."""
    path = Path(name) if name.endswith(".nc") else FOLDER / f"{name}.nc"
    if not path.is_file():
        cure = "Check the path." if name.endswith(".nc") else suggest(name, (p.stem for p in FOLDER.iterdir()))
        raise InputError(f"{file}: history.conditioned: there is no model '{name}'. {cure}")
    return path


def path_of(scenario: Scenario) -> Path | None:
    name = scenario.history.conditioned
    return None if name is None else find(name, scenario.file)


def read(path: Path) -> Conditioned:
    return _read(path, path.stat().st_mtime_ns)


def load_conditioned(scenario: Scenario) -> Conditioned | None:
    """The scenario's conditioned model, checked against its stocks and years."""
    if (path := path_of(scenario)) is None:
        return None
    model, where, time = read(path), f"{scenario.file}: history.conditioned", scenario.time
    if time.first_year != model.first_year or time.first_projection_year > model.last_year + 1:
        raise InputError(
            f"{where}: the model covers {model.first_year}-{model.last_year}. Start the history in {model.first_year} "
            f"and the projection by {model.last_year + 1}, or remove the model."
        )
    for name, stock in scenario.stocks.items():
        if stock.spawns and scenario.species_of(name) not in model.species:
            raise InputError(f"{where}: the model has no stock '{name}'. Use another, or history.landings.")
    for name in model.by_fleet.keys() - scenario.fleets:
        raise InputError(f"{where}: its history was fished by the fleet '{name}'. Keep that fleet, with a share of 0.")
    return model


@lru_cache(maxsize=24)
def _read(path: Path, _modified: int) -> Conditioned:
    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            if (version := file.conditioned_format) not in (1, FORMAT):
                raise InputError(f"{path}: this release reads formats 1 to {FORMAT}, not {version}. Upgrade it.")
            stored = [variable for name, variable in file.variables.items() if name.startswith("shift")]
            shifts = {variable.setting: variable[:].astype(float) for variable in stored}
            rates = file["harvest_rate"][:].astype(float)
            fleets = {x.fleet: x[:].astype(float) for name, x in file.variables.items() if name.startswith("fleet")}
            return Conditioned(
                harvest_rate=rates,
                shifts=shifts,
                method=file.method,
                by_fleet=fleets,
                format=int(version),
                fits=json.loads(getattr(file, "fits", "[]")),
                **json.loads(file.labels),
            )
    except (OSError, AttributeError, IndexError, TypeError, RuntimeError, json.JSONDecodeError):
        raise InputError(f"{path}: this is not a conditioned model. Name one that `condition` saved.") from None

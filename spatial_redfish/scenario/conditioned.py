"""Conditioned models: draws of parameters, each with the harvest rates that make its history."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import netCDF4
import numpy as np

from spatial_redfish import files
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario.documents import BUILT_IN
from spatial_redfish.scenario.schema import Scenario

FORMAT = 1
FOLDER = BUILT_IN / "conditioned"
FACTORS = ("size_factor", "compensation_factor")


@dataclass(frozen=True)
class Conditioned:
    """Draw 0 is the central estimate. Factors multiply the scenario's values, which thus stay in force."""

    stocks: list[str]
    first_year: int
    harvest_rate: np.ndarray
    """(draw, stock, year)"""
    size_factor: np.ndarray
    """(draw, stock), on unfished recruitment."""
    compensation_factor: np.ndarray
    """(draw, stock), on the compensation ratio's excess over 1."""
    method: str = ""

    def draws_for(self, replicates: np.ndarray, uncertainty: bool) -> np.ndarray:
        """The draw of each replicate. Beyond the last, they are used again."""
        others = len(self.harvest_rate) - 1
        return 1 + replicates % others if uncertainty and others else np.zeros_like(replicates)

    def save(self, path: Path) -> None:
        with files.atomic(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
            file.setncatts({"conditioned_format": FORMAT, "first_year": self.first_year, "method": self.method})
            for name, size in zip(("draw", "stock", "year"), self.harvest_rate.shape, strict=True):
                file.createDimension(name, size)
            file.createVariable("stock", str, ("stock",))[:] = np.array(self.stocks, object)
            rates = file.createVariable(
                "harvest_rate", "f4", ("draw", "stock", "year"), compression="zlib", significant_digits=3
            )
            rates[:] = self.harvest_rate
            for name in FACTORS:
                file.createVariable(name, "f4", ("draw", "stock"))[:] = getattr(self, name)


def path_of(scenario: Scenario) -> Path | None:
    name = scenario.history.conditioned
    if name is None:
        return None
    path = Path(name) if name.endswith(".nc") else FOLDER / f"{name}.nc"
    if not path.is_file():
        cure = "Check the path." if name.endswith(".nc") else suggest(name, (p.stem for p in FOLDER.iterdir()))
        raise InputError(f"{scenario.file}: history.conditioned: there is no model '{name}'. {cure}")
    return path


def load_conditioned(scenario: Scenario) -> Conditioned | None:
    """The scenario's conditioned model, checked against its stocks and years."""
    if (path := path_of(scenario)) is None:
        return None
    model = _read(path, path.stat().st_mtime_ns)
    where, time = f"{scenario.file}: history.conditioned", scenario.time
    last = model.first_year + model.harvest_rate.shape[2] - 1
    if time.first_year != model.first_year or time.first_projection_year > last + 1:
        raise InputError(
            f"{where}: the model covers {model.first_year}-{last}. Start the history in {model.first_year} "
            f"and the projection by {last + 1}, or remove the model."
        )
    for name, stock in scenario.stocks.items():
        if stock.spawns and scenario.species_of(name) not in model.stocks:
            raise InputError(f"{where}: the model has no stock '{name}'. Use another, or history.landings.")
    return model


@lru_cache(maxsize=4)
def _read(path: Path, _modified: int) -> Conditioned:
    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            if (version := file.conditioned_format) != FORMAT:
                raise InputError(f"{path}: this release reads format {FORMAT}, not {version}. Upgrade it.")
            arrays = {name: file[name][:].astype(float) for name in ("harvest_rate", *FACTORS)}
            return Conditioned(list(file["stock"][:]), int(file.first_year), method=file.method, **arrays)
    except (OSError, AttributeError, IndexError):
        raise InputError(f"{path}: this is not a conditioned model. Name a file that was saved as one.") from None

"""The results file: what every one says about itself, and opening it again."""

import json
import os
import platform
from collections.abc import Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from spatial_redfish import files
from spatial_redfish.errors import InputError
from spatial_redfish.results import netcdf
from spatial_redfish.scenario import conditioned
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.units import BiomassUnit
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.state.series import CONSTRAINTS, SERIES
from spatial_redfish.version import __version__

FORMAT = 1
OWN = "recorded by an agent"
FILE = "results.nc"
LARGEST_COPY = 200e6
DERIVED = ("metrics.csv", "ranks.csv", "best_case.csv", "report.html")
TOW_TABLES = ("simulated_tows_*.csv", "simulated_strata_*.csv")
LIBRARIES = ("mesa", "numba", "numpy", "scipy", "xarray")
REFERENCES = {
    "u_msy": ("1", "harvest rate at maximum sustainable yield, under that year's biology"),
    "lrp": ("kt", "limit reference point for spawning biomass"),
    "usr": ("kt", "upper stock reference for spawning biomass"),
    "unfished_ssb": ("kt", "unfished spawning biomass"),
    "ssb_msy": ("kt", "spawning biomass at maximum sustainable yield, as the projection begins"),
    "msy": ("kt", "maximum sustainable yield, as the projection begins"),
    "no_fishing_ssb": ("kt", "spawning biomass in the same future with no catch in the projection"),
}


@cache
def _versions() -> str:
    libraries = {name: metadata.version(name) for name in LIBRARIES}
    return json.dumps({"spatial-redfish": __version__, "python": platform.python_version(), **libraries})


def provenance(kind: str, seed: int, model: type) -> dict[str, Any]:
    return {
        "title": f"Simulated data: a spatial-redfish {kind}",
        "Conventions": "CF-1.11",
        "results_format": FORMAT,
        "kind": kind,
        "seed": seed,
        **({} if model is Model else {"model_class": model.__name__}),
        "versions": _versions(),
    }


def observations(models: Sequence[Scenario]) -> str:
    """As JSON, by model: the real indices that its history was fitted to, beside the fit."""
    paths = {model.name: conditioned.path_of(model) for model in models}
    return json.dumps({name: found for name, path in paths.items() if path and (found := conditioned.read(path).fits)})


def describe(name: str, biomass_unit: str) -> dict[str, Any]:
    """The attributes of a recorded series or a reference point."""
    unit, meaning = REFERENCES.get(name) or (SERIES[name].unit, SERIES[name].meaning)
    attributes: dict[str, Any] = {"units": BiomassUnit(biomass_unit).restate(unit), "long_name": meaning}
    if name == "constraint":
        attributes |= {"flag_values": np.arange(float(len(CONSTRAINTS))), "flag_meanings": " ".join(CONSTRAINTS)}
    return attributes


def describe_own(name: str, unit: str) -> dict[str, Any]:
    """The attributes of a variable that a user's agent recorded."""
    return {"units": unit, "long_name": name.replace("_", " "), "source": OWN}


def own_variables(results: xr.Dataset) -> list[str]:
    return [str(name) for name, values in results.data_vars.items() if values.attrs.get("source") == OWN]


def files_in(folder: Path) -> list[str]:
    """The names of the files that new results would replace."""
    return [FILE, *(path.name for path in _derived(folder))]


def remove_derived(folder: Path) -> None:
    """Remove the tables and the report of results that have just been replaced."""
    for path in _derived(folder):
        path.unlink(missing_ok=True)


def _derived(folder: Path) -> list[Path]:
    return [folder / name for name in DERIVED] + [path for pattern in TOW_TABLES for path in folder.glob(pattern)]


def save(dataset: xr.Dataset, folder: Path) -> None:
    with files.atomic(folder / FILE) as scratch, netcdf.writing(scratch) as file:
        netcdf.write(dataset, file)
    remove_derived(folder)


def open_results(place: str | os.PathLike[str]) -> xr.Dataset:
    """The results in a folder or file, once its checksum has been checked. Values are unpacked as needed."""
    path = files.expanded(place)
    path = path / FILE if path.is_dir() else path
    try:
        if netcdf.is_damaged(path):
            raise OSError
        if (version := (dataset := _open(path)).attrs["results_format"]) == FORMAT:
            return dataset
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Name the --out folder of a finished run or study.") from None
    except (OSError, RuntimeError, AttributeError, ValueError, KeyError):
        raise InputError(
            f"{path}: the file is damaged, or these are not spatial-redfish results. Copy it again, or run the "
            "command again."
        ) from None
    raise InputError(f"{path}: this release reads results format {FORMAT}, not {version}. Upgrade it.")


def _open(path: Path) -> xr.Dataset:
    """From a copy in memory, so that the file is free to be replaced. Only Windows needs that for a large one."""
    if os.name != "nt" and path.stat().st_size > LARGEST_COPY:
        return xr.open_dataset(path, engine="netcdf4")
    copy = xr.backends.CachingFileManager(_from_memory, path.read_bytes())
    dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(copy, mode="r"))
    dataset.encoding["source"] = str(path.absolute())
    return dataset


def _from_memory(content: bytes) -> Any:
    return netCDF4.Dataset(FILE, memory=content)

"""What an animation shows, taken from a run or a study as plain arrays."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.figures.maps.drawing import layer_of
from spatial_redfish.scenario.units import BiomassUnit

USUAL_FRAMES = 60


@dataclass(frozen=True)
class Departure:
    """Fish that leave the map at the end of a year."""

    label: str
    millions: float
    biomass: np.ndarray
    """By cell, in their last season."""


@dataclass(frozen=True)
class Reel:
    """One replicate of a run, or one mean of a study. A frame is a season of a year; cells are in the map's order."""

    title: str
    layers: dict[str, Any]
    years: np.ndarray
    seasons: list[str]
    first_projection_year: int
    biomass_unit: str
    labels: dict[str, str]
    """By species."""
    biomass: dict[str, np.ndarray]
    """By species, (frame, cell)."""
    area_km2: np.ndarray
    unit: np.ndarray
    """(season, cell)"""
    landings: np.ndarray
    """(year)"""
    effort: np.ndarray
    """(frame, cell): km2 swept by all fleets."""
    closure: np.ndarray
    """(frame, cell): 2 if closed to every fleet, 1 if closed in part or to some, 0 if open."""
    departures: dict[tuple[int, str], list[Departure]]
    """By frame and species."""

    def __len__(self) -> int:
        return len(self.years) * len(self.seasons)

    @property
    def density_unit(self) -> str:
        return f"{BiomassUnit(self.biomass_unit).density[1]} per km²"

    def density(self, species: str) -> np.ndarray:
        """(frame, cell)"""
        return self.biomass[species] / self.area_km2 * BiomassUnit(self.biomass_unit).density[0]


def choose(results: xr.Dataset, replicate: int | None, model: str | None, procedure: str | None) -> xr.Dataset:
    """One history of biomass by cell, laid out like a run without `replicate`."""
    where = results.encoding.get("source", "results")
    kind = results.attrs.get("kind")
    needed = {"run": "biomass", "study": "mean_biomass"}.get(str(kind))
    if needed not in results or not {"year", "season", "stock", "cell"} <= set(results[needed].dims):
        raise InputError(f"{where}: there is no biomass by year, season, stock and cell. Give a whole run or study.")
    if kind == "study":
        if replicate is not None:
            raise InputError(f"{where}: a study keeps only mean maps. Leave out --replicate, or animate a `run`.")
        one = _from_study(results, where, model, procedure)
    else:
        if model or procedure:
            raise InputError(f"{where}: this is a run, not a study. Leave out --model and --procedure.")
        one = _from_run(results, where, replicate)
    if one.attrs["map"] == "null":
        raise InputError(
            f"{where}: the scenario {one.attrs['model']} has no map, so there is nothing to animate. "
            "Run one that sets geography.map, such as gulf."
        )
    return one


def _from_run(run: xr.Dataset, where: str, replicate: int | None) -> xr.Dataset:
    numbers = np.atleast_1d(run["replicate"]).tolist()
    number = numbers[0] if replicate is None else whole_number("replicate", replicate, 0)
    if number not in numbers:
        raise InputError(f"{where}: there is no replicate {number}. Choose one from {min(numbers)} to {max(numbers)}.")
    one = run.sel(replicate=number) if "replicate" in run.dims else run
    return one.assign_attrs(title=f"{run.attrs['model']} under {run.attrs['procedure']}, replicate {number}")


def _from_study(study: xr.Dataset, where: str, model: str | None, procedure: str | None) -> xr.Dataset:
    for axis, name in (("model", model), ("procedure", procedure)):
        names = np.atleast_1d(study[axis]).tolist()
        if name is None and len(names) > 1:
            raise InputError(f"{where}: the study has several {axis}s. Name one with --{axis}. {suggest('', names)}")
        if name is not None and name not in names:
            raise InputError(f"{where}: there is no {axis} '{name}'. {suggest(name, names)}")
        if axis in study.dims:
            study = study.sel({axis: name or names[0]})
    model, procedure, count = study["model"].item(), study["procedure"].item(), int(study["map_replicates"])
    if study["failed"].item():
        raise InputError(f"{where}: {procedure} failed under {model}, so it has no maps. Choose another procedure.")
    biomass = study["mean_biomass"]
    for axis in map(str, biomass.dims):
        biomass = biomass.dropna(axis, how="all")
    landings = study["catch"].isel(replicate=slice(count)).sum("stock").mean("replicate")
    variables = {"biomass": biomass, "landings": landings, "unit": study["unit"], "area_km2": study["area_km2"]}
    return (
        xr.Dataset(variables)
        .sel(biomass.indexes)
        .assign_attrs(
            title=f"{model} under {procedure}, mean of {count}",
            model=model,
            first_projection_year=int(study["first_projection_year"]),
            map=json.dumps(json.loads(study.attrs["maps"]).get(study["model_map"].item())),
        )
    )


def make_reels(chosen: list[xr.Dataset], years: tuple[int, int] | None) -> list[Reel]:
    """The same years of each."""
    for what, values in (
        ("seasons", {", ".join(one["season"].values) for one in chosen}),
        ("units of biomass", {one["biomass"].attrs["units"] for one in chosen}),
    ):
        if len(values) > 1:
            raise InputError(f"The runs have different {what} ({'; '.join(sorted(values))}). Animate each alone.")
    shared = sorted(set.intersection(*(set(one["year"].values.tolist()) for one in chosen)))
    if not shared:
        raise InputError("The runs have no year in common. Animate each alone.")
    if years is None:
        count = max(round(USUAL_FRAMES / chosen[0].sizes["season"]), 1)
        start = np.searchsorted(shared, chosen[0].attrs["first_projection_year"]) - count // 2
        shown = shared[max(min(start, len(shared) - count), 0) :][:count]
    elif np.shape(years) == (2,) and years[0] in shared and years[1] in shared and years[0] <= years[1]:
        shown = [year for year in shared if years[0] <= year <= years[1]]
    else:
        raise InputError(
            f"years: {years!r} will not do. Give a first and a last year from {shared[0]} to {shared[-1]}."
        )
    return [_reel(one.sel(year=shown)) for one in chosen]


def _reel(one: xr.Dataset) -> Reel:
    layers = json.loads(one.attrs["map"])
    names = [cell["name"] for cell, _ in layer_of(layers, "cell")]
    if set(names) != set(one["cell"].values):
        raise InputError(f"{one.attrs['title']}: some of the map's cells are missing. Give the whole run.")
    one = one.sel(cell=names)
    seasons = one.sizes["season"]

    def by_frame(name: str, axis: str) -> np.ndarray:
        """(axis, frame, cell); zero if it was not recorded."""
        shape = (one.sizes["year"] * seasons, len(names))
        if name not in one:
            return np.zeros((1, *shape))
        return np.nan_to_num(one[name].transpose(axis, "year", "season", "cell").values).reshape(-1, *shape)

    biomass, closed = by_frame("biomass", "stock"), by_frame("closed", "fleet")
    stock_species, stock_labels = one["stock_species"].values, one["stock_label"].values
    own_labels = dict(zip(one["stock"].values.tolist(), stock_labels.tolist(), strict=True))
    labels = {species: own_labels.get(species, species) for species in stock_species.tolist()}
    departures: dict[tuple[int, str], list[Departure]] = {}
    if "emigrated" in one:
        emigrated = one["emigrated"].transpose("year", "stock").values
        for year, stock in np.argwhere(emigrated > 0).tolist():
            frame = (year + 1) * seasons - 1
            departure = Departure(str(stock_labels[stock]), emigrated[year, stock], biomass[stock, frame])
            departures.setdefault((frame, str(stock_species[stock])), []).append(departure)
    return Reel(
        title=one.attrs["title"],
        layers=layers,
        years=one["year"].values,
        seasons=one["season"].values.tolist(),
        first_projection_year=int(one.attrs["first_projection_year"]),
        biomass_unit=one["biomass"].attrs["units"],
        labels=labels,
        biomass={species: biomass[stock_species == species].sum(axis=0) for species in labels},
        area_km2=one["area_km2"].values,
        unit=one["unit"].transpose("season", "cell").values,
        landings=one["landings"].values,
        effort=by_frame("effort", "fleet").sum(axis=0),
        closure=(closed > 0.01).any(axis=0).astype(int) + (closed > 0.99).all(axis=0),
        departures=departures,
    )

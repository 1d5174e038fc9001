"""One scenario under one procedure, in full detail."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from spatial_redfish.capacity import require_memory
from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError, warn
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.results import netcdf, store, stored_metrics
from spatial_redfish.results.cautions import untaken_landings
from spatial_redfish.results.scoring import Scorecard
from spatial_redfish.results.tow_log import TowLog
from spatial_redfish.results.yardsticks import Yardsticks, stored_axes
from spatial_redfish.scenario.loading import ScenarioLike, load_scenario
from spatial_redfish.scenario.printing import to_toml
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.model import Model, run_to
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state.series import SERIES, coordinates
from spatial_redfish.studies import named_procedures
from spatial_redfish.studies.execution import batches
from spatial_redfish.studies.preflight import check_model, check_pair, check_scenario

Progress = Callable[[int, int], None]
"""Called with the replicates done and the total."""


def simulate(
    scenario: ScenarioLike = "gulf",
    *,
    procedure: named_procedures.ProcedureLike | None = None,
    replicates: int | Sequence[int] = 100,
    seed: int = 1,
    overrides: Mapping[str, Any] | None = None,
    model: type[Model] | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Run a scenario through its history and projection.

    Args:
        scenario: a built-in name, a TOML path, or the result of `load_scenario`.
        procedure: a built-in name, a TOML path, or a function of `Observations`; the scenario's own by default.
        replicates: how many, or which: `[17]` repeats replicate 17 of any larger run.
        seed: the same seed gives the same futures under every procedure.
        overrides: settings by dotted path, as for `load_scenario`.
        model: a subclass of `Model`, with agents of your own.
        progress: called with the replicates done and the total.
    """
    settings, named, small = _prepare(scenario, procedure, overrides)
    kind = check_model(model)
    numbers, seed = _replicate_numbers(replicates), whole_number("seed", seed, 0)
    labels = coordinates(small)
    axes = {name: ("year", *series.axes) for name, series in SERIES.items()} | stored_axes([settings])
    scored = stored_metrics.attributes([Scorecard.of(settings)])
    shapes = {name: (len(numbers), *(len(labels[axis]) for axis in axes[name])) for name in axes}
    tows = TowLog(small, len(numbers))
    size = tows.bytes + 8 * sum(np.prod(shape, dtype=float) for shape in shapes.values())
    require_memory(1.5 * size, "Ask for fewer replicates, or run a study, which keeps annual series only.")
    arrays, done = {name: np.empty(shape) for name, shape in shapes.items()}, 0
    own: dict[str, tuple[np.ndarray, str]] = {}
    for batch in batches.split(numbers, batches.size(small, len(numbers))):
        running = run_to(kind(World(settings, seed, batch), named.rule), settings.time.first_projection_year)
        yardsticks = Yardsticks(running.branch(NoFishing(), detail="annual"))
        record = run_to(running).record
        for name, unit in record.units.items():
            if name not in own:
                own[name] = np.full((len(numbers), *record[name].shape[:-1]), np.nan), unit
        for name, values in (arrays | {name: own[name][0] for name in record.units}).items():
            values[done : done + len(batch)] = np.moveaxis(yardsticks.of(running, name), -1, 0)
        yardsticks.history.discard()
        tows.add(running, done)
        running.discard()
        done += len(batch)
        if progress:
            progress(done, len(numbers))
    variables = {
        name: (("replicate", *axes[name]), values, store.describe(name, settings.biomass_unit))
        for name, values in arrays.items()
    }
    for name, (values, unit) in own.items():
        variables[name] = (("replicate", "year", "cell")[: values.ndim], values, store.describe_own(name, unit))
    attributes = (
        store.provenance("run", seed, kind)
        | scored
        | {
            "model": settings.name,
            "observations": store.observations([settings]),
            "scenario": to_toml(settings),
            "procedure": named.name,
            "procedure_definition": named.definition,
            "replicates": len(numbers),
            "first_projection_year": settings.time.first_projection_year,
            "map": json.dumps(small.cells.layers, separators=(",", ":")),
        }
    )
    run = netcdf.named(tows.added_to(xr.Dataset(variables, _coordinates(small, numbers), attributes)))
    for message in untaken_landings(run):
        warn(message)
    return run


def build_model(
    scenario: ScenarioLike = "gulf",
    *,
    procedure: named_procedures.ProcedureLike | None = None,
    replicates: int | Sequence[int] = 1,
    seed: int = 1,
    overrides: Mapping[str, Any] | None = None,
    model: type[Model] | None = None,
) -> Model:
    """The Mesa model at its first year, to step and inspect by hand. Arguments are as for `simulate`."""
    settings, named, small = _prepare(scenario, procedure, overrides)
    numbers = _replicate_numbers(replicates)
    require_memory(len(numbers) * len(small.settings) * batches.state_bytes(small) / 4, "Ask for fewer.")
    return check_model(model)(World(settings, whole_number("seed", seed, 0), numbers), named.rule)


def _prepare(
    scenario: ScenarioLike, procedure: named_procedures.ProcedureLike | None, overrides: Mapping[str, Any] | None
) -> tuple[Scenario, named_procedures.Named, World]:
    settings = load_scenario(scenario, overrides)
    named = named_procedures.load_procedure(settings.procedure if procedure is None else procedure)
    check_pair(settings, named)
    return settings, named, check_scenario(settings)


def _replicate_numbers(replicates: int | Sequence[int]) -> Sequence[int]:
    if not isinstance(replicates, list | tuple | range | np.ndarray):
        return range(whole_number("replicates", replicates, 1))
    numbers = [whole_number("replicates", number, 0) for number in replicates]
    if not numbers or len(set(numbers)) < len(numbers):
        raise InputError("replicates: the list is empty or has repeats. Name each replicate once.")
    return numbers


def _coordinates(world: World, numbers: Sequence[int]) -> dict[str, Any]:
    cells, scenario = world.cells, world.scenario
    return {
        **{
            axis: np.array(labels) if labels else np.array([], float if axis == "length" else str)
            for axis, labels in coordinates(world).items()
        },
        "replicate": np.array(numbers),
        "unit": (("season", "cell"), cells.unit, {"long_name": "management Unit"}),
        "area": ("cell", cells.areas),
        "band": ("cell", cells.bands),
        "area_km2": ("cell", cells.area_km2, {"units": "km2"}),
        "depth_m": ("cell", cells.depth_m, {"units": "m"}),
        "stock_label": ("stock", [stock.label or name for name, stock in scenario.stocks.items()]),
        "stock_species": ("stock", [scenario.species_of(name) for name in scenario.stocks]),
    }

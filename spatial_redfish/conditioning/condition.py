"""Conditioning a scenario on data, from the files to the stored model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from spatial_redfish.capacity import require_memory
from spatial_redfish.checks import whole_number
from spatial_redfish.conditioning import diagnostics, posterior
from spatial_redfish.conditioning.data import FEWEST_INDEX_VALUES, Data, read_data
from spatial_redfish.conditioning.fitted_model import Conditioning
from spatial_redfish.conditioning.mode import find_mode
from spatial_redfish.conditioning.parameters import Parameters
from spatial_redfish.conditioning.past_landings import past_landings
from spatial_redfish.conditioning.replay import Problem
from spatial_redfish.conditioning.survey_match import match_surveys
from spatial_redfish.errors import InputError
from spatial_redfish.scenario.conditioned import Conditioned
from spatial_redfish.scenario.loading import ScenarioLike, load_scenario
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.studies.execution import batches
from spatial_redfish.studies.preflight import check_scenario
from spatial_redfish.studies.simulate import Progress
from spatial_redfish.tables.reading.table import TableLike

FEWEST_STEPS = 40


def condition(
    scenario: ScenarioLike,
    *,
    catch: TableLike | None = None,
    index: TableLike,
    lengths: TableLike | None = None,
    recent_catch: TableLike | None = None,
    draws: int = 1000,
    mcmc: int = 0,
    retrospective: int = 10,
    until: int | None = None,
    seed: int = 1,
    overrides: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Conditioning:
    """Fit a scenario's history to data, using the engine that will project it.

    Args:
        scenario: as for `simulate`. Its `[conditioning]` table says what to estimate.
        catch, index, lengths: paths or DataFrames. Without `catch`, the scenario's conditioned model gives it.
        recent_catch: landings that replace that model's in their years, or that carry them on.
        draws: how many to store.
        mcmc: steps of each of 24 chains. With 0, draws come from the normal approximation at the mode.
        retrospective: how many years to peel off, one at a time.
        until: leave out later observations, and predict them.
        seed: of the draws.
        overrides: settings by dotted path.
        progress: called with the MCMC steps done and the total.
    """
    for name, value, least in (("draws", draws, 2), ("retrospective", retrospective, 0), ("seed", seed, 0)):
        whole_number(name, value, least)
    whole_number("mcmc", mcmc, FEWEST_STEPS if mcmc else 0)
    settings = load_scenario(scenario, {**(overrides or {}), "history.conditioned": None})
    world = check_scenario(settings)
    if catch is not None and recent_catch is not None:
        raise InputError(
            "recent catch: it adds to a conditioned model's landings. Put those years in the catch instead."
        )
    earlier = past_landings(scenario, settings.time.first_year) if catch is None else None
    everything = read_data(settings, recent_catch if catch is None else catch, index, lengths, earlier)
    _require_landings(everything, settings, world.units)
    require_memory(draws * (3 * batches.state_bytes(world) + 500 * len(world.settings)), "Ask for fewer draws.")
    data = everything if until is None else everything.until(until)
    if not _enough(data):
        raise InputError(f"until: too few index values are left by {until}. Choose a later year.")
    problem, random = Problem(settings, data, Parameters(settings, data)), np.random.default_rng(seed)
    require_memory(4 * 8.0 * mcmc * posterior.CHAINS * problem.size, "Ask for fewer steps of MCMC.")
    last = max(int(each.years.max()) for each in data.indices)
    with threadpool_limits(1):
        mode = find_mode(problem)
        if mcmc:
            drawn = posterior.mcmc_draws(problem, mode, draws, mcmc, random, progress)
        else:
            drawn = posterior.normal_draws(problem, mode, draws, random)
        x = np.column_stack([mode.x, drawn.x])
        replay = problem.replay(x, keep_rates=True)
        years = [year for year in range(last - 1, last - 1 - retrospective, -1) if _enough(data.until(year))]
        peels, hindcast = diagnostics.retrospective(problem, mode, years)
    parameters, count = problem.parameters, len(problem.parameters)
    assert replay.harvest_rate is not None
    layout = (settings.time.first_year, list(settings.time.seasons), settings.species, world.units)
    by_fleet = dict(zip(settings.fleets, replay.harvest_rate, strict=True)) if len(settings.fleets) > 1 else {}
    biomass = diagnostics.biomass(problem, replay)
    residuals = diagnostics.index_residuals(everything, problem, replay, random)
    shifts = parameters.stored_shifts(x[:count])
    match, start = match_surveys(settings, problem, replay, shifts), dict(parameters.start)
    for path, values in match.catchabilities.items():
        start[path] = float(f"{values[0]:.6g}")
        shifts[path] = np.log(values / values[0])
    return Conditioning(
        scenario=_like_the_data(settings, match.errors | {path: start[path] for path in match.catchabilities}),
        model=Conditioned(
            *layout,
            replay.harvest_rate.sum(axis=0),
            start,
            shifts,
            by_fleet=by_fleet,
            fits=diagnostics.stored_fits(settings, data, residuals),
        ),
        estimates=diagnostics.estimates(problem, mode, drawn),
        residuals=residuals,
        length_residuals=diagnostics.length_residuals(problem, replay),
        biomass=biomass,
        retrospective=peels,
        mohns_rho=diagnostics.mohns_rho(biomass, peels),
        hessian=pd.DataFrame(np.linalg.inv(mode.covariance[:count, :count]), parameters.names, parameters.names),
        converged=mode.converged,
        misfit={name: float(0.5 * (rows[:, 0] ** 2).sum()) for name, rows in problem.misfits(replay).items()},
        effective_parameters=mode.effective_parameters,
        kept=drawn.kept,
        r_hat=None if drawn.r_hat is None else float(drawn.r_hat.max()),
        effective_size=None if drawn.effective_size is None else float(drawn.effective_size.min()),
        notes=everything.notes + match.notes,
        hindcast=hindcast,
    )


def _like_the_data(scenario: Scenario, values: dict[str, float]) -> Scenario:
    found = load_scenario(scenario, values)
    found.marks.update(dict.fromkeys(values, "fitted: to the level and scatter of the indices"))
    return found.model_copy(update={"label": scenario.label})


def _enough(data: Data) -> bool:
    return data.index_values >= FEWEST_INDEX_VALUES


def _require_landings(data: Data, scenario: Scenario, units: list[int]) -> None:
    first_projection_year = scenario.time.first_projection_year
    if data.last_year < first_projection_year - 1:
        raise InputError(
            f"catch: it ends in {data.last_year}, but the history runs to {first_projection_year - 1}. "
            f"Add the later years, or set time.first_projection_year = {data.last_year + 1}."
        )
    for key in data.landings:
        if (unit := scenario.scope_of(key).unit) not in (None, *units):
            raise InputError(f"catch: the scenario has no Unit {unit}. Add those landings to another series.")

"""The landings that a conditioned model was fitted with, so that it can be refitted without their files."""

from itertools import product

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.scenario import conditioned
from spatial_redfish.scenario.loading import ScenarioLike, load_scenario
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.setup.world import World


def past_landings(scenario: ScenarioLike, first_year: int) -> dict[str, np.ndarray]:
    """The central history as reported, by the keys of `history.landings`, for every year that the model covers."""
    settings = load_scenario(scenario)
    if (path := conditioned.path_of(settings)) is None:
        raise InputError(f"catch: {settings.file} has no conditioned model to take the landings from. Give a file.")
    if first_year != settings.time.first_year:
        raise InputError(
            f"time.first_year: the conditioned model's landings begin in {settings.time.first_year}. Keep that year, "
            "or give the whole catch."
        )
    after = conditioned.read(path).last_year + 1
    calendar = {"time.first_projection_year": after, "time.last_year": max(after, settings.time.last_year)}
    central = {"history.uncertainty": False, "objectives": None, "future_recruitment.regimes": None}
    world = World(load_scenario(settings, calendar | central), 0, [0])
    model, found = Model(world, NoFishing(), detail="annual"), dict[str, np.ndarray]()
    while model.in_history:
        now, in_unit = model.now, world.cells.unit[model.season]
        model.step()
        for fleet, species, unit in product(model.fleets, world.species, world.units):
            if landed := (fleet.harvest_rate[species] * fleet.offered[species])[in_unit == unit].sum():
                landed *= fleet.settings.catch_reporting.mean or 1.0
                key = " ".join([fleet.name] * (len(model.fleets) > 1) + [species, f"unit{unit}"])
                found.setdefault(key, np.zeros(world.time.history_years))[now] += landed
    return found

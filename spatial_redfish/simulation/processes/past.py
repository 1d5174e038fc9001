"""Fishing in the history: listed landings, or a conditioned model's harvest rates."""

import numpy as np

from spatial_redfish.simulation.kernels import sum_cells
from spatial_redfish.simulation.setup.grounds import Grounds
from spatial_redfish.simulation.state import Clock, Haul, Limit


def listed_landings(number: int, fleet: str, clock: Clock) -> list[Limit]:
    """This year's landings that are the fleet's own, and its share of those that name no fleet."""
    world, limits = clock.world, []
    landings = world.scenario.history.landings or {}
    scopes = world.once("scopes", lambda: [world.scenario.scope_of(key) for key in landings])
    for scope, series in zip(scopes, landings.values(), strict=True):
        share = clock.settings.fleets[fleet].share if scope.fleet is None else float(scope.fleet == fleet)
        total = sum(listed) if isinstance(listed := series[clock.now], list) else listed
        if share * total > 0:
            by_season = np.array(listed)[:, None] / total if isinstance(listed, list) else None
            limits.append(Limit(number, world.full(share * total), scope.species, scope.unit, by_season=by_season))
    return limits


def conditioned_landings(haul: Haul, fleet: str, grounds: Grounds, clock: Clock) -> list[Limit]:
    """Limits for this season that repeat the stored harvest rates."""
    world, stored, now, season = clock.world, clock.world.conditioned, clock.now, clock.season
    if stored is None or (stored.by_fleet and fleet not in stored.by_fleet):
        return []
    same_layout = stored.seasons == world.seasons and stored.units == world.units
    limits: list[Limit] = []
    for species, fish in haul.offered.items():
        if species not in stored.species:
            continue
        column = stored.species.index(species)
        rates: dict[int | None, np.ndarray] = {}
        if same_layout:
            by_unit = stored.by_fleet.get(fleet, stored.harvest_rate)[now, season, column]
            rates.update(zip(stored.units, by_unit[:, world.draws], strict=True))
        else:  # an annual rate, which compounds over the seasons
            annual = stored.annual_by_fleet.get(fleet, stored.annual_rate)[now, column, world.draws]
            rates[None] = 1 - (1 - annual) ** grounds.season_shares[season]
        whole = (1 if stored.by_fleet else clock.settings.fleets[fleet].share) * sum_cells(fish)
        limits += [Limit(haul.fleet, rate * whole, species, unit, season) for unit, rate in rates.items() if rate.any()]
    return limits


def harvest_rates(haul: Haul, season: int) -> np.ndarray:
    """What `conditioned_landings` needs to repeat a haul: (species, unit, replicate)."""
    in_unit = (haul.world.cells.unit[season] == np.array(haul.world.units)[:, None]).astype(float)
    offered = haul.offered.items()
    return np.array([in_unit @ (haul.rates[name] * x) / np.maximum(x.sum(axis=0), 1e-300) for name, x in offered])

"""Fishing in the history: listed landings, or a conditioned model's harvest rates."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.quota import Quota, SeasonQuota

if TYPE_CHECKING:
    from spatial_redfish.simulation.fleet import Fleet


def listed_landings(fleet: "Fleet") -> list[Quota]:
    """This year's landings that are the fleet's own, and its share of those that name no fleet."""
    world, now, quotas = fleet.world, fleet.model.now, []
    landings = world.scenario.history.landings or {}
    scopes = world.once("scopes", lambda: [world.scenario.scope_of(key) for key in landings])
    for scope, series in zip(scopes, landings.values(), strict=True):
        share = fleet.settings.share if scope.fleet is None else float(scope.fleet == fleet.name)
        total = sum(listed) if isinstance(listed := series[now], list) else listed
        if share * total > 0:
            by_season = np.array(listed)[:, None] / total if isinstance(listed, list) else None
            quotas.append(Quota(world.full(share * total), scope.species, scope.unit, by_season=by_season))
    return quotas


def conditioned_landings(fleet: "Fleet") -> list[Quota]:
    """Quotas for this season that repeat the stored harvest rates."""
    world, stored, model = fleet.world, fleet.world.conditioned, fleet.model
    assert stored is not None
    if stored.by_fleet and fleet.name not in stored.by_fleet:
        return []
    same_layout = stored.seasons == model.seasons and stored.units == world.units
    quotas: list[Quota] = []
    for species, fish in fleet.offered.items():
        if species not in stored.species:
            continue
        column = stored.species.index(species)
        rates: dict[int | None, np.ndarray] = {}
        if same_layout:
            by_unit = stored.by_fleet.get(fleet.name, stored.harvest_rate)[model.now, model.season, column]
            rates.update(zip(stored.units, by_unit[:, world.draws], strict=True))
        else:  # an annual rate, which compounds over the seasons
            annual = stored.annual_by_fleet.get(fleet.name, stored.annual_rate)[model.now, column, world.draws]
            rates[None] = 1 - (1 - annual) ** fleet.grounds.season_shares[model.season]
        whole = (1 if stored.by_fleet else fleet.settings.share) * kernels.sum_cells(fish)
        quotas += [SeasonQuota(rate * whole, species, unit) for unit, rate in rates.items() if rate.any()]
    return quotas


def harvest_rates(fleet: "Fleet", season: int) -> np.ndarray:
    """What `conditioned_landings` needs to repeat the season just fished: (species, unit, replicate)."""
    world = fleet.world
    in_unit = (world.cells.unit[season] == np.array(world.units)[:, None]).astype(float)
    return np.array(
        [
            in_unit @ (fleet.harvest_rate[species] * fish) / np.maximum(fish.sum(axis=0), 1e-300)
            for species, fish in fleet.offered.items()
        ]
    )

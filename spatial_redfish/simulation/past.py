"""Fishing in the history: listed landings, or a conditioned model's harvest rates."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.scenario.schema import landings_scope
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.quota import Quota, SeasonQuota

if TYPE_CHECKING:
    from spatial_redfish.simulation.fleet import Fleet


def listed_landings(fleet: "Fleet") -> list[Quota]:
    """The fleet's share of this year's landings."""
    world, now = fleet.world, fleet.model.now
    return [
        Quota(world.full(fleet.settings.share * series[now]), *landings_scope(key))
        for key, series in (world.scenario.history.landings or {}).items()
        if series[now] > 0
    ]


def conditioned_landings(fleet: "Fleet") -> list[Quota]:
    """Quotas for this season that repeat the stored harvest rates."""
    world, stored, model = fleet.world, fleet.world.conditioned, fleet.model
    assert stored is not None
    same_layout = stored.seasons == model.seasons and stored.units == world.units
    quotas: list[Quota] = []
    for species, fish in fleet.offered.items():
        if species not in stored.species:
            continue
        column = stored.species.index(species)
        rates: dict[int | None, np.ndarray] = {}
        if same_layout:
            rates.update(
                zip(stored.units, stored.harvest_rate[model.now, model.season, column][:, world.draws], strict=True)
            )
        else:  # an annual rate, which compounds over the seasons
            share = fleet.grounds.season_shares[model.season]
            rates[None] = 1 - (1 - stored.annual_rate[model.now, column, world.draws]) ** share
        whole = fleet.settings.share * kernels.sum_cells(fish)
        quotas += [SeasonQuota(rate * whole, species, unit) for unit, rate in rates.items() if rate.any()]
    return quotas


def harvest_rates(fleets: list["Fleet"], season: int) -> np.ndarray:
    """What `conditioned_landings` needs to repeat the season just fished: (species, unit, replicate)."""
    world = fleets[0].world
    in_unit = (world.cells.unit[season] == np.array(world.units)[:, None]).astype(float)
    rates = np.zeros((len(world.species), len(world.units), world.size))
    for fleet in fleets:
        for n, (species, fish) in enumerate(fleet.offered.items()):
            rates[n] += in_unit @ (fleet.harvest_rate[species] * fish) / np.maximum(fish.sum(axis=0), 1e-300)
    return rates

"""A stock as the first year opens: as given or unfished, with each age where its past migrations would have left it."""

import numpy as np

from spatial_redfish.biology import movement, schedules
from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.scenario.at_age import AtAge
from spatial_redfish.simulation.kernels import weigh
from spatial_redfish.simulation.processes.migration import Migration
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state import Population

SETTLED, MOST_YEARS = 1e-12, 3000


def first_numbers(fish: Population, migration: Migration, world: World) -> np.ndarray:
    """(age, cell, replicate)"""
    base = world.scenario.stocks[fish.name]
    if places := base.initial_by_place:  # within a place they are spread by area
        where = f"{world.scenario.file}: stocks.{fish.name}.initial_by_place"
        shares = {place: movement.spread({place: 1.0}, world.area, world.cells, 0, where) for place in places}
        return np.sum([numbers.at()[:, None] * shares[place] for place, numbers in places.items()], axis=0)
    at_age = schedules.unfished_per_recruit(base)
    if isinstance(base.initial_numbers, AtAge):
        at_age = base.initial_numbers.at()
    elif base.initial_numbers is not None:
        at_age = at_age / at_age.cumsum(axis=0)[-1] * base.initial_numbers
    else:
        at_age = at_age * (world.curves[fish.name].unfished_recruits if base.spawns else 0.0)
    at_age, unborn = world.full(at_age), not (base.youngest_age or base.has_first_recruits)
    once_born, at_age[0] = at_age.copy(), at_age[0] * (not unborn)
    in_nursery = world.conditioned is not None and world.conditioned.format == 1  # as it was fitted
    if in_nursery or len(world.cells) == 1 or not at_age.any():
        return at_age[:, None] * migration.settling(weigh(at_age, fish.weight))
    return at_age[:, None] * _whereabouts(fish, migration, world, once_born)


def _whereabouts(fish: Population, migration: Migration, world: World, at_age: np.ndarray) -> np.ndarray:
    """(age, cell, replicate): shares, found by following one year class through its life."""
    base, seasons = world.scenario.stocks[fish.name], range(len(world.seasons))
    born = 0 if base.youngest_age else world.time.place_of(base.spawning_time)[0]

    def biomass(season: int, *, with_newborn: bool) -> np.ndarray:
        gone = world.season_starts[season]
        lived = schedules.natural_mortality(base, 0, gone)
        if not base.youngest_age:
            lived[0] -= schedules.natural_mortality(base, 0, base.spawning_time)[0] if with_newborn else -np.inf
        return weigh(at_age * np.exp(-lived), fish.sizing.schedule("weight", Sizes.weight, into_year=gone))

    pulls, only_row = [migration.pull(biomass(n, with_newborn=n >= born)) for n in seasons], np.zeros(1, np.int64)

    def a_year_on(shares: np.ndarray, age: int) -> np.ndarray:
        cohort = shares[None].copy()
        for season in seasons[0 if age else born :]:
            for route in migration.routes[season]:
                if route.ages.start <= age < route.ages.stop:
                    migration.follow(route, cohort, only_row, pulls[season])
        return cohort[0]

    found = [migration.settling(biomass(-1 if base.youngest_age else max(born - 1, 0), with_newborn=False))]
    for age in range(len(fish.ages) - 1):
        found.append(a_year_on(found[-1], age))
    if not base.emigrates:
        joining, survival, moving = found[-1], np.exp(-schedules.natural_mortality(base)[-1]), np.ones(world.size, bool)
        for _ in range(MOST_YEARS):  # each replicate stops by itself, so that none depends on its batch
            later = survival * a_year_on(found[-1], len(fish.ages) - 1) + (1 - survival) * joining
            change, found[-1] = abs(later - found[-1]).max(axis=0), np.where(moving, later, found[-1])
            moving &= change > SETTLED
            if not moving.any():
                break
    return np.array(found)

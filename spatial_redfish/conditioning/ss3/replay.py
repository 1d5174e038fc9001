"""One run of an imported scenario in our engine, without chance."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.conditioning.ss3.translation import STOCK
from spatial_redfish.management.decision import Rule
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.setup.world import World


@dataclass(frozen=True)
class Replay:
    """By year, and then by area for `numbers`, which are of age 1 and up, or by fleet."""

    ssb: np.ndarray
    numbers: np.ndarray
    landings: np.ndarray
    killed: np.ndarray


def replay(world: World, rule: Rule, last_year: int) -> Replay:
    model, numbers, killed = Model(world, rule, detail="annual"), [], []
    stock, young = model.stocks[STOCK], 1 - world.scenario.stocks[STOCK].youngest_age
    while model.year <= last_year:
        numbers.append(stock.population.read()[stock.rows[young:], :, 0].sum(axis=0))
        model.run_until(model.year + 1)
        killed.append(stock.killed[:, :, 0].sum(axis=1))
    ssb, landings = model.record["ssb"][: len(killed), 0, 0], model.record["fleet_catch"][: len(killed), :, 0]
    return Replay(ssb, np.array(numbers), landings, np.array(killed))


def difference(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """As a share of theirs. It is infinite if only theirs is zero, or if ours is missing."""
    unmatched = np.where(np.abs(ours) < 1e-9, 0, np.inf)
    found = np.divide(ours - theirs, theirs, out=unmatched, where=theirs > 0)
    return np.where(np.isnan(found), np.inf, found)

"""Continuous fishing: a catch is a rate times the season's mean abundance, which depends on every fleet's rate."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from spatial_redfish.simulation.kernels import deaths
from spatial_redfish.simulation.processes.deaths import instantaneous
from spatial_redfish.simulation.state import Ledger, Population

SETTLED, MOST_ROUNDS = 1e-13, 400


def expose(survival: Mapping[Population, np.ndarray], ledger: Ledger, rehearsals: Sequence[Callable[[], None]]) -> None:
    """Find each population's mean numbers over the season, under the rates that the fleets will then choose.

    The two are found in turn: a fleet's rehearsal enters its rates in the ledger. Each replicate stops by itself, so
    that none depends on its batch.
    """
    mean = ledger.exposed = {fish.name: fish.read().copy() for fish in survival}
    natural = {fish: instantaneous(each) for fish, each in survival.items()}
    unsettled = np.ones(next(iter(mean.values())).shape[-1], bool)
    for _ in range(MOST_ROUNDS):
        for rehearse in rehearsals:
            rehearse()
        changes = [
            deaths.mean_numbers(fish.read(), fish.rows, *ledger.toll(fish), rate, unsettled, mean[fish.name])
            for fish, rate in natural.items()
        ]
        unsettled &= np.max(changes, axis=0) > SETTLED
        if not unsettled.any():
            break

"""Maximum sustainable yield of a stock that is fished evenly, once a year, as in the published model."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.biology.recruitment import Curve
from spatial_redfish.scenario.schema import Scenario

_ROOTS = np.linspace(0, 1, 121)
"""Harvest rates are searched on a square-root scale, which is finest where redfish have their optimum."""


@dataclass(frozen=True)
class ReferencePoints:
    """Arrays run over replicates. Biomass and yield are in kt; yield is retained catch."""

    ssb0: np.ndarray
    u_msy: np.ndarray
    msy: np.ndarray
    ssb_msy: np.ndarray


def reference_points(settings: Scenario, name: str, curve: Curve) -> ReferencePoints:
    """For stock `name`, under the biology and the mix of fleets in `settings`."""
    stock = settings.stocks[name]
    survival = np.exp(-schedules.natural_mortality(stock))
    weight = schedules.weight(stock.growth, schedules.length(stock.growth, stock.ages))
    killed = kept = np.zeros((stock.ages, 1))
    for fleet, each in settings.fleets.items():
        vulnerable = each.share * schedules.vulnerability(settings, fleet, name)
        killed, kept = killed + vulnerable, kept + vulnerable * schedules.retention(settings, fleet, name)
    highest = max(fleet.max_harvest_rate for fleet in settings.fleets.values())

    def equilibrium(root: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Yield and spawning biomass at each root of a harvest rate, (trial, 1, replicate or 1)."""
        rate = highest * root**2
        alive = schedules.survivorship(survival * (1 - rate * killed), not stock.emigrates)
        spawners = np.maximum(_over_ages(alive * (weight * schedules.maturity(stock))), 1e-300)
        ssb = curve.equilibrium_ssb(spawners)
        return ssb / spawners * _over_ages(alive * rate * (weight * kept)), ssb

    yields, ssb = equilibrium(_ROOTS[:, None, None])
    best = yields.argmax(axis=0).clip(1, len(_ROOTS) - 2)
    below, at, above = (np.take_along_axis(yields, best[None] + step, axis=0)[0] for step in (-1, 0, 1))
    bend = 2 * at - below - above
    peak = np.divide(above - below, 2 * bend, out=np.where(above > below, 1.0, -1.0), where=bend > 0)
    root = _ROOTS[best] + peak.clip(-1, 1) * _ROOTS[1]
    msy, ssb_msy = equilibrium(root[None, None])
    return ReferencePoints(ssb[0].clip(0), highest * root**2, msy[0].clip(0), ssb_msy[0].clip(0))


def _over_ages(values: np.ndarray) -> np.ndarray:
    """A running sum adds in the same order whatever the number of replicates; `sum` does not."""
    return np.cumsum(values, axis=-2)[..., -1, :]

"""The true reference points of a world's stocks."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from spatial_redfish.biology import msy, recruitment
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.model import Model, run_to
from spatial_redfish.simulation.setup.grounds import Grounds
from spatial_redfish.simulation.setup.world import World


def msy_points(world: World, stock: str, now: int) -> msy.ReferencePoints:
    """Under each replicate's parameters, and the biology, fleets and closed seasons of one year."""
    settings, objectives = world.settings[now], world.scenario.objectives
    grounds = [Grounds.of(world, fleet, now) for fleet in settings.fleets]
    season_shares = np.array([each.season_shares[:, 0] for each in grounds])
    open_share = np.array([each.open.max(axis=(1, 2)) for each in grounds])

    def build() -> msy.ReferencePoints:
        held = objectives.hold_steepness
        curve = recruitment.curve(settings.stocks[stock], world.size) if held else world.curve(stock, now)
        if objectives.msy == "published":
            return msy.reference_points(settings, stock, curve, msy.published_fishery(settings, stock))
        return msy.reference_points(settings, stock, curve, msy.own_fishery(settings, stock, season_shares, open_share))

    return world.once(("msy", stock, id(settings), season_shares.tobytes(), open_share.tobytes()), build)


class Yardsticks:
    """What the futures of one batch are measured against. Each is worked out when it is first asked for.

    Arrays are (stock, replicate), with years first if they change. They are NaN for stocks without a curve.
    """

    NAMES = ("u_msy", "lrp", "usr", "unfished_ssb", "ssb_msy", "msy", "no_fishing_ssb")

    def __init__(self, history: Model) -> None:
        """`history` stands at the start of the projection, and stays there."""
        self.history, self.world = history, history.world

    def of(self, model: Model, name: str) -> np.ndarray:
        """A yardstick or a recorded series, for a model that carried on from the history."""
        objectives = self.world.scenario.objectives
        if name in ("lrp", "usr"):
            return (objectives.limit_share if name == "lrp" else objectives.upper_share) * self._reference(model)
        return getattr(self, name) if name in self.NAMES else model.record[name]

    @cached_property
    def u_msy(self) -> np.ndarray:
        return np.array([self._by_point("u_msy", now) for now in range(len(self.world.settings))])

    @cached_property
    def msy(self) -> np.ndarray:
        return self._by_point("msy", self.history.now)

    @cached_property
    def ssb_msy(self) -> np.ndarray:
        return self._by_point("ssb_msy", self.history.now)

    @cached_property
    def unfished_ssb(self) -> np.ndarray:
        return self._by_point("ssb0", self.history.now)

    @cached_property
    def no_fishing_ssb(self) -> np.ndarray:
        model = run_to(self.history.branch(NoFishing.standing_in_for([]), detail="annual"))
        ssb = model.record["ssb"]
        model.discard()
        return ssb

    def _reference(self, model: Model) -> np.ndarray:
        """The spawning biomass of which the reference points are shares."""
        scenario, first_year = self.world.scenario, self.world.time.first_year
        if (basis := scenario.objectives.reference) in ("msy", "unfished"):
            return self.ssb_msy if basis == "msy" else self.unfished_ssb
        if basis == "no_fishing":
            return np.where(np.isnan(self.unfished_ssb), np.nan, self.no_fishing_ssb)

        def level(name: str) -> np.ndarray:
            years, n = scenario.stocks[name].reference_years, model.stocks[name].number
            if years is None:
                return self.ssb_msy[n]
            ssb = model.record["ssb"][years[0] - first_year : years[1] + 1 - first_year, n]
            return ssb.cumsum(axis=0)[-1] / len(ssb)

        return self._by_stock(level)

    def _by_point(self, point: str, now: int) -> np.ndarray:
        return self._by_stock(lambda name: getattr(msy_points(self.world, name, now), point))

    def _by_stock(self, value: Callable[[str], np.ndarray]) -> np.ndarray:
        world = self.world
        return np.array([value(name) if name in world.curves else world.full(np.nan) for name in world.scenario.stocks])


def stored_axes(scenarios: Sequence[Scenario]) -> dict[str, tuple[str, ...]]:
    """The yardsticks that results keep for these scenarios, with their axes."""
    moving = any(each.objectives.reference == "no_fishing" for each in scenarios)
    axes: dict[str, tuple[str, ...]] = {"u_msy": ("year", "stock")}
    axes |= dict.fromkeys(("lrp", "usr"), ("year", "stock") if moving else ("stock",))
    axes |= dict.fromkeys(("unfished_ssb", "ssb_msy", "msy"), ("stock",))
    metrics = (metric for each in scenarios for metric in each.metrics.values())
    if moving or any(metric.relative_to == "no_fishing" or metric.due_to_fishing for metric in metrics):
        axes["no_fishing_ssb"] = ("year", "stock")
    return axes

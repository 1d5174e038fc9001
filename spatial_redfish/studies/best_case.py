"""The best case: the most that a manager who knew the true stock could get while meeting every objective.

Each year that manager sees the true biomass, reference points and parameters, but not the luck still to come. Several
kinds of rule are tuned to the one model, and the best stands. So it is a floor under what could be done.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from spatial_redfish.management.decision import Decision
from spatial_redfish.management.observations import Observations
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.numerics.golden_section import peak
from spatial_redfish.results.scoring import Scorecard
from spatial_redfish.results.yardsticks import Yardsticks
from spatial_redfish.scenario.fishery import Closure
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.model import Model, run_to
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.studies.execution import batches

MOST_REPLICATES, TRIAL_REPLICATES = 1000, 100
"""The kinds of rule are compared on the first few futures, and the best is then tuned on all."""
RANGES = {"harvest rate": (1e-3, 2.0), "share of U_MSY": (0.02, 40.0), "share of MSY": (0.02, 40.0)}
"""What a rule's level is, and the range that is searched."""
TRIGGERS = (0.0, 0.75, 1.25, 2.0)
"""Below this multiple of its upper stock reference, the weakest stock slows the fishery. At half of it, that stops."""
STEPS = 10


@dataclass(frozen=True)
class Strategy:
    kind: str
    trigger: float = 0.0
    closures: Sequence[Closure] = ()
    level: float = 0.0

    def __str__(self) -> str:
        slowed = f", slowing below {self.trigger:g} times the USR" * bool(self.trigger)
        return f"{self.kind} {self.level:.3g}{slowed}{', with closures' * bool(self.closures)}"


class _Informed:
    """A procedure that, unlike any other, is handed the model."""

    needs_effort = needs_catch = False
    surveys_read: frozenset[str] = frozenset()
    model: Model

    def __init__(self, strategy: Strategy, yardsticks: Yardsticks) -> None:
        self.strategy, self.yardsticks = strategy, yardsticks

    def __call__(self, _seen: Observations) -> Decision:
        model, strategy = self.model, self.strategy
        stocks = [model.stocks[name] for name in model.world.curves]
        columns = [stock.number for stock in stocks]
        if strategy.kind == "share of MSY":
            limit = sum(self.yardsticks.msy[columns])
        else:
            limit = sum(
                fleet.settings.share * kernels.weigh(fish.at_age, fleet.gear.vulnerable_weight(fish))
                for fleet, fish in product(model.fleets, model._populations)
            )
        if strategy.kind == "share of U_MSY":
            limit = limit * self.yardsticks.u_msy[model.now, columns].min(axis=0)
        if strategy.trigger:
            usr = self.yardsticks.of(model, "usr")
            healthy = strategy.trigger * (usr[model.now] if usr.ndim == 3 else usr)[columns]
            status = np.array([stock.spawning_biomass for stock in stocks]) / np.maximum(healthy, 1e-100)
            limit = limit * np.clip(2 * status.min(axis=0) - 1, 0, 1)
        return Decision(limit=strategy.level * limit, closures=list(strategy.closures))


class _Futures:
    """Some replicates of one model, ready at the start of the projection."""

    def __init__(self, scorecard: Scorecard, seed: int, replicates: int, model: type[Model]) -> None:
        self.scorecard, scenario, self.starts = scorecard, scorecard.scenario, []
        for batch in batches.split(range(replicates), batches.size(World(scenario, seed, [0]), replicates)):
            history = model(World(scenario, seed, batch), NoFishing(), detail="annual")
            self.starts.append(Yardsticks(run_to(history, scenario.time.first_projection_year)))
        self.judged = Scorecard(
            scenario, [x for x in scorecard.metrics if x.mark is not None or x.name == scorecard.goal]
        )

    def judge(self, strategy: Strategy) -> tuple[bool, float]:
        """Whether it meets every objective; and its goal if so, or else how far it falls short, as a negative."""
        scores = []
        for start in self.starts:
            rule = _Informed(strategy, start)
            rule.model = model = start.history.branch(rule)
            run_to(model)
            scores.append(self.judged.score_model(model, start))
            model.discard()
        metrics = [metric for metric in self.judged.metrics for _ in self.judged.stocks_of(metric)]
        values = [
            (metric, float(metric.estimate(row)[0])) for metric, row in zip(metrics, np.hstack(scores), strict=True)
        ]
        room = np.array([metric.room(value, metric.mark) for metric, value in values if metric.mark is not None])
        if (room >= 0).all():
            return True, next(value for metric, value in values if metric.name == self.scorecard.goal)
        return False, float(np.nan_to_num(room, nan=-1).clip(max=0).sum())

    def tune(self, strategy: Strategy, low: float, high: float) -> tuple[tuple[bool, float], Strategy]:
        """The best level that the search meets, after how it did."""
        met: list[tuple[tuple[bool, float], Strategy]] = []

        def height(log_level: np.ndarray) -> np.ndarray:
            tried = replace(strategy, level=float(np.exp(log_level)))
            passed, value = outcome = self.judge(tried)
            met.append((outcome, tried))
            return np.arctan(value / 1e3) + np.pi * passed  # any pass is above any miss, whatever the goal's sign

        peak(height, np.log(np.array(low)), np.log(np.array(high)), STEPS)
        return max(met, key=lambda each: each[0])


def work(replicates: int) -> int:
    """About how many trajectories the search takes."""
    return (STEPS + 1) * (7 * min(replicates, TRIAL_REPLICATES) + min(replicates, MOST_REPLICATES))


def find_best_case(
    scorecard: Scorecard,
    seed: int,
    replicates: int,
    closures: Sequence[Sequence[Closure]] = (),
    model: type[Model] = Model,
) -> tuple[float, str]:
    """The goal's best value, or NaN if nothing met the objectives; and the rule that got it.

    `closures` are sets of them that the manager may adopt, such as those of the procedures under test.
    """
    replicates = min(replicates, MOST_REPLICATES)
    futures = _Futures(scorecard, seed, min(replicates, TRIAL_REPLICATES), model)
    kinds = [Strategy("harvest rate")]
    if futures.starts[0].world.curves:
        kinds += [Strategy("harvest rate", trigger) for trigger in TRIGGERS[1:]]
        kinds += [Strategy("share of U_MSY"), Strategy("share of U_MSY", TRIGGERS[2]), Strategy("share of MSY")]
    found = max((futures.tune(each, *RANGES[each.kind]) for each in kinds), key=lambda each: each[0])
    adopted = [futures.tune(replace(found[1], closures=each), *RANGES[found[1].kind]) for each in closures]
    found = max([found, *adopted], key=lambda each: each[0])
    if replicates > TRIAL_REPLICATES:
        futures = _Futures(scorecard, seed, replicates, model)
        found = (futures.judge(found[1]), found[1])
    level = found[1].level
    found = max(found, futures.tune(found[1], level / 3, level * 1.5), key=lambda each: each[0])
    if not found[0][0]:
        found = (futures.judge(idle := Strategy("harvest rate")), idle)
    (passed, value), strategy = found
    return (value, str(strategy)) if passed else (np.nan, "")

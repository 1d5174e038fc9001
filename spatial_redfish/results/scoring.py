"""Scoring each future of a scenario on each of its metrics."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.management.declared_metrics import declared
from spatial_redfish.management.metrics import Metric
from spatial_redfish.management.outcome import Outcome
from spatial_redfish.results.yardsticks import Yardsticks
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.state.series import SERIES

ALL_STOCKS = "all"
"""The stock of a metric that is not by stock."""
USUAL_GOALS = {"mse": "mean_catch", "abundance": "mean_catch_last_30"}


@dataclass(frozen=True)
class Scorecard:
    """One scenario's metrics. A criterion is a metric and one of its stocks."""

    scenario: Scenario
    metrics: Sequence[Metric]

    @classmethod
    def of(cls, scenario: Scenario, functions: Sequence[Metric] = ()) -> "Scorecard":
        """The scenario's own metrics, and then any written in Python."""
        found = {name: declared(name, settings) for name, settings in scenario.metrics.items()}
        for metric in functions:
            if found.setdefault(metric.name, metric) is not metric:
                raise InputError(f"objectives: there is already a metric '{metric.name}'. Give yours another name.")
            for stock in set(metric.stocks or ()) - set(scenario.scored_stocks):
                raise InputError(
                    f"metric {metric.name}: {scenario.file} scores no stock '{stock}'. "
                    f"{suggest(stock, scenario.scored_stocks)}"
                )
        usable = [name for name, each in found.items() if not each.by_stock and each.better == "higher"]
        if (goal := scenario.objectives.goal) not in (None, *usable):
            message = f"'{goal}' is not a metric of all stocks together, of which more is better"
            raise InputError(f"{scenario.file}: objectives.goal: {message}. {suggest(str(goal), usable)}")
        return cls(scenario, list(found.values()))

    @property
    def goal(self) -> str:
        return self.scenario.objectives.goal or USUAL_GOALS[self.scenario.scoring]

    @property
    def criteria(self) -> list[tuple[str, str]]:
        return [(metric.name, stock) for metric in self.metrics for stock in self.stocks_of(metric)]

    def stocks_of(self, metric: Metric) -> list[str]:
        if not metric.by_stock:
            return [ALL_STOCKS]
        return [stock for stock in self.scenario.scored_stocks if stock in (metric.stocks or [stock])]

    def score_model(self, model: Model, yardsticks: Yardsticks) -> np.ndarray:
        return self.score(lambda name: np.moveaxis(yardsticks.of(model, name), -1, 0))

    def score(self, variable: Callable[[str], np.ndarray]) -> np.ndarray:
        """(criterion, replicate), from a function that gives the variables of a run."""
        scenario, time, stocks = self.scenario, self.scenario.time, self.scenario.scored_stocks
        columns = [list(scenario.stocks).index(name) for name in stocks]

        def read(name: str) -> np.ndarray:
            values = variable(name)
            if name not in Outcome.SERIES.values() or (name in SERIES and SERIES[name].axes != ("stock",)):
                return values
            values = values[..., columns] if values.ndim == 3 else values[:, None, columns]
            return np.broadcast_to(values, (len(values), len(time.years), len(stocks)))

        labels = {"stocks": stocks, "fleets": list(scenario.fleets)}
        outcome = Outcome(read, time.years, time.first_projection_year, lengths=scenario.objectives.lengths, **labels)
        rows = []
        for metric in self.metrics:
            scores = _checked(metric, outcome)
            rows += [scores[:, stocks.index(each)] for each in self.stocks_of(metric)] if metric.by_stock else [scores]
        return np.array(rows)


def _checked(metric: Metric, outcome: Outcome) -> np.ndarray:
    shape = (len(outcome.catch), len(outcome.stocks))[: 1 + metric.by_stock]
    try:
        scores = np.asarray(metric.score(outcome), float)  # type: ignore[misc]
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"metric {metric.name}: it raised {type(error).__name__}: {error}. Mend it.") from error
    if scores.shape != shape:
        raise InputError(
            f"metric {metric.name}: it returned an array of shape {scores.shape}, not {shape}. Return one score for "
            "each replicate, or for each replicate and stock with by_stock=True."
        )
    if np.isinf(scores).any():
        raise InputError(f"metric {metric.name}: it returned an infinite score. Guard any division by zero.")
    return scores

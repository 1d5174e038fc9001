"""Searching a procedure's constants for the most catch that is still safe."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
from scipy.stats import qmc

from spatial_redfish.errors import InputError
from spatial_redfish.management.procedures import Composed
from spatial_redfish.results.standings import Summary, room
from spatial_redfish.scenario.loading import ScenarioLike
from spatial_redfish.simulation.model import Model
from spatial_redfish.studies import named_procedures
from spatial_redfish.studies.evaluate import evaluate
from spatial_redfish.studies.own_objectives import ObjectivesLike
from spatial_redfish.studies.simulate import Progress

ROUNDS, CANDIDATES, SHRINK = 4, 8, 0.4
"""Each round tries this many candidates for each constant, and then narrows the ranges around the best."""
CAUTION = 2.0
"""Standard errors by which a candidate must clear each mark, so that it is likely to on fresh futures too."""


@dataclass(frozen=True)
class Tuning:
    """The winner, and how it did on futures that the search never saw.

    Attributes:
        procedure: its settings, which can be passed wherever a procedure is asked for.
        constants: the values found.
        mean_catch, passed, metrics: on the fresh futures.
        goal, goal_value: the metric that was made the most of, and its value on the fresh futures.
        biomass_unit: that of the catch.
        at_edge: constants that ended at an end of their range, so that a wider one may do better.
        trials: every candidate of the search.
    """

    procedure: Any
    constants: dict[str, float]
    mean_catch: float
    passed: bool
    metrics: pd.DataFrame
    at_edge: list[str]
    trials: pd.DataFrame
    goal: str
    goal_value: float
    biomass_unit: str


def tune(
    procedure: named_procedures.ProcedureLike,
    models: ScenarioLike | Sequence[ScenarioLike] | Mapping[str, ScenarioLike],
    constants: Mapping[str, tuple[float, float]],
    *,
    as_safe_as: named_procedures.ProcedureLike | None = None,
    objectives: ObjectivesLike | None = None,
    replicates: int = 200,
    seed: int = 1,
    model: type[Model] | None = None,
    workers: int = 1,
    progress: Progress | None = None,
) -> Tuning:
    """Find the constants that meet every objective in every model, with the most mean catch or other goal.

    Args:
        procedure: a composed procedure, or a function of the observations and the constants as keywords.
        models: as for `evaluate`.
        constants: the range of each, by dotted path or keyword.
        as_safe_as: a procedure whose worst score on each objective must also be matched.
        objectives: your own, as for `evaluate`.
        replicates: futures in the search. The winner is scored on as many, from the next seed.
        seed, model, workers: as for `evaluate`.
        progress: called with the rounds done and the total.
    """
    names, (low, high) = list(constants), _ranges(constants)
    build = _builder(named_procedures.load_procedure(procedure), names)
    reference = {} if as_safe_as is None else {"reference": as_safe_as}

    def judged(rules: dict[str, Any], seed: int, caution: float) -> tuple[Summary, pd.DataFrame]:
        study = evaluate(
            models,
            rules | reference,
            replicates=replicates,
            seed=seed,
            objectives=objectives,
            model=model,
            workers=workers,
        )
        summary = Summary(study)
        return summary, _margins(summary, caution).loc[list(rules)]

    sampler, trials = qmc.Halton(len(names), rng=0), pd.DataFrame()
    centre, width = (low + high) / 2, high - low
    for done in range(ROUNDS):
        points = (centre + width * (sampler.random(CANDIDATES * len(names)) - 0.5)).clip(low, high)
        points = np.unique([[float(f"{x:.3g}") for x in point] for point in points], axis=0).clip(low, high)
        rules = {", ".join(f"{n} {x:g}" for n, x in zip(names, point, strict=True)): build(point) for point in points}
        found = judged(rules, seed, CAUTION)[1].assign(**dict(zip(names, points.T, strict=True)))
        trials = pd.concat([trials, found], ignore_index=True)
        safe = trials[trials["margin"] >= 0]
        best = safe.loc[safe["goal"].idxmax()] if len(safe) else trials.loc[trials["margin"].idxmax()]
        centre, width = best[names].to_numpy(float), width * SHRINK
        if progress:
            progress(done + 1, ROUNDS)
    values = dict(zip(names, centre.tolist(), strict=True))
    if not len(safe):
        raise InputError(
            f"no constants in these ranges meet every objective by two standard errors. The nearest, {values}, "
            f"falls short on {best['binding']}. Widen the ranges, use more replicates, or drop that model."
        )
    summary, fresh = judged({"tuned": build(centre)}, seed + 1, 0)
    edge = [name for name, x, a, b in zip(names, centre, low, high, strict=True) if min(x - a, b - x) < 0.02 * (b - a)]
    return Tuning(
        build(centre),
        values,
        float(fresh["mean_catch"].iloc[0]),
        bool(fresh["margin"].iloc[0] >= 0),
        summary.metrics,
        edge,
        trials,
        summary.goal_name,
        float(fresh["goal"].iloc[0]),
        summary.unit,
    )


def _margins(summary: Summary, caution: float) -> pd.DataFrame:
    """By procedure: its mean catch, its goal, and its least room beyond a pass mark or the reference's worst score."""
    rows = summary.metrics[summary.metrics["passed"].notna()]
    if rows.empty:
        raise InputError("models: none has stock objectives to meet. Give some, or models with a stock-recruit curve.")
    margin = room(rows, summary.definitions, caution)
    # The reference meets the same futures, so no allowance for luck is needed against it.
    plain = room(rows, summary.definitions)
    reference = plain[(rows["procedure"] == "reference") & np.isfinite(plain)].groupby(rows["metric"]).min()
    margin = np.fmin(margin, plain - rows["metric"].map(reference).astype(float))
    least = rows.assign(margin=margin).sort_values("margin").drop_duplicates("procedure").set_index("procedure")
    standings = {each.procedure: each for each in summary.standings(summary.scored)}
    return pd.DataFrame(
        {
            "mean_catch": {name: each.mean_catch for name, each in standings.items()},
            "goal": {name: each.goal for name, each in standings.items()},
            "margin": least["margin"],
            "binding": least["metric"] + " of " + least["stock"] + " under " + least["model"],
        }
    )


def _ranges(constants: Mapping[str, tuple[float, float]]) -> np.ndarray:
    if not constants:
        raise InputError("constants: there is none to tune. Give a range, such as multiplier from 0.5 to 2.")
    for name, ends in constants.items():
        if np.shape(ends) != (2,) or not np.isfinite(ends).all() or ends[0] >= ends[1]:
            raise InputError(f"{name}: {ends} is not a range. Give its lower and then its upper end.")
    return np.array(list(constants.values()), float).T


def _builder(named: named_procedures.Named, names: list[str]) -> Callable[[np.ndarray], Any]:
    def build(point: np.ndarray) -> Any:
        values = dict(zip(names, point.tolist(), strict=True))
        if not isinstance(named.rule, Composed):
            return named_procedures.with_keywords(named.rule, **values)
        tuned = named_procedures.load_procedure(named, values | {"description": f"{named.name}, tuned"}).rule
        return cast(Composed, tuned).settings

    return build

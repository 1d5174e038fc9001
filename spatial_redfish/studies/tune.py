"""Searching a procedure's constants for the most catch that is still safe."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from spatial_redfish.errors import InputError
from spatial_redfish.management.metrics import BY_NAME
from spatial_redfish.management.procedures import Composed
from spatial_redfish.results.metric_tables import metrics_table
from spatial_redfish.scenario import paths
from spatial_redfish.scenario.loading import ScenarioLike
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.studies import named_procedures
from spatial_redfish.studies.evaluate import evaluate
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


def tune(
    procedure: named_procedures.ProcedureLike,
    models: ScenarioLike | Sequence[ScenarioLike] | Mapping[str, ScenarioLike],
    constants: Mapping[str, tuple[float, float]],
    *,
    as_safe_as: named_procedures.ProcedureLike | None = None,
    replicates: int = 200,
    seed: int = 1,
    workers: int = 1,
    progress: Progress | None = None,
) -> Tuning:
    """Find the constants that give the most mean catch while meeting every stock objective in every model.

    Args:
        procedure: a composed procedure, or a function of the observations and the constants as keywords.
        models: as for `evaluate`.
        constants: the range of each, by dotted path or keyword.
        as_safe_as: a procedure whose worst score on each objective must also be matched.
        replicates: futures in the search. The winner is scored on as many, from the next seed.
        seed, workers: as for `evaluate`.
        progress: called with the rounds done and the total.
    """
    names, (low, high) = list(constants), _ranges(constants)
    build = _builder(named_procedures.load_procedure(procedure), names)
    reference = {} if as_safe_as is None else {"reference": as_safe_as}

    def judged(rules: dict[str, Any], seed: int, caution: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        study = evaluate(models, rules | reference, replicates=replicates, seed=seed, workers=workers)
        metrics = metrics_table(study)
        return metrics, _margins(metrics, caution).loc[list(rules)]

    sampler, trials = qmc.Halton(len(names), rng=0), pd.DataFrame()
    centre, width = (low + high) / 2, high - low
    for done in range(ROUNDS):
        points = (centre + width * (sampler.random(CANDIDATES * len(names)) - 0.5)).clip(low, high)
        points = np.unique([[float(f"{x:.3g}") for x in point] for point in points], axis=0).clip(low, high)
        rules = {", ".join(f"{n} {x:g}" for n, x in zip(names, point, strict=True)): build(point) for point in points}
        found = judged(rules, seed, CAUTION)[1].assign(**dict(zip(names, points.T, strict=True)))
        trials = pd.concat([trials, found], ignore_index=True)
        safe = trials[trials["margin"] >= 0]
        best = safe.loc[safe["mean_catch"].idxmax()] if len(safe) else trials.loc[trials["margin"].fillna(-1).idxmax()]
        centre, width = best[names].to_numpy(float), width * SHRINK
        if progress:
            progress(done + 1, ROUNDS)
    values = dict(zip(names, centre.tolist(), strict=True))
    if not len(safe):
        raise InputError(
            f"no constants in these ranges meet every objective by two standard errors. The nearest, {values}, "
            f"falls short on {best['binding']}. Widen the ranges, use more replicates, or drop that model."
        )
    metrics, fresh = judged({"tuned": build(centre)}, seed + 1, 0)
    edge = [name for name, x, a, b in zip(names, centre, low, high, strict=True) if min(x - a, b - x) < 0.02 * (b - a)]
    return Tuning(
        build(centre),
        values,
        float(fresh["mean_catch"].iloc[0]),
        bool(fresh["margin"].iloc[0] >= 0),
        metrics,
        edge,
        trials,
    )


def _margins(metrics: pd.DataFrame, caution: float) -> pd.DataFrame:
    """By procedure: its mean catch, and its least room above a pass mark or the reference's worst score."""
    rows = metrics[metrics["passed"].notna()]
    if rows.empty:
        raise InputError("models: none has stock objectives to meet. Choose models with a stock-recruit curve.")
    marks = rows["metric"].map(lambda name: BY_NAME[name].objective)
    margin = rows["value"] - caution * rows["standard_error"].fillna(0) - marks
    worst = rows[rows["procedure"] == "reference"].groupby("metric")["value"].min()
    # The reference meets the same futures, so no allowance for luck is needed against it.
    margin = np.fmin(margin, rows["value"] - rows["metric"].map(worst).astype(float))
    least = (
        rows.assign(margin=margin)
        .sort_values("margin", na_position="first")
        .drop_duplicates("procedure")
        .set_index("procedure")
    )
    catch = metrics[metrics["metric"] == "mean_catch"].groupby("procedure")["value"].mean()
    binding = least["metric"] + " of " + least["stock"] + " under " + least["model"]
    return pd.DataFrame({"mean_catch": catch, "margin": least["margin"], "binding": binding})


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
        if not isinstance(rule := named.rule, Composed):
            return partial(rule, **values)
        table = rule.settings.model_dump(exclude_unset=True, exclude_none=True)
        for path, value in values.items():
            paths.put(table, tuple(path.split(".")), value)
        return paths.validate(
            Procedure, table | {"description": f"{named.name}, tuned"}, lambda _: f"procedure {named.name}"
        )

    return build

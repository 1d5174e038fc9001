"""The unit of work of a study: one model, one batch of replicates, every procedure."""

import copy
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spatial_redfish.errors import ProcedureError
from spatial_redfish.management.decision import Rule
from spatial_redfish.management.procedures import Composed
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.results.scoring import Scorecard
from spatial_redfish.results.yardsticks import Yardsticks
from spatial_redfish.simulation.model import Model, run_to
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state.record import MAP_REPLICATES
from spatial_redfish.simulation.state.series import Detail
from spatial_redfish.studies import best_case
from spatial_redfish.studies.execution import data_files

Arrays = dict[str, np.ndarray]
KEPT = ("ssb", "annual_catch", "harvest_rate", "catch_limit", "shortfall", "constraint")
"""The series that a study keeps for every replicate."""
COUNTED = ("fits", "failed_fits")
"""And these as totals over the projection."""
SAMPLED = ("total_biomass", "index", "large_index", "annual_catch_rate")
SAMPLE_SIZE = 16
"""These are kept for the first few only."""
MAPPED = ("biomass",)
"""And these by cell, as a mean over the first replicates of the first batch."""
FILES_READ = "files read"
"""The key of the digests, as JSON, of the data files that a user's code read."""


@dataclass(frozen=True)
class Piece:
    model: int
    scorecard: Scorecard
    rules: Sequence[Rule]
    seed: int
    replicates: Sequence[int]
    kept: Sequence[str]
    """The series and the yardsticks to keep for every replicate."""
    model_class: type[Model] = Model
    is_best_case: bool = False
    """It searches for the model's best case, in place of running the procedures."""

    @property
    def name(self) -> str:
        return f"model{self.model}-" + ("best-case" if self.is_best_case else f"from{self.replicates[0]}")

    @property
    def has_users_code(self) -> bool:
        own_rule = not all(isinstance(rule, Composed) for rule in self.rules)
        scores = [getattr(each.score, "func", each.score) for each in self.scorecard.metrics if each.score]
        own_metric = any(not str(getattr(each, "__module__", "")).startswith("spatial_redfish.") for each in scores)
        return own_rule or own_metric or self.model_class is not Model

    @property
    def work(self) -> int:
        """In trajectories, roughly."""
        count = len(self.replicates)
        return best_case.work(count) if self.is_best_case else count * len(self.rules)


def run_piece(piece: Piece) -> Arrays:
    run = _best_case if piece.is_best_case else _procedures
    if not piece.has_users_code:
        return run(piece)
    with data_files.watching() as read:
        arrays = run(piece)
    return arrays | {FILES_READ: np.array(json.dumps(read))}


def _procedures(piece: Piece) -> Arrays:
    """Run the history once, and each procedure from its end. Arrays have replicates last.

    Keys are `history/SERIES`, `N/SERIES` and `N/score` for procedure N, `N/error` if it failed, and
    `points/NAME` for the reference points. A variable of a user's agent is whole under `N/NAME`, and has `unit/NAME`.
    """
    world = World(piece.scorecard.scenario, piece.seed, piece.replicates)
    detail: Detail = "maps" if piece.replicates[0] == 0 else "annual"
    stand_in = NoFishing.standing_in_for(piece.rules)
    history = run_to(piece.model_class(world, stand_in, detail=detail), world.time.first_projection_year)
    series, yardsticks = [name for name in piece.kept if name not in Yardsticks.NAMES], Yardsticks(history)
    arrays = _series(history, series, "history", slice(history.now))
    for n, rule in enumerate(piece.rules):
        model = history.branch(_fresh(rule))
        try:
            run_to(model)
        except ProcedureError as error:
            arrays[f"{n}/error"] = np.array(str(error))
        else:
            arrays |= _series(model, series, str(n), slice(history.now, None))
            arrays |= {f"{n}/{name}": model.record[name].sum(axis=0, dtype=np.float32) for name in COUNTED}
            for name, unit in model.record.units.items():
                arrays |= {f"{n}/{name}": model.record[name].astype(np.float32), f"unit/{name}": np.array(unit)}
            arrays[f"{n}/score"] = piece.scorecard.score_model(model, yardsticks)
            if "points/lrp" not in arrays:
                points = set(piece.kept) - set(series)
                arrays |= {f"points/{name}": yardsticks.of(model, name).astype(np.float32) for name in points}
        history.record.recycle(model.record)
        model.discard()
    history.discard()
    world.discard()
    return arrays


def _best_case(piece: Piece) -> Arrays:
    settings = [rule.settings for rule in piece.rules if isinstance(rule, Composed) and rule.settings.closures]
    closures = {repr(closed): closed for closed in (list(each.closures.values()) for each in settings)}
    value, rule = best_case.find_best_case(
        piece.scorecard, piece.seed, len(piece.replicates), list(closures.values()), piece.model_class
    )
    return {"value": np.array(value), "rule": np.array(rule)}


def _fresh(rule: Rule) -> Rule:
    """A procedure that keeps state on itself must start each batch as it was handed in."""
    try:
        return copy.deepcopy(rule)
    except TypeError:
        return rule


def _series(model: Model, kept: Sequence[str], prefix: str, years: slice) -> Arrays:
    found = {name: model.record[name][years] for name in kept}
    found["constraint"] = found["constraint"].max(axis=1)
    if model.record.detail == "maps":
        found |= {name: model.record[name][years] / min(model.world.size, MAP_REPLICATES) for name in MAPPED}
        found |= {name: model.record[name][years, ..., :SAMPLE_SIZE] for name in SAMPLED}
    return {f"{prefix}/{name}": values.astype(np.float32) for name, values in found.items()}

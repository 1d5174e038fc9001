"""The unit of work of a study: one model, one batch of replicates, every procedure."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spatial_redfish.errors import ProcedureError
from spatial_redfish.management.decision import Rule
from spatial_redfish.results import scoring
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.manager import needs_lengths
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.record import Detail
from spatial_redfish.simulation.world import World

Arrays = dict[str, np.ndarray]
KEPT = ("ssb", "annual_catch", "harvest_rate", "catch_limit", "shortfall", "constraint")
"""The series that a study keeps for every replicate."""
COUNTED = ("fits", "failed_fits")
"""And these as totals over the projection."""
SAMPLED = ("total_biomass", "index", "large_index", "annual_catch_rate")
SAMPLE_SIZE = 16
"""These are kept for the first few only."""
MAPPED = ("biomass",)
"""And these by cell, as a mean over the first batch."""


@dataclass(frozen=True)
class Piece:
    model: int
    scenario: Scenario
    rules: Sequence[Rule]
    seed: int
    replicates: Sequence[int]

    @property
    def name(self) -> str:
        return f"model{self.model}-from{self.replicates[0]}"


@dataclass(frozen=True)
class _Idle:
    """Stands in for the procedures during the history that they share."""

    needs_lengths: bool

    def __call__(self, _: object) -> float:
        return 0.0


def run_piece(piece: Piece) -> Arrays:
    """Run the history once, and each procedure from its end. Arrays have replicates last.

    Keys are `history/SERIES`, `N/SERIES` and `N/score` for procedure N, `N/error` if it failed, and
    `points/NAME` for the reference points.
    """
    world = World(piece.scenario, piece.seed, piece.replicates)
    detail: Detail = "maps" if piece.replicates[0] == 0 else "annual"
    history = Model(world, _Idle(any(map(needs_lengths, piece.rules))), detail=detail)
    history.run_until(world.time.first_projection_year)
    arrays = _series(history, "history", slice(history.now))
    for n, rule in enumerate(piece.rules):
        model = Model(world, _fresh(rule), detail=detail, after=history)
        try:
            model.run_until()
        except ProcedureError as error:
            arrays[f"{n}/error"] = np.array(str(error))
        else:
            points = scoring.references(model)
            arrays |= _series(model, str(n), slice(history.now, None))
            arrays |= {f"{n}/{name}": model.record[name].sum(axis=0, dtype=np.float32) for name in COUNTED}
            arrays[f"{n}/score"] = scoring.scores(model, points)
            if "points/lrp" not in arrays:
                arrays |= {f"points/{name}": values.astype(np.float32) for name, values in points.items()}
        model.discard()
    history.discard()
    world.discard()
    return arrays


def _fresh(rule: Rule) -> Rule:
    """A procedure that keeps state on itself must start each batch as it was handed in."""
    try:
        return copy.deepcopy(rule)
    except TypeError:
        return rule


def _series(model: Model, prefix: str, years: slice) -> Arrays:
    found = {name: model.record[name][years] for name in KEPT}
    found["constraint"] = found["constraint"].max(axis=1)
    if model.record.detail == "maps":
        found |= {name: model.record[name][years] / model.world.size for name in MAPPED}
        found |= {name: model.record[name][years, ..., :SAMPLE_SIZE] for name in SAMPLED}
    return {f"{prefix}/{name}": values.astype(np.float32) for name, values in found.items()}

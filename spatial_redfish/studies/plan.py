"""A study made ready to run: checked models and procedures, cut into pieces."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.management.metrics import Metric
from spatial_redfish.management.procedures import Composed
from spatial_redfish.results import stored_metrics
from spatial_redfish.results.scoring import Scorecard
from spatial_redfish.results.yardsticks import stored_axes
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.study import Question, Study
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.studies import named_procedures
from spatial_redfish.studies.execution import batches
from spatial_redfish.studies.execution.pieces import KEPT, Piece
from spatial_redfish.studies.named_procedures import Named
from spatial_redfish.studies.own_objectives import ObjectivesLike, apply_objectives
from spatial_redfish.studies.preflight import check_model, check_pair, check_scenario

ENGINE = 3
"""Raised whenever a release changes simulated values, so that old and new pieces are never mixed."""
OWN = "own"
"""In a study that names no procedure, what results call each model's own."""


@dataclass(frozen=True)
class Plan:
    models: Sequence[Scenario]
    procedures: Sequence[Named]
    core: Sequence[str]
    replicates: int
    seed: int
    name: str = "study"
    description: str = ""
    question: Question | None = None
    metrics: Sequence[Metric] = ()
    """Those written in Python."""
    best_case: bool = False
    model_class: type[Model] = Model
    french: Mapping[str, str] = field(default_factory=dict)
    batch_sizes: Sequence[int] = ()
    """Those with which a resumed study began."""
    engine: int = ENGINE
    """An earlier one, for a study whose pieces an earlier release had all finished."""

    def __post_init__(self) -> None:
        whole_number("replicates", self.replicates, 1)
        whole_number("seed", self.seed, 0)
        names = [model.name for model in self.models]
        if not names:
            raise InputError("models: there is none. Name at least one scenario.")
        _require_distinct("models", names)
        _require_distinct("procedures", self.procedure_names)
        for name in self.core:
            if name not in names:
                raise InputError(f"{self.name}: core: '{name}' is not among the models. {suggest(name, names)}")
        if len({model.biomass_unit for model in self.models}) > 1:
            raise InputError("models: they differ in biomass_unit. Compare them in separate studies.")
        for model in self.models:
            for procedure in self.procedures_of(model):
                check_pair(model, procedure)
        _ = self.worlds, stored_metrics.attributes(self.scorecards)

    @cached_property
    def scorecards(self) -> list[Scorecard]:
        if self.engine == 1:
            return [stored_metrics.first_release_scorecard(model) for model in self.models]
        return [Scorecard.of(model, self.metrics) for model in self.models]

    @cached_property
    def yardsticks(self) -> dict[str, tuple[str, ...]]:
        """Those that the results keep, with their axes."""
        return stored_axes(self.models)

    @cached_property
    def series(self) -> tuple[str, ...]:
        """Those that the results keep for every replicate."""
        several = self.engine > 1 and any(len(model.fleets) > 1 for model in self.models)
        return KEPT + ("fleet_catch",) * several + ("removed_biomass",) * (self.model_class is not Model)

    @cached_property
    def worlds(self) -> list[World]:
        """Each model laid out for one replicate."""
        return [check_scenario(model) for model in self.models]

    @property
    def procedure_names(self) -> list[str]:
        return [procedure.name for procedure in self.procedures] or [OWN]

    def procedures_of(self, model: Scenario) -> Sequence[Named]:
        return self.procedures or [named_procedures.load_procedure(model.procedure)]

    @property
    def sizes(self) -> Sequence[int]:
        """Replicates in a batch, for each model."""
        return self.batch_sizes or [int(batches.size(world, self.replicates)) for world in self.worlds]

    def memory(self, workers: int) -> float:
        """Bytes, for as many of its largest pieces as can run at once."""
        largest = max(
            batches.piece_bytes(world, min(size, self.replicates), len(self.procedure_names))
            for world, size in zip(self.worlds, self.sizes, strict=True)
        )
        return min(workers, sum(-(-self.replicates // size) for size in self.sizes)) * largest

    def best_case_pieces(self) -> list[Piece]:
        """One for each model that has pass marks, if the study asks."""
        first = [piece for piece in self.pieces() if piece.replicates[0] == 0 and self.best_case]
        marked = [piece for piece in first if any(metric.mark is not None for metric in piece.scorecard.metrics)]
        return [replace(piece, replicates=range(self.replicates), is_best_case=True) for piece in marked]

    def pieces(self) -> Iterator[Piece]:
        for n, (model, size) in enumerate(zip(self.models, self.sizes, strict=True)):
            rules = [procedure.rule for procedure in self.procedures_of(model)]
            for batch in batches.split(range(self.replicates), size):
                yield Piece(
                    n, self.scorecards[n], rules, self.seed, batch, (*self.series, *self.yardsticks), self.model_class
                )


def plan_study(
    study: Study,
    *,
    models: Sequence[str] | None = None,
    procedures: Sequence[str | Named] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    objectives: ObjectivesLike | None = None,
    best_case: bool | None = None,
    model: type[Model] | None = None,
) -> Plan:
    """A study file's plan, with any of its settings replaced. Models that it does not know count as core."""
    settings = study.settings
    chosen = {name: study.scenario(name) for name in models or settings.models}
    _require_distinct("models", models or settings.models)
    for name in set(settings.core or []) - set(settings.models):
        raise InputError(f"{study.document.file}: core: '{name}' is not among the models. Add it to them.")
    if question := settings.question:
        listed = {Path(name).stem for name in (*settings.models, *settings.procedures)} | {
            *settings.models,
            *settings.procedures,
        }
        for name in {question.procedure, *question.models, *question.against, *question.established} - listed:
            raise InputError(f"{study.document.file}: question: '{name}' is not in the study. {suggest(name, listed)}")
    others = set(settings.models) - set(settings.core or settings.models)
    core = [scenario.name for name, scenario in chosen.items() if name not in others]

    def named(procedure: str | Named) -> Named:
        if isinstance(procedure, Named):
            return procedure
        name, rule = study.procedure(procedure)
        return Named(name, Composed(rule))

    scenarios, metrics = apply_objectives(list(chosen.values()), objectives)
    return Plan(
        scenarios,
        [named(procedure) for procedure in procedures or settings.procedures],
        core or [scenario.name for scenario in chosen.values()],
        settings.replicates if replicates is None else replicates,
        settings.seed if seed is None else seed,
        Path(study.document.name).name,
        settings.description,
        settings.question,
        metrics,
        settings.best_case if best_case is None else best_case,
        check_model(model),
        settings.french,
    )


def _require_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{kind}: {count} are called '{name}'. Drop one, or give each its own name.")

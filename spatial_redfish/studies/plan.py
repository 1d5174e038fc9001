"""A study made ready to run: checked models and procedures, cut into pieces."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import cloudpickle

from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.geography.cells import map_path
from spatial_redfish.management.procedures import Composed
from spatial_redfish.scenario import conditioned
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.study import Question, Study
from spatial_redfish.simulation.world import World
from spatial_redfish.studies import named_procedures
from spatial_redfish.studies.execution import batches
from spatial_redfish.studies.execution.pieces import Piece
from spatial_redfish.studies.named_procedures import Named
from spatial_redfish.studies.preflight import check_pair, check_scenario

ENGINE = 1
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
    batch_sizes: Sequence[int] = ()
    """Those with which a resumed study began."""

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
        _ = self.worlds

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

    def pieces(self) -> Iterator[Piece]:
        for n, (model, size) in enumerate(zip(self.models, self.sizes, strict=True)):
            rules = [procedure.rule for procedure in self.procedures_of(model)]
            for batch in batches.split(range(self.replicates), size):
                yield Piece(n, model, rules, self.seed, batch)

    def fingerprint(self) -> dict[str, str]:
        """A digest of each thing that the results depend on. Settings that a later release adds leave it alone."""
        procedures = [each for model in self.models for each in self.procedures_of(model)]
        stored = [path for model in self.models for path in (map_path(model), conditioned.path_of(model)) if path]
        closures = [closure for model in self.models for closure in model.closures.values()]
        stored += [Path(x.polygon) for c in closures for x in (c, c.unless) if x and isinstance(x.polygon, str)]
        moved = {"geography": {"map"}, "history": {"conditioned"}}  # it is their content that counts
        return {
            "engine": str(ENGINE),
            "seed": str(self.seed),
            "replicates": str(self.replicates),
            "models": _digest(
                model.name + model.model_dump_json(exclude_defaults=True, exclude=moved) for model in self.models
            ),
            "procedures": _digest(each.name + _content(each) for each in procedures),
            "maps or conditioned models": _digest(hashlib.sha256(p.read_bytes()).hexdigest() for p in stored),
        }


def plan_study(
    study: Study,
    *,
    models: Sequence[str] | None = None,
    procedures: Sequence[str | Named] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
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

    return Plan(
        list(chosen.values()),
        [named(procedure) for procedure in procedures or settings.procedures],
        core or [scenario.name for scenario in chosen.values()],
        settings.replicates if replicates is None else replicates,
        settings.seed if seed is None else seed,
        Path(study.document.name).name,
        settings.description,
        settings.question,
    )


def _require_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{kind}: {count} are called '{name}'. Drop one, or give each its own name.")


def _content(procedure: Named) -> str:
    """Its settings; or its source and what else it holds, such as the constants in a closure."""
    if isinstance(procedure.rule, Composed):
        return procedure.rule.settings.model_dump_json(exclude_defaults=True)
    try:
        return procedure.definition + hashlib.sha256(cloudpickle.dumps(procedure.rule)).hexdigest()
    except TypeError:
        return procedure.definition


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256(json.dumps(list(parts)).encode()).hexdigest()

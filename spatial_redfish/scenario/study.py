"""A study: which models meet which procedures, how many times."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from spatial_redfish.errors import InputError
from spatial_redfish.scenario import documents
from spatial_redfish.scenario.base import Settings
from spatial_redfish.scenario.documents import Document
from spatial_redfish.scenario.layering import Layers
from spatial_redfish.scenario.loading import resolve_procedure, resolve_scenario
from spatial_redfish.scenario.objectives import Objectives
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.scenario.schema import Scenario


class Question(Settings):
    """What the verdict should answer besides which procedures pass."""

    procedure: str
    """The procedure in question."""
    cause: str
    """What sets `models` apart from `against`, in a word or two."""
    models: Annotated[list[str], Field(min_length=1)]
    """Those in which it holds."""
    against: Annotated[list[str], Field(min_length=1)]
    """Their counterparts, in which it does not."""
    established: list[str] = Field(default_factory=list)
    """The procedures that a new one must beat."""


class StudySettings(Settings):
    """Models crossed with procedures."""

    description: str = ""
    """The question that it asks."""
    models: Annotated[list[str], Field(min_length=1)]
    """Scenarios: built-in names, TOML paths, or names defined under [scenarios.NAME]."""
    core: list[str] | None = None
    """The models under which a procedure must meet the objectives; all by default."""
    procedures: list[str] = Field(default_factory=list)
    """Built-in names, TOML paths, or names defined under [rules.NAME]. By default, each model's own."""
    replicates: Annotated[int, Field(ge=1)] = 200
    """Simulated futures for each model and procedure."""
    seed: Annotated[int, Field(ge=0)] = 1
    """The same seed gives the same futures."""
    best_case: bool = False
    """Also find, for each model, what a manager who knew the truth could have caught under the same objectives."""
    objectives: Objectives | None = None
    question: Question | None = None
    french: dict[str, str] = Field(default_factory=dict)
    """For the French report: your own labels and descriptions in English, each with its translation."""


@dataclass(frozen=True)
class Study:
    """A study's settings, and the scenarios and rules that its file defines."""

    document: Document
    settings: StudySettings
    scenarios: dict[str, Document]
    rules: dict[str, Document]

    def scenario(self, name: str) -> Scenario:
        asker = self.document if name in self.settings.models + (self.settings.core or []) else None
        own = self.settings.objectives
        overrides = {} if own is None else {"objectives": own.model_dump(exclude_unset=True)}
        return resolve_scenario(
            documents.find("scenario", name, asker, self.scenarios), overrides, local=self.scenarios
        )

    @property
    def core(self) -> list[Scenario]:
        return [self.scenario(name) for name in self.settings.core or self.settings.models]

    def procedure(self, name: str) -> tuple[str, Procedure]:
        asker = self.document if name in self.settings.procedures else None
        document = documents.find("procedure", name, asker, self.rules)
        return document.name, resolve_procedure(document, self.rules)


def is_study(path: Path) -> bool:
    """Whether a file is a study, and not a scenario."""
    document = documents.read(path)
    parents = document.strings("extends")
    return "models" in document.table or any(
        name in documents.built_in("study")
        or ((other := path.parent / name).is_file() and other != path and "models" in documents.read(other).table)
        for name in parents
    )


def load_study(study: str | os.PathLike[str]) -> Study:
    """A scenario's file is taken for a study of that one model."""
    document = documents.find("study", study)
    if os.path.isfile(study) and not is_study(Path(study)) and _is_scenario(document):  # noqa: PTH113
        path = Path(study).resolve()
        name = path.parent.name if path.stem == "scenario" and re.fullmatch(r"[\w-]+", path.parent.name) else path.stem
        alias = {"scenarios": {name: {"extends": path.name}}} if name != path.stem else {}
        document = replace(document, table={"models": [name if alias else path.name], **alias})
    layers = Layers(StudySettings, document.file)
    defined: dict[str, dict[str, Document]] = {"scenarios": {}, "rules": {}}
    for each in documents.lineage("study", document):
        table = dict(each.table)
        for section, found in defined.items():
            found.update(_definitions(each, section, table.pop(section, {})))
        if each.folder != document.folder:
            for key in {"models", "core", "procedures"} & table.keys():
                names = each.strings(key)
                table[key] = [str((each.folder / n).resolve()) if n.endswith(".toml") else n for n in names]
        layers.apply(replace(each, table=table))
    return Study(document, layers.validate(), defined["scenarios"], defined["rules"])


def _is_scenario(document: Document) -> bool:
    keys = document.table.keys()
    return not keys & {"procedures", "replicates", "core"} and bool(keys & {"stocks", "time", "extends"})


def _definitions(study: Document, section: str, tables: Any) -> dict[str, Document]:
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise InputError(f"{study.file}: {section}: put each one in a table of its own, [{section}.NAME].")
    return {
        name: Document(name, f"{study.file} [{section}.{name}]", table, study.folder) for name, table in tables.items()
    }

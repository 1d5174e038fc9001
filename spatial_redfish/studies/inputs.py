"""Checking models, procedures and options before anything long runs."""

import importlib.util
import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.management.decision import Rule
from spatial_redfish.management.procedures import Composed
from spatial_redfish.scenario import documents
from spatial_redfish.scenario.loading import resolve_procedure
from spatial_redfish.scenario.printing import to_toml
from spatial_redfish.scenario.procedures import CONSTANTS, Procedure
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation import closures
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.world import World

ProcedureLike = str | os.PathLike[str] | Procedure | Callable[..., Any]


@dataclass(frozen=True)
class Named:
    """A procedure, and what results call it."""

    name: str
    rule: Rule

    @property
    def description(self) -> str:
        if isinstance(self.rule, Composed):
            return self.rule.settings.description
        return (getattr(self.rule, "__doc__", None) or "A Python function").strip().splitlines()[0]

    @property
    def definition(self) -> str:
        """Its TOML, or its Python source if that can be found."""
        if isinstance(self.rule, Composed):
            return to_toml(self.rule.settings)
        try:
            return inspect.getsource(self.rule)
        except (OSError, TypeError):
            return f"# The Python callable {self.name}"


def load_procedure(procedure: ProcedureLike, name: str | None = None) -> Named:
    """From a built-in name, a TOML path, settings or a function."""
    if isinstance(procedure, Procedure):
        return Named(name or "procedure", Composed(procedure))
    if callable(procedure):
        return Named(name or getattr(procedure, "__name__", type(procedure).__name__), procedure)
    if not isinstance(procedure, str | os.PathLike):
        raise InputError(f"{procedure!r} is not a procedure. Give a name, a TOML path or a function.")
    document = documents.find("procedure", procedure)
    return Named(name or document.name, Composed(resolve_procedure(document)))


def import_function(reference: str) -> Callable[..., Any]:
    """The function that `file.py:name` stands for. This runs the file, so only a command line may ask for it."""
    file, _, name = reference.rpartition(":")
    spec = importlib.util.spec_from_file_location(f"_rule_{Path(file).stem}", file)
    if spec is None or spec.loader is None or not Path(file).is_file():
        raise InputError(f"{file}: no such Python file. Check the path.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"{file}: running it raised {type(error).__name__}: {error}. Mend the file.") from error
    finally:
        del sys.modules[spec.name]  # so that the function travels to workers by value
    functions = [key for key, value in vars(module).items() if callable(value)]
    if name not in functions:
        raise InputError(f"{file}: there is no function '{name}'. {suggest(name, functions)}")
    return getattr(module, name)


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value < 2**63:
        raise InputError(f"{name}: {value!r} will not do. Give a whole number from {least} up.")
    return int(value)


def check_scenario(scenario: Scenario) -> World:
    """Lay every period's settings over the map, so that a wrong place is found now. Returns a world of one."""
    world = World(scenario, 0, [0])
    model = Model(world, lambda _: 0.0, detail="annual")
    for settings in {id(each): each for each in world.settings}.values():
        model.settings = settings
        _ = [stock.migration for stock in model.stocks.values()], [survey.cells for survey in model.surveys]
        _ = [fleet.search.nearness() for fleet in model.fleets if fleet.settings.port]
    for name, closure in scenario.closures.items():
        closures.closed_shares(world, closure, f"{scenario.file}: closures.{name}")
    return world


def check_pair(scenario: Scenario, procedure: Named) -> None:
    """A composed procedure must name the scenario's own surveys and species."""
    if not isinstance(procedure.rule, Composed) or procedure.rule.settings.rule == "constant":
        return
    settings, where = procedure.rule.settings, f"procedure {procedure.name}"
    for survey in (*settings.surveys, *(settings.unit_surveys or {}).values()):
        if survey not in scenario.surveys:
            raise InputError(f"{where}: {scenario.file} has no survey '{survey}'. {suggest(survey, scenario.surveys)}")
    if settings.assessment:
        from spatial_redfish.management import assessed

        try:
            assessed.check(settings, settings.assessment)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    for name in CONSTANTS:
        if isinstance(value := getattr(settings, name), dict) and set(value) != set(scenario.species):
            raise InputError(f"{where}: {name}: give a value for each of {', '.join(scenario.species)}, no other.")

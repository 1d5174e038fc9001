"""Procedures from names, files, settings or functions, with what results call them."""

import importlib.util
import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.management.decision import Rule
from spatial_redfish.management.procedures import Composed
from spatial_redfish.scenario import documents
from spatial_redfish.scenario.loading import resolve_procedure
from spatial_redfish.scenario.printing import to_toml
from spatial_redfish.scenario.procedures import Procedure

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

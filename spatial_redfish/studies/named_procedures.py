"""Procedures from names, files, settings or functions, with what results call them."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, update_wrapper
from typing import Any

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.management.decision import Rule
from spatial_redfish.management.procedures import Composed
from spatial_redfish.management.routine import SETTABLE, Routine
from spatial_redfish.scenario import documents
from spatial_redfish.scenario.layering import Layers
from spatial_redfish.scenario.loading import resolve_procedure
from spatial_redfish.scenario.printing import to_toml
from spatial_redfish.scenario.procedures import Procedure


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
        routine = "".join(f"# {key} = {value}\n" for key in SETTABLE[:2] if (value := getattr(self.rule, key, None)))
        try:
            return routine + inspect.getsource(inspect.unwrap(self.rule))
        except (OSError, TypeError):
            return f"{routine}# The Python callable {self.name}"


ProcedureLike = str | os.PathLike[str] | Procedure | Named | Callable[..., Any]


def load_procedure(
    procedure: ProcedureLike, overrides: Mapping[str, Any] | None = None, *, name: str | None = None
) -> Named:
    """A checked procedure from a built-in name, a TOML path or a function, to pass wherever one is asked for.

    `overrides` sets values by dotted path, as in {"interval": 3}. A function takes `interval`, `data_lag` and
    `needs_lengths`, which may also be attributes of its own. `name` is what results call it.
    """
    if isinstance(procedure, Named):
        usual, rule = procedure.name, procedure.rule
    elif isinstance(procedure, Procedure):
        usual, rule = "procedure", Composed(procedure)
    elif callable(procedure):
        usual, rule = getattr(procedure, "__name__", type(procedure).__name__), procedure
    elif isinstance(procedure, str | os.PathLike):
        document = documents.find("procedure", procedure)
        usual, rule = document.name, Composed(resolve_procedure(document))
    else:
        raise InputError(f"{procedure!r} is not a procedure. Give a name, a TOML path or a function.")
    where = f"procedure {name or usual}"
    if overrides and isinstance(rule, Composed):
        layers = Layers(Procedure, where)
        layers.table = rule.settings.model_dump(exclude_none=True, exclude_unset=True, exclude={"label"})
        layers.override(overrides)
        rule = Composed(layers.validate())
    elif overrides:
        for key in overrides.keys() - set(SETTABLE):
            raise InputError(f"{where}: a function has no setting '{key}'. {suggest(key, SETTABLE)}")
        rule = with_keywords(rule)
        vars(rule).update(overrides)
    if name not in (None, usual) and isinstance(rule, Composed) and rule.settings.label:
        rule = Composed(rule.settings.model_copy(update={"label": ""}))
    try:
        Routine.of(rule)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return Named(name or usual, rule)


def with_keywords(function: Rule, **keywords: Any) -> Rule:
    """A function with some of its arguments filled in, which keeps its description and its routine."""
    filled = partial(function, **keywords)
    update_wrapper(filled, function, updated=())
    vars(filled).update({key: getattr(function, key) for key in SETTABLE if hasattr(function, key)})
    return filled

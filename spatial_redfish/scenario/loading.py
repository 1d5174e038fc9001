"""Loading scenarios and procedures by name or path."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError, warn
from spatial_redfish.scenario import changes, conditioned, documents, paths
from spatial_redfish.scenario.at_age import OrAtAge
from spatial_redfish.scenario.documents import Document
from spatial_redfish.scenario.layering import OVERRIDDEN, Layers
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.units import BiomassUnit

ScenarioLike = str | os.PathLike[str] | Scenario
FILE_SETTINGS = {
    "geography.map": ".geojson",
    "history.conditioned": ".nc",
    "exceptional.study": ".toml",
    "closures.*.polygon": "",
    "closures.*.unless.polygon": "",
}
"""Settings that name a file if they end like this."""
REPORTING = ("catch_reporting", "effort_reporting")
TABLE = re.compile(r"(.+\.(?:csv|tsv|txt|xlsx))(?::(.+))?", re.IGNORECASE)
"""A path, and perhaps a column."""


def load_scenario(
    scenario: ScenarioLike, overrides: Mapping[str, Any] | None = None, *, name: str | None = None
) -> Scenario:
    """A checked scenario from a built-in name, a TOML path, "a+b" (b on top of a) or another scenario.

    `overrides` sets values by dotted path, in which * is any name; None removes a setting.
    `name` is what results call it.
    """
    if not isinstance(scenario, str | os.PathLike | Scenario):
        raise InputError(
            f"{scenario!r} is not a scenario. Give a name, a TOML path or the result of load_scenario. To run your own "
            "agents, give their model's class as model=."
        )
    if not isinstance(scenario, Scenario):
        return resolve_scenario(documents.find("scenario", scenario), overrides, name)
    if not overrides and name is None:
        return scenario
    layers = Layers(Scenario, scenario.file)
    layers.table = scenario.model_dump(exclude_none=True, exclude_unset=True)
    layers.marks = dict(scenario.marks)
    if name not in (None, scenario.name):
        layers.table.pop("label", None)
    return _finish(layers, overrides, name or scenario.name, lambda: scenario)


def resolve_scenario(
    document: Document,
    overrides: Mapping[str, Any] | None = None,
    name: str | None = None,
    local: Mapping[str, Document] = {},
) -> Scenario:
    layers, as_fitted = Layers(Scenario, document.file), None
    lineage = list(documents.lineage("scenario", document, local))
    unit = _biomass_unit(*(each.table for each in lineage), overrides or {})
    for each in lineage:
        table = _with_tables_read(each.table, each.folder, each.file, unit)
        layers.apply(_with_absolute_paths(replace(each, table=table)))
        if paths.get(table, ("history", "conditioned")):
            as_fitted = layers.copy()
        for original in each.strings("copied_from"):
            if original in documents.built_in("scenario"):
                _inherit_marks(layers, load_scenario(original))
    _relabel(layers, _label("scenario", document, local) if name in (None, document.name) else "")

    def earlier() -> Scenario | None:
        if as_fitted is None or as_fitted.table.get("fleets") == layers.table.get("fleets"):
            return None
        return _finish(as_fitted, None, document.name)

    return _finish(layers, overrides, name or document.name, earlier)


def resolve_procedure(document: Document, local: Mapping[str, Document] = {}) -> Procedure:
    layers = Layers(Procedure, document.file)
    for each in documents.lineage("procedure", document, local):
        layers.table.pop("description", None)
        layers.apply(_with_absolute_paths(each))
    _relabel(layers, _label("procedure", document, local))
    return layers.validate()


def _label(kind: documents.Kind, document: Document, local: Mapping[str, Document], depth: int = 0) -> Any:
    """Its own. One that only puts others together has theirs, if each has one."""
    if document.table.keys() != {"extends"} or depth > 2:
        return document.table.get("label", "")
    parents = (documents.find(kind, name, document, local) for name in document.strings("extends"))
    labels = [str(_label(kind, each, local, depth + 1)) for each in parents]
    later = [x[0].lower() + x[1:] if x[1:2].islower() else x for x in labels[1:]]
    return ", ".join(labels[:1] + later) if all(labels) else ""


def _relabel(layers: Layers[Any], label: Any) -> None:
    layers.table.pop("label", None)
    layers.marks.pop("label", None)
    if label != "":
        layers.table["label"] = label


def _finish(
    layers: Layers[Scenario],
    overrides: Mapping[str, Any] | None,
    name: str,
    earlier: Callable[[], Scenario | None] | None = None,
) -> Scenario:
    """`earlier` gives the scenario as it stood when its conditioned model was named, if its fleets may differ."""
    if any(not str(key).startswith(("objectives", "history.uncertainty", "label")) for key in overrides or {}):
        _relabel(layers, "")  # it may no longer be what its label says
    layers.override(overrides or {})
    layers.table = _with_tables_read(layers.table, Path(), layers.file, _biomass_unit(layers.table))
    _take_central_estimates(layers)
    scenario = layers.validate()
    scenario._name, scenario._file, scenario._marks = name, layers.file, layers.marks
    for name, fleet in scenario.fleets.items():
        for path, mark in list(layers.marks.items()):
            if path.startswith(original := f"fleets.{fleet.like}."):
                layers.marks.setdefault(f"fleets.{name}.{path.removeprefix(original)}", mark)
    changes.by_year(scenario)
    return _with_fitted_fleets(scenario, earlier) if earlier else scenario


def _with_fitted_fleets(scenario: Scenario, earlier: Callable[[], Scenario | None]) -> Scenario:
    """Fleets that were altered after a fit differ only in the projection."""
    path = conditioned.path_of(scenario)
    if scenario.history.fleets or path is None or not conditioned.read(path).is_fitted:
        return scenario
    try:
        fitted = earlier()
    except InputError:  # it was not yet a whole scenario
        return scenario
    if not fitted or fitted.history.conditioned != scenario.history.conditioned or fitted.fleets == scenario.fleets:
        return scenario
    past = {name: fleet.model_copy(update={"like": None}) for name, fleet in fitted.fleets.items()}
    for name in past.keys() & scenario.fleets:  # what is reported is no part of the fit
        past[name] = past[name].model_copy(update={key: getattr(scenario.fleets[name], key) for key in REPORTING})
    found = scenario.model_copy(update={"history": scenario.history.model_copy(update={"fleets": past})})
    try:
        changes.by_year(found)
    except InputError:
        warn(f"{scenario.file}: fleets: the fitted ones no longer suit it, so these fish the history too. Refit it.")
        return scenario
    found.marks.update({f"history.{path}": mark for path, mark in fitted.marks.items() if path.startswith("fleets.")})
    return found


def _take_central_estimates(layers: Layers[Scenario]) -> None:
    """A conditioned model's estimates replace inherited values, but not those that were set since it was named.

    In the file that names it, they replace only the values that it started from.
    """
    naming, origins = ("history", "conditioned"), layers.origins
    if naming not in origins or not isinstance(name := paths.get(layers.table, naming), str):
        return
    model = conditioned.read(conditioned.find(name, layers.file))
    order = list(origins)
    beside = {keys for keys in order if origins[keys] == origins[naming]}
    later = set(order[order.index(naming) :]) - beside
    later |= {keys for keys in order if origins[keys].endswith(OVERRIDDEN)}
    for path, start in model.start.items():
        keys = tuple(path.split("."))
        value = paths.get(layers.table, keys)
        if keys in later or (keys in beside and value != start) or paths.get(layers.table, keys[:-1]) is None:
            continue
        central = [float(f"{x:.6g}") for x in np.ravel(model.values(path)[..., 0])]
        paths.put(layers.table, keys, central if isinstance(start, list) else central[0])
        if value != paths.get(layers.table, keys):
            layers.marks[path] = f"fitted: the conditioned model {Path(name).name}"
        if keys[-1] == "unfished_recruits" and (rival := (*keys[:-1], "unfished_ssb")) not in later | beside:
            paths.put(layers.table, rival, None)


def _with_absolute_paths(document: Document) -> Document:
    """A file that a document names is found from the document's folder, wherever it is used."""
    table = dict(document.table)
    for path, suffix in FILE_SETTINGS.items():
        for keys in paths.expand(table, path):
            if isinstance(value := paths.get(table, keys), str) and value.endswith(suffix):
                paths.put(table, keys, str((document.folder / value).resolve()))
    return replace(document, table=table)


def _with_tables_read(given: paths.Table, folder: Path, file: str, unit: Any) -> paths.Table:
    """Values at age in place of the tables that hold them, so that the scenario stands alone."""
    table = dict(given)
    for keys in (keys for path in paths.with_trait(Scenario, OrAtAge) for keys in paths.expand(table, path)):
        if isinstance(value := paths.get(table, keys), str) and (named := TABLE.fullmatch(value)):
            from spatial_redfish.scenario.age_tables import read_setting  # pandas is slow to import

            try:
                paths.put(table, keys, read_setting(folder / named[1], named[2] or "", keys, BiomassUnit(str(unit))))
            except InputError as error:
                raise InputError(f"{file}: {'.'.join(keys)}: {error}") from None
    return table


def _biomass_unit(*tables: Mapping[str, Any]) -> Any:
    """That of the last that sets one."""
    given = [each["biomass_unit"] for each in tables if "biomass_unit" in each]
    return (given[-1] if given else None) or Scenario.model_fields["biomass_unit"].default


def _inherit_marks(layers: Layers[Scenario], original: Scenario) -> None:
    """Values that a copy has not altered keep the original's marks."""
    for keys, value in paths.leaves(Scenario, original.model_dump(exclude_none=True)):
        path = ".".join(keys)
        if path in original.marks and paths.get(layers.table, keys) == value:
            layers.marks[path] = original.marks[path]

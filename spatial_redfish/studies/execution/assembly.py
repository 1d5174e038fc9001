"""Joining a study's pieces into one results file, a piece at a time."""

import json
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from spatial_redfish.management.metrics import BIOMASS
from spatial_redfish.results import netcdf, store, stored_metrics
from spatial_redfish.scenario.printing import to_toml
from spatial_redfish.simulation.state.record import MAP_REPLICATES
from spatial_redfish.simulation.state.series import SERIES, coordinates
from spatial_redfish.studies import best_case
from spatial_redfish.studies.execution.checkpoints import Checkpoints
from spatial_redfish.studies.execution.pieces import COUNTED, MAPPED, SAMPLE_SIZE, SAMPLED, Piece
from spatial_redfish.studies.plan import Plan

Labels = dict[str, list[Any]]
NAMES = {"annual_catch": "catch", **{name: f"mean_{name}" for name in MAPPED}}
"""Series that the file calls something else."""


class Layout:
    """The axes of a study's results: those of all its models together. What a model lacks is NaN."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.axes = {
            **{name: ("year", *SERIES[name].axes) for name in (*plan.series, *SAMPLED, *MAPPED)},
            **plan.yardsticks,
            "constraint": ("year",),
            **dict.fromkeys(COUNTED, ()),
            "score": ("criterion",),
        }
        self.own: list[Labels] = [
            coordinates(world) | {"criterion": card.criteria}
            for world, card in zip(plan.worlds, plan.scorecards, strict=True)
        ]
        used = dict.fromkeys(axis for axes in self.axes.values() for axis in axes)
        self.labels: Labels = {axis: list(dict.fromkeys(x for own in self.own for x in own[axis])) for axis in used}
        self.labels["year"].sort()
        self.sizes = {axis: len(labels) for axis, labels in self.labels.items()} | {
            "model": len(plan.models),
            "procedure": len(plan.procedure_names),
            "replicate": plan.replicates,
            "sample": min(SAMPLE_SIZE, plan.replicates),
        }

    def dimensions(self, name: str) -> tuple[str, ...]:
        if name in self.plan.yardsticks:
            return ("model", "replicate", *self.axes[name])
        replicates = () if name in MAPPED else ("sample",) if name in SAMPLED else ("replicate",)
        return ("model", "procedure", *replicates, *self.axes[name])

    @property
    def nbytes(self) -> float:
        return sum(4 * np.prod([self.sizes[axis] for axis in self.dimensions(name)], dtype=float) for name in self.axes)

    def widen(self, name: str, model: int, values: np.ndarray) -> np.ndarray:
        """A model's array (*axes, replicate) on the study's axes, with replicates first."""
        values, axes = np.moveaxis(values, -1, 0), self.axes[name]
        if values.ndim == len(axes):  # a reference point that moves with the years only under other models
            values = np.repeat(values[:, None], len(self.own[model]["year"]), axis=1)
        if all(self.own[model][axis] == self.labels[axis] for axis in axes):
            return values
        wide = np.full((len(values), *(self.sizes[axis] for axis in axes)), np.nan, values.dtype)
        positions = [{label: n for n, label in enumerate(self.labels[axis])} for axis in axes]
        places = [[at[label] for label in self.own[model][axis]] for axis, at in zip(axes, positions, strict=True)]
        wide[np.ix_(range(len(values)), *places)] = values
        return wide


def assemble(layout: Layout, checkpoints: Checkpoints, path: Path, compress: bool) -> None:
    """A procedure that failed in any batch of a model is NaN in all of them."""
    by_model = [list(pieces) for _, pieces in groupby(layout.plan.pieces(), lambda piece: piece.model)]
    errors = [_errors(pieces, checkpoints) for pieces in by_model]
    header = _header(layout, errors).merge(_best_cases(layout.plan, checkpoints), combine_attrs="no_conflicts")
    with netcdf.writing(path) as file:
        netcdf.write(header, file)
        for name in layout.axes:
            about, kind = _attributes(name, layout.plan.models[0].biomass_unit), "f8" if name == "score" else "f4"
            netcdf.create(file, NAMES.get(name, name), kind, layout.dimensions(name), about, compress)
        for pieces, failures in zip(by_model, errors, strict=True):
            _write_model(file, layout, pieces, checkpoints, failures)
            for piece in pieces:
                with checkpoints.open(piece) as stored:
                    _write_own(file, layout, piece, stored, failures)


def _write_own(
    file: netCDF4.Dataset, layout: Layout, piece: Piece, stored: Mapping[str, np.ndarray], errors: Sequence[str]
) -> None:
    """The variables of users' agents, which are known only once they have run. They are NaN wherever none was given."""
    for name in (key.removeprefix("unit/") for key in stored if key.startswith("unit/")):
        for n in (n for n, error in enumerate(errors) if not error and f"{n}/{name}" in stored):
            values = stored[f"{n}/{name}"]
            if name not in file.variables:
                layout.axes[name] = ("year", "cell")[: values.ndim - 1]
                about = store.describe_own(name, str(stored[f"unit/{name}"]))
                netcdf.create(file, name, "f4", layout.dimensions(name), about)
            rows = slice(piece.replicates[0], piece.replicates[-1] + 1)
            file[name][piece.model, n, rows] = layout.widen(name, piece.model, values)


def _write_model(
    file: netCDF4.Dataset,
    layout: Layout,
    pieces: Sequence[Piece],
    checkpoints: Checkpoints,
    errors: Sequence[str],
) -> None:
    model = pieces[0].model
    for piece in pieces:
        rows = slice(piece.replicates[0], piece.replicates[-1] + 1)
        with checkpoints.open(piece) as stored:
            for name in layout.plan.yardsticks:
                values = stored.get(f"points/{name}")
                file[name][model, rows] = np.nan if values is None else layout.widen(name, model, values)
            for name in ("score", *layout.plan.series, *COUNTED, *(SAMPLED + MAPPED if rows.start == 0 else ())):
                values = _all_procedures(layout, name, model, stored, errors)
                if name in MAPPED:
                    file[NAMES[name]][model] = values[:, 0]
                else:
                    place = (model, slice(None), slice(None) if name in SAMPLED else rows)
                    netcdf.put(file[NAMES.get(name, name)], place, values)


def _all_procedures(
    layout: Layout, name: str, model: int, stored: Mapping[str, np.ndarray], errors: Sequence[str]
) -> np.ndarray:
    """One series of a piece, (procedure, replicate, ...), with the history before each projection."""
    history = stored.get(f"history/{name}")
    found = {n: stored[f"{n}/{name}"] for n, error in enumerate(errors) if not error}
    joined = None
    for n, own in found.items():
        whole = layout.widen(name, model, own if history is None else np.concatenate([history, own]))
        if joined is None:
            joined = netcdf.blank((len(errors), *whole.shape), whole.dtype, layout.axes[name])
        joined[n] = whole
    return np.full((1,) * (2 + len(layout.axes[name])), np.nan) if joined is None else joined


def _best_cases(plan: Plan, checkpoints: Checkpoints) -> xr.Dataset:
    if not (pieces := plan.best_case_pieces()):
        return xr.Dataset()
    values, rules = np.full(len(plan.models), np.nan), [""] * len(plan.models)
    for piece in pieces:
        with checkpoints.open(piece) as stored:
            values[piece.model], rules[piece.model] = stored["value"], str(stored["rule"])
    card = pieces[0].scorecard
    unit = next(metric.unit for metric in card.metrics if metric.name == card.goal)
    about = {
        "units": card.scenario.biomass_unit if unit == BIOMASS else unit or "1",
        "long_name": f"{card.goal} for a manager who knows the truth",
    }
    variables = {
        "best_case": ("model", values, about),
        "best_case_rule": ("model", rules, {"long_name": "how that manager fished"}),
    }
    return xr.Dataset(variables, attrs={"best_case_replicates": min(plan.replicates, best_case.MOST_REPLICATES)})


def _errors(pieces: Sequence[Piece], checkpoints: Checkpoints) -> list[str]:
    """For each procedure, its first failure, or an empty string."""
    errors = [""] * len(pieces[0].rules)
    for piece in pieces:
        with checkpoints.open(piece) as stored:
            errors = [error or str(stored.get(f"{n}/error", "")) for n, error in enumerate(errors)]
    return errors


def _attributes(name: str, biomass_unit: str) -> Mapping[str, Any]:
    if name == "score":
        return {"units": "1", "long_name": "each replicate's score on each metric, in that metric's own unit"}
    attributes = store.describe(name, biomass_unit)
    if name in MAPPED:
        attributes["long_name"] += "; mean over the first map_replicates"
    return attributes


def _header(layout: Layout, errors: Sequence[Sequence[str]]) -> xr.Dataset:
    """The coordinates and the provenance."""
    plan, labels = layout.plan, dict(layout.labels)
    mapped = None if plan.engine == 1 else MAP_REPLICATES
    metric, metric_stock = zip(*labels.pop("criterion"), strict=True)
    stocks = {
        name: (stock.label or name, model.species_of(name))
        for model in plan.models
        for name, stock in model.stocks.items()
    }
    units = np.zeros((len(plan.models), layout.sizes["season"], layout.sizes["cell"]), np.int32)
    areas = np.full(units[:, 0].shape, np.nan)
    for n, world in enumerate(plan.worlds):
        seasons, cells = ([labels[axis].index(x) for x in layout.own[n][axis]] for axis in ("season", "cell"))
        units[n][np.ix_(seasons, cells)], areas[n, cells] = world.cells.unit, world.cells.area_km2
    procedures = {each.name: each for model in plan.models for each in plan.procedures_of(model)}
    maps = {world.scenario.geography.map: world.cells.layers for world in plan.worlds if world.cells.layers}
    coords = {
        **{axis: np.array(values) if values else np.array([], str) for axis, values in labels.items()},
        "model": [model.name for model in plan.models],
        "procedure": plan.procedure_names,
        "replicate": np.arange(plan.replicates),
        "sample": np.arange(layout.sizes["sample"]),
        "metric": ("criterion", list(metric)),
        "metric_stock": ("criterion", list(metric_stock)),
        "stock_label": ("stock", [stocks[name][0] for name in labels["stock"]]),
        "stock_species": ("stock", [stocks[name][1] for name in labels["stock"]]),
    }
    variables = {
        "error": (("model", "procedure"), np.array(errors, object), {"long_name": "why a procedure failed"}),
        "failed": (("model", "procedure"), np.array([[bool(error) for error in row] for row in errors])),
        "scored": (
            ("model", "criterion"),
            [[x in own["criterion"] for x in layout.labels["criterion"]] for own in layout.own],
            {"long_name": "whether the model has that metric and stock"},
        ),
        "core": ("model", [model.name in plan.core for model in plan.models]),
        "model_description": ("model", [model.description for model in plan.models]),
        "map_replicates": (
            "model",
            [len(x.replicates[:mapped]) for x in plan.pieces() if x.replicates[0] == 0],
        ),
        "model_map": ("model", [model.geography.map or "" for model in plan.models]),
        "first_projection_year": ("model", [model.time.first_projection_year for model in plan.models]),
        "procedure_description": (
            "procedure",
            [each.description for each in plan.procedures] or ["Each model's own"],
        ),
        "unit": (
            ("model", "season", "cell"),
            units,
            {"long_name": "management Unit; 0 if the model lacks the cell"},
        ),
        "area_km2": (("model", "cell"), areas, {"units": "km2"}),
    }
    attributes = (
        store.provenance("study", plan.seed, plan.model_class)
        | stored_metrics.attributes(plan.scorecards)
        | {
            "study": plan.name,
            "description": plan.description,
            "question": plan.question.model_dump_json() if plan.question else "",
            "french": json.dumps(dict(plan.french)),
            "observations": store.observations(plan.models),
            "replicates": plan.replicates,
            "scenarios": json.dumps({model.name: to_toml(model) for model in plan.models}),
            "procedures": json.dumps({name: each.definition for name, each in procedures.items()}),
            "maps": json.dumps(maps, separators=(",", ":")),
        }
    )
    return xr.Dataset(variables, coords, attributes)

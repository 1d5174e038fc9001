"""Management strategy evaluation: every model against every procedure."""

import os
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from spatial_redfish import files
from spatial_redfish.capacity import require_disk, require_memory
from spatial_redfish.checks import whole_number
from spatial_redfish.results import metric_tables, store
from spatial_redfish.scenario.loading import ScenarioLike, load_scenario
from spatial_redfish.studies.execution.assembly import Layout, assemble
from spatial_redfish.studies.execution.checkpoints import Checkpoints
from spatial_redfish.studies.execution.pieces import Arrays, Piece
from spatial_redfish.studies.execution.workers import runner
from spatial_redfish.studies.named_procedures import ProcedureLike, load_procedure
from spatial_redfish.studies.plan import Plan
from spatial_redfish.studies.simulate import Progress
from spatial_redfish.tables.writing import write_csv


def evaluate(
    models: ScenarioLike | Sequence[ScenarioLike] | Mapping[str, ScenarioLike],
    procedures: ProcedureLike | Sequence[ProcedureLike] | Mapping[str, ProcedureLike] = (),
    *,
    replicates: int = 200,
    seed: int = 1,
    core: Sequence[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Run every procedure on every model, through the same futures, and score them.

    Args:
        models: as for `simulate`; a mapping gives them names.
        procedures: likewise; by default, each model's own. One that fails is recorded in `failed` and `error`.
        replicates: simulated futures for each pair.
        seed: the same seed gives the same futures.
        core: the models under which a procedure must meet the objectives; all by default.
        workers: processes to use. Results do not depend on it.
        scheduler: the address of a Dask scheduler, whose workers are used instead.
        out: a folder for `results.nc` and the tables. A study that is given one can resume.
        overwrite: replace the results or the unfinished study in `out`.
        progress: called with the trajectories done and the total.
    """
    scenarios = [load_scenario(model, name=name) for name, model in _with_names(models)]
    rules = [load_procedure(procedure, name) for name, procedure in _with_names(procedures)]
    plan = Plan(scenarios, rules, core or [model.name for model in scenarios], replicates, seed)
    options: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "progress": progress}
    if out is not None:
        study = run_plan(plan, Path(out), overwrite=overwrite, **options)
    else:
        require_memory(Layout(plan).nbytes, "Give `out` a folder, or ask for fewer replicates.")
        with tempfile.TemporaryDirectory() as folder, run_plan(plan, Path(folder), **options) as stored:
            study = stored.load()
    for message in failures(study):
        warnings.warn(message, stacklevel=2)
    return study


def run_plan(
    plan: Plan,
    out: Path,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    then: Callable[[xr.Dataset], None] | None = None,
) -> xr.Dataset:
    """Run or resume a study in `out`. It counts as finished once `then` has had its results."""
    whole_number("workers", workers, 1)
    require_disk(1.5 * Layout(plan).nbytes, out)
    with runner(workers, scheduler) as run:
        checkpoints = Checkpoints(out, plan, overwrite)
        plan = checkpoints.plan
        remaining = [piece for piece in plan.pieces() if not checkpoints.has(piece)]
        total = len(plan.models) * len(plan.procedure_names) * plan.replicates
        done = total - sum(len(piece.replicates) * len(piece.rules) for piece in remaining)
        report = progress or (lambda _done, _total: None)

        def finished(piece: Piece, arrays: Arrays) -> None:
            nonlocal done
            checkpoints.save(piece, arrays)
            done += len(piece.replicates) * len(piece.rules)
            report(done, total)

        report(done, total)
        run(remaining, finished)
    with files.atomic(out / store.FILE) as scratch:
        assemble(Layout(plan), checkpoints, scratch)
    store.remove_derived(out)
    study = store.open_results(out)
    metrics = metric_tables.metrics_table(study)
    write_csv(metrics, out / "metrics.csv")
    write_csv(metric_tables.ranks_table(study, metrics), out / "ranks.csv")
    if then:
        then(study)
    checkpoints.discard()
    return study


def failures(study: xr.Dataset) -> list[str]:
    """One line for each procedure that failed, naming the first model under which it did."""
    lines = []
    for n, procedure in enumerate(study["procedure"].values):
        for model in np.flatnonzero(study["failed"].values[:, n])[:1]:
            lines.append(f"{procedure} under {study['model'].values[model]}: {study['error'].values[model, n]}")
    return lines


def _with_names(given: Any) -> list[tuple[str | None, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), each) for name, each in given.items()]
    return [(None, each) for each in (given if isinstance(given, list | tuple) else [given])]

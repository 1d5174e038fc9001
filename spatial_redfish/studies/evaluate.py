"""Management strategy evaluation: every model against every procedure."""

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from spatial_redfish import files, outputs
from spatial_redfish.capacity import require_disk, require_memory
from spatial_redfish.checks import whole_number
from spatial_redfish.errors import warn
from spatial_redfish.results import metric_tables, store
from spatial_redfish.results.cautions import failures, swamped_metrics, untaken_landings
from spatial_redfish.scenario.loading import ScenarioLike, load_scenario
from spatial_redfish.simulation.model import Model
from spatial_redfish.studies.execution.assembly import Layout, assemble
from spatial_redfish.studies.execution.checkpoints import Checkpoints
from spatial_redfish.studies.execution.pieces import Arrays, Piece
from spatial_redfish.studies.execution.workers import runner
from spatial_redfish.studies.named_procedures import ProcedureLike, load_procedure
from spatial_redfish.studies.own_objectives import ObjectivesLike, apply_objectives
from spatial_redfish.studies.plan import Plan
from spatial_redfish.studies.preflight import check_model
from spatial_redfish.studies.simulate import Progress
from spatial_redfish.tables.writing import write_csv


def evaluate(
    models: ScenarioLike | Sequence[ScenarioLike] | Mapping[str, ScenarioLike],
    procedures: ProcedureLike | Sequence[ProcedureLike] | Mapping[str, ProcedureLike] = (),
    *,
    replicates: int = 200,
    seed: int = 1,
    core: Sequence[str] | None = None,
    objectives: ObjectivesLike | None = None,
    best_case: bool = False,
    model: type[Model] | None = None,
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
        objectives: your own, for every model: a TOML file with an [objectives] table, that table as a dictionary,
            a `Metric`, or a list of them.
        best_case: also find what a manager who knew the truth could have caught; see `best_case_table`.
        model: a subclass of `Model`, with agents of your own.
        workers: processes to use. Results do not depend on it.
        scheduler: the address of a Dask scheduler, whose workers are used instead.
        out: a folder for `results.nc` and the tables. A study that is given one can resume.
        overwrite: replace the results or the unfinished study in `out`.
        progress: called with the trajectories done and the total.
    """
    scenarios = [load_scenario(each, name=name) for name, each in _with_names(models)]
    scenarios, metrics = apply_objectives(scenarios, objectives)
    rules = [load_procedure(procedure, name=name) for name, procedure in _with_names(procedures)]
    plan = Plan(
        scenarios,
        rules,
        core or [each.name for each in scenarios],
        replicates,
        seed,
        metrics=metrics,
        best_case=best_case,
        model_class=check_model(model),
    )
    options: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "progress": progress}
    if out is not None:
        study = run_plan(plan, Path(out), overwrite=overwrite, **options)
    else:
        require_memory(Layout(plan).nbytes, "Give `out` a folder, or ask for fewer replicates.")
        with tempfile.TemporaryDirectory() as folder, run_plan(plan, Path(folder), compress=False, **options) as stored:
            study = stored.load()
    for message in failures(study) + untaken_landings(study) + swamped_metrics(study):
        warn(message)
    return study


@outputs.guarded()
def run_plan(
    plan: Plan,
    out: Path,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    then: Callable[[xr.Dataset], None] | None = None,
    compress: bool = True,
) -> xr.Dataset:
    """Run or resume a study in `out`. It counts as finished once `then` has had its results."""
    whole_number("workers", workers, 1)
    out = outputs.claim_folder(out, [], overwrite)
    require_disk((0.7 if compress else 1.5) * Layout(plan).nbytes, out)
    if scheduler is None:
        require_memory(plan.memory(workers), "Use fewer workers, years or cells.")
    with runner(workers, scheduler) as run:
        checkpoints = Checkpoints(out, plan, overwrite)
        plan = checkpoints.plan
        pieces = [*plan.pieces(), *plan.best_case_pieces()]
        remaining, total = [piece for piece in pieces if not checkpoints.has(piece)], sum(x.work for x in pieces)
        done = total - sum(piece.work for piece in remaining)
        if reused := len(pieces) - len(remaining):
            unseen = " Of the files that your code reads, only those that it opens through Python were compared."
            own = any(piece.has_users_code for piece in pieces)
            warn(f"{out}: the study resumes, and reuses {reused} of its {len(pieces)} pieces.{unseen * own}")
        report = progress or (lambda _done, _total: None)

        def finished(piece: Piece, arrays: Arrays) -> None:
            nonlocal done
            checkpoints.save(piece, arrays)
            done += piece.work
            report(done, total)

        report(done, total)
        run(remaining, finished)
    with files.atomic(out / store.FILE) as scratch:
        assemble(Layout(plan), checkpoints, scratch, compress)
        checkpoints.adopt(scratch)
    store.remove_derived(out)
    study = store.open_results(out)
    metrics = metric_tables.metrics_table(study)
    write_csv(metrics, out / "metrics.csv")
    write_csv(metric_tables.ranks_table(study, metrics), out / "ranks.csv")
    if "best_case" in study:
        write_csv(metric_tables.best_case_table(study), out / "best_case.csv")
    if then:
        then(study)
    checkpoints.discard()
    return study


def _with_names(given: Any) -> list[tuple[str | None, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), each) for name, each in given.items()]
    return [(None, each) for each in (given if isinstance(given, list | tuple) else [given])]

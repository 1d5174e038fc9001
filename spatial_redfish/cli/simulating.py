"""Commands that simulate, and report on what was simulated."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spatial_redfish.cli import options

if TYPE_CHECKING:
    import xarray as xr

PROCEDURE_HELP = "a built-in name, a TOML path, or FILE.py:FUNCTION (which runs that file)"


def run(
    scenario: options.ScenarioName,
    out: options.Out,
    procedure: Annotated[str | None, typer.Option(help=f"The scenario's own by default; {PROCEDURE_HELP}.")] = None,
    replicates: Annotated[int, typer.Option(help="Simulated futures.")] = 100,
    seed: Annotated[int, typer.Option(help="The same seed gives the same futures.")] = 1,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run one scenario under one procedure, by season and cell."""
    from spatial_redfish.cli.outcomes import show_run
    from spatial_redfish.cli.terminal import progress_bar
    from spatial_redfish.studies import results
    from spatial_redfish.studies.single import simulate
    from spatial_redfish.studies.tows import write_tows

    results.refuse_to_overwrite(out, overwrite)
    with progress_bar("Simulating") as progress:
        dataset = simulate(
            scenario,
            procedure=procedure and _function_or_name(procedure),
            replicates=replicates,
            seed=seed,
            overrides=options.overrides(assignments),
            progress=progress,
        )
    results.save(dataset, out)
    tables = write_tows(dataset, out)
    show_run(dataset)
    print(f"Simulated results: {out / results.FILE}")
    if tables:
        print(f"Simulated tows and strata of the first replicate: {', '.join(map(str, tables))}")


def mse(
    study: Annotated[str, typer.Argument(help="A built-in name or a TOML path.")],
    out: options.Out,
    models: Annotated[str | None, typer.Option(metavar="A,B", help="Scenarios in place of the study's.")] = None,
    procedures: Annotated[
        str | None, typer.Option(metavar="P,Q", help=f"In place of the study's; each {PROCEDURE_HELP}.")
    ] = None,
    replicates: Annotated[int | None, typer.Option(help="Simulated futures for each pair.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same futures.")] = None,
    workers: options.Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler instead.")
    ] = None,
    report: Annotated[bool, typer.Option(help="Write report.html.")] = True,
    overwrite: options.Overwrite = False,
) -> None:
    """Score every procedure under every model.

    An interrupted study resumes when the same command is given again.
    """
    from spatial_redfish.cli.outcomes import show_study
    from spatial_redfish.cli.terminal import progress_bar
    from spatial_redfish.scenario.study import load_study
    from spatial_redfish.studies import inputs
    from spatial_redfish.studies.mse import failures, run_plan
    from spatial_redfish.studies.plan import plan_study
    from spatial_redfish.studies.workers import cores

    chosen = map(_function_or_name, options.names(procedures, "--procedures") or [])
    plan = plan_study(
        load_study(study),
        models=options.names(models, "--models"),
        procedures=[inputs.load_procedure(each) if callable(each) else each for each in chosen],
        replicates=replicates,
        seed=seed,
    )

    def write(dataset: "xr.Dataset") -> None:
        from spatial_redfish.figures.report import write_report

        write_report(dataset, out / "report.html")

    with progress_bar("Simulating") as progress:
        dataset = run_plan(
            plan,
            out,
            workers=cores() if workers is None else workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=progress,
            then=write if report else None,
        )
    show_study(dataset)
    for line in failures(dataset):
        print(f"Warning: {line}", file=sys.stderr)
    print(f"\nSimulated results: {out / ('report.html' if report else 'results.nc')}")


def report(folder: options.ResultsFolder) -> None:
    """Write DIR/report.html from DIR/results.nc."""
    from spatial_redfish.figures.report import write_report
    from spatial_redfish.studies.results import open_results

    path = (folder if folder.is_dir() else folder.parent) / "report.html"
    write_report(open_results(folder), path)
    print(f"Report: {path}")


def export(
    folder: options.ResultsFolder,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the CSV files.")],
    variables: Annotated[
        str | None, typer.Option(metavar="A,B", help="By default ssb, catch, catch_limit and index.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write results as tidy CSV, one file for each variable."""
    from spatial_redfish.studies.export import USUAL, export_csv
    from spatial_redfish.studies.results import open_results

    chosen = options.names(variables, "--variables") or USUAL
    print(*export_csv(open_results(folder), out, variables=chosen, overwrite=overwrite), sep="\n")


def _function_or_name(text: str) -> Any:
    from spatial_redfish.studies.inputs import import_function

    return import_function(text) if ".py:" in text else text

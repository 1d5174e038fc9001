"""The command that evaluates procedures."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish.cli import options

if TYPE_CHECKING:
    import xarray as xr


def mse(
    study: Annotated[str, typer.Argument(help="A built-in name or a TOML path.")],
    out: options.Out,
    models: Annotated[str | None, typer.Option(metavar="A,B", help="Scenarios in place of the study's.")] = None,
    procedures: Annotated[
        str | None, typer.Option(metavar="P,Q", help=f"In place of the study's; each {options.PROCEDURE_HELP}.")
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
    from spatial_redfish.cli.terminal import progress_bar
    from spatial_redfish.scenario.study import load_study
    from spatial_redfish.studies import named_procedures
    from spatial_redfish.studies.evaluate import failures, run_plan
    from spatial_redfish.studies.execution.workers import cores
    from spatial_redfish.studies.plan import plan_study

    chosen = map(options.procedure, options.names(procedures, "--procedures") or [])
    plan = plan_study(
        load_study(study),
        models=options.names(models, "--models"),
        procedures=[named_procedures.load_procedure(each) if callable(each) else each for each in chosen],
        replicates=replicates,
        seed=seed,
    )

    def write(dataset: "xr.Dataset") -> None:
        from spatial_redfish.figures.reports.study_report import write_report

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
    _show(dataset)
    for line in failures(dataset):
        print(f"Warning: {line}", file=sys.stderr)
    print(f"\nSimulated results: {out / ('report.html' if report else 'results.nc')}")


def _show(study: "xr.Dataset") -> None:
    from spatial_redfish.cli.terminal import show_table
    from spatial_redfish.results.standings import Summary
    from spatial_redfish.results.verdict import verdict

    summary = Summary(study)
    for title, models in summary.groups():
        rows = []
        for each in summary.standings(models):
            lowest = [each.lowest(name) for name in ("above_lrp_after_10", "above_usr_after_10", "below_u_msy")]
            cells = [f"{each.mean_catch:.1f}", *(f"{x:.0%}" for x in (each.catch_variation, *lowest))]
            rows.append((each.procedure, each.outcome, *(["-"] * len(cells) if each.failed else cells)))
        columns = (
            "Procedure",
            "Objectives",
            f"Catch, {summary.unit}",
            "Variation",
            "> LRP",
            "> USR",
            "< U_MSY",
        )
        show_table(title, columns, rows, text_columns=2)
    if summary.groups():
        print("Shares are of years, for the stock that does worst.\n")
    headings, abundances = summary.abundance_table()
    if abundances:
        show_table(f"Mean (and CV) over the last 30 years, in units of {summary.unit}", headings, abundances)
    print(*verdict(summary), sep="\n")

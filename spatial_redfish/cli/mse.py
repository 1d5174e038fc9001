"""The command that evaluates procedures."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish.cli import options

if TYPE_CHECKING:
    import xarray as xr

HEADINGS = {
    "mean_catch": "Mean catch",
    "median_catch": "Median",
    "low_catch": "Poor 10%",
    "catch_variation": "Variation",
    "above_lrp_after_10": "> LRP",
    "above_usr_after_10": "> USR",
    "below_u_msy": "< U_MSY",
}
REBUILDING = {"reaches_lrp_by_10": "LRP by 10", "reaches_usr_by_10": "USR by 10"}
"""For want of room, these are shown only if a procedure misses one."""


def mse(
    study: Annotated[str, typer.Argument(help="A built-in name, or the path of a study or of one scenario.")],
    out: options.Out,
    models: Annotated[str | None, typer.Option(metavar="A,B", help="Scenarios in place of the study's.")] = None,
    procedures: Annotated[
        str | None, typer.Option(metavar="P,Q", help=f"In place of the study's; each {options.PROCEDURE_HELP}.")
    ] = None,
    replicates: Annotated[int | None, typer.Option(help="Simulated futures for each pair.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same futures.")] = None,
    objectives: options.Objectives = None,
    best_case: Annotated[
        bool | None, typer.Option(help="Find what a manager who knew the truth could have caught.")
    ] = None,
    workers: options.Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler instead.")
    ] = None,
    report: Annotated[bool, typer.Option(help="Write report.html.")] = True,
    language: options.Language = "en",
    model: options.ModelClass = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Score every procedure under every model.

    An interrupted study resumes when the same command is given again.
    """
    from spatial_redfish.cli.terminal import progress_bar, show_verdict
    from spatial_redfish.results.cautions import failures
    from spatial_redfish.results.standings import Summary
    from spatial_redfish.results.words import Words
    from spatial_redfish.scenario.study import load_study
    from spatial_redfish.studies import named_procedures
    from spatial_redfish.studies.evaluate import run_plan
    from spatial_redfish.studies.execution.workers import cores
    from spatial_redfish.studies.plan import plan_study

    Words(language)
    chosen = map(options.procedure, options.names(procedures, "--procedures") or [])
    plan = plan_study(
        load_study(study),
        models=options.names(models, "--models"),
        procedures=[named_procedures.load_procedure(each) if callable(each) else each for each in chosen],
        replicates=replicates,
        seed=seed,
        objectives=options.objectives(objectives),
        best_case=best_case,
        model=options.model_class(model),
    )

    def write(dataset: "xr.Dataset") -> None:
        from spatial_redfish.figures.reports.study_report import write_report

        write_report(dataset, out / "report.html", language=language)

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
    show_verdict(Summary(dataset, language))


def _show(study: "xr.Dataset") -> None:
    from spatial_redfish.cli.terminal import show_table
    from spatial_redfish.results.findings import findings
    from spatial_redfish.results.standings import Summary

    summary = Summary(study)
    for title, models in summary.groups():
        standings, objectives = summary.standings(models), summary.objectives(models)
        catches = [
            summary.definitions[name]
            for name in dict.fromkeys([summary.goal_name, *HEADINGS])
            if name in standings[0].means
        ]
        catches = [metric for metric in catches if metric not in objectives]
        if not any(set(each.misses["metric"]) & set(REBUILDING) for each in standings):
            objectives = {metric: stocks for metric, stocks in objectives.items() if metric.name not in REBUILDING}
        rows = []
        for each in standings:
            cells = [metric.text(each.means[metric.name]) for metric in catches]
            for metric, stocks in objectives.items():
                cells.append(metric.text(metric.sign * min(metric.sign * each.worst[metric.name, x] for x in stocks)))
            cells += [f"{each.of_best_case:.0%}".replace("nan%", "–")] * (summary.best_cases is not None)
            rows.append((each.procedure, each.outcome, *(["-"] * len(cells) if each.failed else cells)))
        columns = [
            (HEADINGS | REBUILDING).get(metric.name, metric.name.replace("_", " "))
            for metric in (*catches, *objectives)
        ]
        show_table(
            title,
            ["Procedure", "Objectives", *columns, *["Of best"] * (summary.best_cases is not None)],
            rows,
            text_columns=2,
        )
    if summary.groups():
        print(f"Catches are in {summary.unit} a year. Each objective is shown for the stock that does worst.\n")
    headings, abundances = summary.abundance_table()
    if abundances:
        show_table(f"Mean (and CV) over the last 30 years, in units of {summary.unit}", headings, abundances)
    for line in findings(summary):
        print(line)

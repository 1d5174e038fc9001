"""The command that fits an operating model to data."""

from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish import outputs
from spatial_redfish.cli import options
from spatial_redfish.cli.table_options import reads_tables


@reads_tables(
    "catch", "recent_catch", "index", "lengths", catch="catch_series", recent_catch="catch_series", index="index_series"
)
def condition(
    scenario: options.ScenarioName,
    index: Annotated[Path, typer.Option(metavar="FILE", help="Survey indices, named after the scenario's surveys.")],
    out: options.Out,
    catch: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Landings by year, species or Unit; by default the conditioned model's."),
    ] = None,
    recent_catch: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Landings that replace that model's, or carry them on.")
    ] = None,
    lengths: Annotated[Path | None, typer.Option(metavar="FILE", help="Numbers at length, by year.")] = None,
    draws: Annotated[int, typer.Option(help="Draws to store.")] = 1000,
    mcmc: Annotated[int, typer.Option(metavar="STEPS", help="Draw by MCMC, not from the Hessian.")] = 0,
    retrospective: Annotated[int, typer.Option(metavar="YEARS", help="Years to peel off.")] = 10,
    until: Annotated[int | None, typer.Option(metavar="YEAR", help="Predict later observations.")] = None,
    seed: Annotated[int, typer.Option(help="Of the draws.")] = 1,
    assignments: options.Set = None,
    as_json: options.Json = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Fit a scenario to catches, indices and lengths."""
    from spatial_redfish.cli.terminal import progress_bar, show_json, show_notes, show_table
    from spatial_redfish.conditioning import fitted_model
    from spatial_redfish.conditioning.condition import condition as fit
    from spatial_redfish.figures.reports.conditioning_report import estimate_rows, findings, write_conditioning_report
    from spatial_redfish.results import store

    outputs.claim_folder(out, [*fitted_model.FILES, *store.files_in(out)], overwrite)
    with progress_bar("Fitting") as progress:
        found = fit(
            scenario,
            catch=catch,
            index=index,
            lengths=lengths,
            recent_catch=recent_catch,
            draws=draws,
            mcmc=mcmc,
            retrospective=retrospective,
            until=until,
            seed=seed,
            overrides=options.overrides(assignments),
            progress=progress,
        )
    found.save(out)
    write_conditioning_report(found, out / "report.html")
    show_notes(found.notes)
    if as_json:
        return show_json(found.summary())
    headings, *rows = estimate_rows(found)
    show_table(f"{found.scenario.name}, fitted", headings, rows)
    print(*findings(found), *(f"Warning: {each}" for each in found.warnings), sep="\n")
    print(
        f"\nReport: {out / 'report.html'}\n"
        f"To project it: spatial-redfish run {out / fitted_model.SCENARIO_FILE} --out DIR"
    )

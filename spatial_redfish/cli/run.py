"""The command that runs one scenario under one procedure."""

from typing import TYPE_CHECKING, Annotated

import typer

from spatial_redfish import outputs
from spatial_redfish.cli import options

if TYPE_CHECKING:
    import xarray as xr


def run(
    scenario: options.ScenarioName,
    out: options.Out,
    procedure: Annotated[
        str | None, typer.Option(help=f"The scenario's own by default; {options.PROCEDURE_HELP}.")
    ] = None,
    replicates: Annotated[int, typer.Option(help="Simulated futures.")] = 100,
    seed: Annotated[int, typer.Option(help="The same seed gives the same futures.")] = 1,
    assignments: options.Set = None,
    model: options.ModelClass = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Run one scenario under one procedure, by season and cell."""
    import mesa  # noqa: F401 - first, since its loggers inspect the call stack and every module loaded so far

    from spatial_redfish.cli.terminal import progress_bar
    from spatial_redfish.results import store
    from spatial_redfish.results.simulated_tows import write_tows
    from spatial_redfish.studies.simulate import simulate

    outputs.claim_folder(out, store.files_in(out), overwrite)
    with progress_bar("Simulating") as progress:
        dataset = simulate(
            scenario,
            procedure=procedure and options.procedure(procedure),
            replicates=replicates,
            seed=seed,
            overrides=options.overrides(assignments),
            model=options.model_class(model),
            progress=progress,
        )
    store.save(dataset, out)
    tables = write_tows(dataset, out)
    _show(dataset)
    print(f"Simulated results: {out / store.FILE}")
    if tables:
        print(f"Simulated tows and strata of the first replicate: {', '.join(map(str, tables))}")


def _show(run: "xr.Dataset") -> None:
    from spatial_redfish.cli.terminal import show_table
    from spatial_redfish.results.cautions import failed_fits

    future = run.sel(year=slice(run.attrs["first_projection_year"], None))
    first, last = future["year"].values[[0, -1]]
    ssb, catch = future["ssb"].median("replicate"), future["annual_catch"].mean(["replicate", "year"])
    unit = run["ssb"].attrs["units"]
    show_table(
        f"{run.attrs['model']} under {run.attrs['procedure']}, {run.attrs['replicates']} replicates ({unit})",
        ("Stock", f"Median SSB {first}", f"Median SSB {last}", "Mean catch a year"),
        [
            (str(name), *(f"{float(x):.1f}" for x in (ssb[0, n], ssb[-1, n], catch[n])))
            for n, name in enumerate(run["stock"].values)
        ],
    )
    for line in failed_fits(run):
        print(line)

"""The command that fits the Schaefer surplus production model."""

from contextlib import suppress
from typing import Annotated

import typer

from spatial_redfish.cli import options
from spatial_redfish.cli.fit import shared
from spatial_redfish.cli.table_options import reads_tables


@reads_tables("catch", "index", catch="catch_series", index="index_series")
def schaefer(
    catch: shared.Catch,
    index: shared.Index,
    version: Annotated[
        str, typer.Option(help="observation-error, process-error or state-space.")
    ] = "observation-error",
    initial: Annotated[str, typer.Option(metavar="SHARE", help="B0 / K, or the word estimate.")] = "1",
    msy: Annotated[float | None, typer.Option(help="Fix MSY: in kt, or the catch's own unit if it has none.")] = None,
    prior: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=MEDIAN,SD", help="A lognormal prior on r, K, MSY or initial. Repeatable."),
    ] = None,
    r_bounds: Annotated[tuple[float, float], typer.Option(metavar="LOW HIGH", help="Bounds on r.")] = (0.01, 1.5),
    k_bounds: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="Bounds on K; by default 1 and 1,000 times the largest catch."),
    ] = None,
    process_sd: Annotated[float | None, typer.Option(help="An assumed process error, for the stochastic MSY.")] = None,
    bootstrap: Annotated[int, typer.Option(help="Refits to resampled residuals; 0 for none.")] = 999,
    seed: Annotated[int, typer.Option(help="Of the bootstrap.")] = 1,
    as_json: options.Json = False,
    out: shared.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """The Schaefer surplus production model of Cadigan's lecture."""
    shared.require_free(out, overwrite)
    from spatial_redfish.assessment.schaefer.fitting import fit

    share: float | str = initial
    with suppress(ValueError):
        share = float(initial)
    found = fit(
        catch=catch,
        index=index,
        version=version,
        initial=share,
        msy=msy,
        priors=shared.priors(prior, "--prior", "r=0.15,0.4"),
        r_bounds=r_bounds,
        k_bounds=k_bounds,
        process_sd=process_sd,
        bootstrap=bootstrap,
        seed=seed,
    )
    shared.deliver(found, as_json, out)

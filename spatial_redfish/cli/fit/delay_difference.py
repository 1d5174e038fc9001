"""The command that fits the delay-difference model."""

from typing import Annotated

import typer

from spatial_redfish.cli import options
from spatial_redfish.cli.fit import shared
from spatial_redfish.cli.table_options import reads_tables


@reads_tables("catch", "index", catch="catch_series", index="index_series")
def delay_difference(
    catch: shared.Catch,
    index: shared.Index,
    version: Annotated[
        str,
        typer.Option(help="proportional, under-reported, exponent, contraction, summed, summed-imputed, or all."),
    ] = "proportional",
    unit1: Annotated[str | None, typer.Option(metavar="NAME", help="The index that may bend.")] = None,
    unit2: Annotated[str | None, typer.Option(metavar="NAME", help="The index that is added to it.")] = None,
    species: Annotated[str, typer.Option(help="Whose life history to use: mentella, fasciatus or both.")] = "both",
    natural_mortality: Annotated[float | None, typer.Option(help="Per year.")] = None,
    growth_rate: Annotated[float | None, typer.Option(help="Von Bertalanffy's k, per year.")] = None,
    maturity_age: Annotated[int | None, typer.Option(help="The age at which fish mature and recruit.")] = None,
    discards: Annotated[bool, typer.Option("--discards", help="Add the base case's discards to the catch.")] = False,
    recruitment_sd: Annotated[float, typer.Option(help="Of the log recruitment deviates.")] = 1.0,
    index_sd: Annotated[float | None, typer.Option(help="Of the log indices; by default estimated.")] = None,
    q_prior: Annotated[
        list[str] | None, typer.Option(metavar="NAME=MEDIAN,SD", help="A lognormal prior on an index's q. Repeatable.")
    ] = None,
    under_reported_years: Annotated[
        tuple[int, int], typer.Option(metavar="FIRST LAST", help="The years whose catch takes the multiplier.")
    ] = (1985, 1994),
    threshold: Annotated[float, typer.Option(help="The share of B0 below which the range contracts.")] = 0.5,
    as_json: options.Json = False,
    out: shared.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """The delay-difference model of McAllister et al. 2021, Appendix G."""
    shared.require_free(out, overwrite)
    from spatial_redfish.assessment.delay_difference import fitting as model

    chosen: dict = {
        "catch": catch,
        "index": index,
        "unit1": unit1,
        "unit2": unit2,
        "species": species,
        "natural_mortality": natural_mortality,
        "growth_rate": growth_rate,
        "maturity_age": maturity_age,
        "discards": discards,
        "recruitment_sd": recruitment_sd,
        "index_sd": index_sd,
        "q_priors": shared.priors(q_prior, "--q-prior", "unit2=0.5,0.25") or None,
        "under_reported_years": under_reported_years,
        "threshold": threshold,
    }
    shared.deliver(
        model.compare_versions(**chosen) if version == "all" else model.fit(version=version, **chosen), as_json, out
    )

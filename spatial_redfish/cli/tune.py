"""The command that tunes a procedure's constants."""

import os
from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish import outputs
from spatial_redfish.cli import assignments, options


def tune(
    procedure: Annotated[str, typer.Argument(help="A built-in name or a TOML path.")],
    vary: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LOW:HIGH", help="A constant's range; by default multiplier=0.1:3.")
    ] = None,
    models: Annotated[str, typer.Option(metavar="A,B", help="Scenarios, or a study for its core models.")] = "gulf",
    as_safe_as: Annotated[
        str | None, typer.Option(metavar="P", help="Also match this procedure's worst scores.")
    ] = None,
    objectives: options.Objectives = None,
    replicates: Annotated[int, typer.Option(help="Futures in the search, and again in the final test.")] = 200,
    seed: Annotated[int, typer.Option(help="Of the search. The final test uses the next.")] = 1,
    workers: options.Workers = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Save the tuned procedure.")] = None,
    as_json: options.Json = False,
    model: options.ModelClass = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Find the constants with the most catch that is safe."""
    from spatial_redfish import files
    from spatial_redfish.cli.terminal import progress_bar, show_json
    from spatial_redfish.scenario import documents, printing, study
    from spatial_redfish.studies.execution.workers import cores
    from spatial_redfish.studies.tune import tune as search

    if out:
        outputs.claim_file(out, overwrite)
    ranges = assignments.read(
        vary or ["multiplier=0.1:3"], "--vary", "NAME=LOW:HIGH, such as slope=0.5:3", assignments.two_numbers(":")
    )
    chosen: list = options.names(models, "--models") or []
    if models in documents.built_in("study") or (os.path.isfile(models) and study.is_study(Path(models))):  # noqa: PTH113
        chosen = study.load_study(models).core
    with progress_bar("Tuning") as progress:
        found = search(
            procedure,
            chosen,
            ranges,
            as_safe_as=as_safe_as,
            objectives=options.objectives(objectives),
            replicates=replicates,
            seed=seed,
            workers=cores() if workers is None else workers,
            model=options.model_class(model),
            progress=progress,
        )
    if out:
        with files.atomic(out) as scratch:
            scratch.write_text(printing.to_toml(found.procedure), encoding="utf-8")
    if as_json:
        return show_json(
            {
                name: getattr(found, name)
                for name in ("constants", "mean_catch", "goal", "goal_value", "passed", "at_edge")
            }
        )
    print(*(f"{name} = {value:g}" for name, value in found.constants.items()), sep="\n")
    outcome = "meets every objective" if found.passed else "MISSES an objective, so tune with more replicates"
    print(f"On fresh simulated futures it catches {found.mean_catch:,.1f} {found.biomass_unit} a year and {outcome}.")
    if found.goal != "mean_catch":
        print(f"Its goal, {found.goal}, is {found.goal_value:,.4g}.")
    if found.at_edge:
        print(f"At the end of its range, so a wider one may do better: {', '.join(found.at_edge)}.")

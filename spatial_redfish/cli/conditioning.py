"""Commands that fit an operating model, and tune a procedure to it."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from spatial_redfish.cli import options
from spatial_redfish.errors import InputError


def condition(
    scenario: options.ScenarioName,
    catch: Annotated[Path, typer.Option(metavar="FILE", help="Landings by year, and by species or Unit if known.")],
    index: Annotated[Path, typer.Option(metavar="FILE", help="Survey indices, named after the scenario's surveys.")],
    out: options.Out,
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
    from spatial_redfish.cli.terminal import progress_bar, show_json, show_table
    from spatial_redfish.figures.conditioning import estimate_rows, findings, write_conditioning_report
    from spatial_redfish.studies.conditioning import fit, outcome
    from spatial_redfish.studies.results import refuse_to_overwrite

    refuse_to_overwrite(out, overwrite, outcome.FILES)
    with progress_bar("Fitting") as progress:
        found = fit.condition(
            scenario,
            catch=catch,
            index=index,
            lengths=lengths,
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
    for note in found.notes:
        print(f"Note: {note}", file=sys.stderr)
    if as_json:
        return show_json(found.summary())
    headings, *rows = estimate_rows(found)
    show_table(f"{found.scenario.name}, fitted", headings, rows)
    print(*findings(found), *(f"Warning: {each}" for each in found.warnings), sep="\n")
    print(
        f"\nReport: {out / 'report.html'}\nTo project it: spatial-redfish run {out / outcome.SCENARIO_FILE} --out DIR"
    )


def tune(
    procedure: Annotated[str, typer.Argument(help="A built-in name or a TOML path.")],
    vary: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LOW:HIGH", help="A constant's range; by default multiplier=0.1:3.")
    ] = None,
    models: Annotated[str, typer.Option(metavar="A,B", help="Scenarios, or a study for its core models.")] = "gulf",
    as_safe_as: Annotated[
        str | None, typer.Option(metavar="P", help="Also match this procedure's worst scores.")
    ] = None,
    replicates: Annotated[int, typer.Option(help="Futures in the search, and again in the final test.")] = 200,
    seed: Annotated[int, typer.Option(help="Of the search. The final test uses the next.")] = 1,
    workers: options.Workers = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Save the tuned procedure.")] = None,
    as_json: options.Json = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Find the constants with the most catch that is safe."""
    from spatial_redfish import files
    from spatial_redfish.cli.terminal import progress_bar, show_json
    from spatial_redfish.scenario import documents, printing, study
    from spatial_redfish.studies import tuning
    from spatial_redfish.studies.workers import cores

    if out and (out.is_dir() or (out.exists() and not overwrite)):
        raise InputError(f"{out}: it already exists. Name a new file, or ask to --overwrite one.")
    chosen: list = options.names(models, "--models") or []
    if models in documents.built_in("study"):
        loaded = study.load_study(models)
        chosen = [loaded.scenario(name) for name in loaded.settings.core or loaded.settings.models]
    with progress_bar("Tuning") as progress:
        found = tuning.tune(
            procedure,
            chosen,
            dict(map(_range, vary or ["multiplier=0.1:3"])),
            as_safe_as=as_safe_as,
            replicates=replicates,
            seed=seed,
            workers=cores() if workers is None else workers,
            progress=progress,
        )
    if out:
        with files.atomic(out) as scratch:
            scratch.write_text(printing.to_toml(found.procedure), encoding="utf-8")
    if as_json:
        return show_json({name: getattr(found, name) for name in ("constants", "mean_catch", "passed", "at_edge")})
    print(*(f"{name} = {value:g}" for name, value in found.constants.items()), sep="\n")
    outcome = "meets every objective" if found.passed else "MISSES an objective, so tune with more replicates"
    print(f"On fresh simulated futures it catches {found.mean_catch:.1f} kt a year and {outcome}.")
    if found.at_edge:
        print(f"At the end of its range, so a wider one may do better: {', '.join(found.at_edge)}.")


def _range(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.partition("=")
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        raise InputError(f"--vary {text}: write NAME=LOW:HIGH, such as slope=0.5:3.") from None
    return name.strip(), (low, high)

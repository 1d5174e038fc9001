"""The report: one HTML file that needs nothing else."""

import json
import os
from pathlib import Path

import xarray as xr

from spatial_redfish.figures.reports.assumptions import model_assumptions, procedure_definitions
from spatial_redfish.figures.reports.featured_plots import Featured
from spatial_redfish.figures.reports.page import write_page
from spatial_redfish.figures.reports.score_tables import misses_by_model, score_tables
from spatial_redfish.figures.reports.slider_map import slider_maps
from spatial_redfish.results.run_as_study import as_study
from spatial_redfish.results.standings import Summary
from spatial_redfish.results.verdict import verdict


def write_report(dataset: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write the report of a run or a study. Results on disk are read one model and procedure at a time."""
    study = as_study(dataset)
    summary = Summary(study)
    featured = Featured(study, summary)
    write_page(
        "report.html",
        Path(path),
        study=study,
        summary=summary,
        verdict=verdict(summary),
        featured=featured,
        errors=_errors(study),
        tables=[] if summary.all_failed else score_tables(study, summary),
        misses=misses_by_model(summary),
        pictures=featured.pictures(),
        maps=slider_maps(dataset, featured.models, featured.procedures),
        models=model_assumptions(study),
        procedures=procedure_definitions(study),
        versions=json.loads(study.attrs["versions"]),
    )


def _errors(study: xr.Dataset) -> dict[tuple[str, str], list[str]]:
    """By procedure and message, the models under which it stopped."""
    found: dict[tuple[str, str], list[str]] = {}
    for (model, procedure), message in study["error"].to_series().items():
        if message:
            found.setdefault((procedure, message), []).append(model)
    return found

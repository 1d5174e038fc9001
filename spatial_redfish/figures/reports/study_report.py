"""The report: one HTML file that needs nothing else."""

import json
import os
from pathlib import Path

import xarray as xr

from spatial_redfish.figures.reports.assumptions import model_assumptions, procedure_definitions
from spatial_redfish.figures.reports.future_charts import future_view
from spatial_redfish.figures.reports.observed_charts import observed_views
from spatial_redfish.figures.reports.page import write_page
from spatial_redfish.figures.reports.score_tables import misses_by_model, score_tables
from spatial_redfish.figures.reports.slider_map import slider_maps
from spatial_redfish.figures.reports.tradeoff_charts import headline, tradeoff
from spatial_redfish.results.findings import findings
from spatial_redfish.results.model_view import ModelView
from spatial_redfish.results.run_as_study import as_study
from spatial_redfish.results.standings import Summary
from spatial_redfish.results.verdict import verdict


def write_report(dataset: xr.Dataset, path: str | os.PathLike[str], *, language: str = "en") -> None:
    """Write the report of a run or a study as one HTML file, in English ("en") or French ("fr")."""
    study = as_study(dataset)
    summary = Summary(study, language)
    working = study["model"].values[~study["failed"].all("procedure")].tolist()
    working.sort(key=lambda model: model not in summary.judged)
    futures, featured = [future_view(summary, ModelView(study, model)) for model in working], _featured(summary)
    write_page(
        "report.html",
        Path(path),
        language=language,
        say=summary.say,
        study=study,
        summary=summary,
        verdict=verdict(summary),
        headline=headline(summary),
        observed=observed_views(summary),
        maps=slider_maps(dataset, summary, featured),
        tradeoff=tradeoff(summary),
        futures=futures,
        places={each["place"] for view in futures for each in view["charts"]},
        featured=featured,
        findings=findings(summary),
        errors=_errors(summary),
        tables=[] if summary.all_failed else score_tables(summary),
        misses=misses_by_model(summary),
        models=model_assumptions(study),
        procedures=procedure_definitions(study),
        versions=json.loads(study.attrs["versions"]),
    )


def _featured(summary: Summary) -> list[str]:
    """The procedures that the plots open on: the best that passes, or the nearest, and the worst that fails."""
    if summary.all_failed:
        return []
    safe, unsafe = summary.ranked()
    ranked = [each for each in (*safe, *unsafe) if each.mean_catch > 0] or summary.standings(summary.models)
    names = [each.procedure for each in ranked]
    return list(dict.fromkeys([names[0], names[-1]]))


def _errors(summary: Summary) -> dict[tuple[str, str], list[str]]:
    """By procedure and message, the labels of the models under which it stopped."""
    found: dict[tuple[str, str], list[str]] = {}
    for (model, procedure), message in summary.study["error"].to_series().items():
        if message:
            found.setdefault((procedure, message), []).append(summary.model_labels[model])
    return found

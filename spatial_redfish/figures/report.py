"""The report: one HTML file that needs nothing else."""

import json
from pathlib import Path

import jinja2
import matplotlib
import xarray as xr
from matplotlib.figure import Figure

from spatial_redfish import files
from spatial_redfish.figures.maps import draw_map
from spatial_redfish.figures.style import COLOURS, STYLE, data_url
from spatial_redfish.figures.trajectories import plot_trajectories
from spatial_redfish.management.metrics import BY_NAME
from spatial_redfish.studies.summary import Summary

TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True)


def write_report(study: xr.Dataset, path: Path) -> None:
    summary = Summary(study)
    with matplotlib.rc_context(STYLE):
        maps = [_map(layers) for layers in json.loads(study.attrs["maps"]).values()]
        trajectories = _trajectories(study, summary)
    page = TEMPLATES.get_template("report.html").render(
        study=study, summary=summary, metrics=BY_NAME, maps=maps, trajectories=trajectories
    )
    with files.atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _map(layers: dict) -> str:
    figure = Figure(figsize=(8, 6), layout="constrained")
    draw_map(figure.subplots(), layers)
    return data_url(figure)


def _trajectories(study: xr.Dataset, summary: Summary) -> str:
    models, procedures = summary.core[:3], study["procedure"].values.tolist()[: len(COLOURS)]
    stocks = [name for name in summary.labels if name in study["metric_stock"].values]
    figure = Figure(figsize=(9.5, 2.6 * (len(stocks) + 1)), layout="constrained")
    axes = figure.subplots(len(stocks) + 1, len(models), sharex=True, sharey="row", squeeze=False)
    for row, stock in zip(axes, [*stocks, None], strict=True):
        for ax, model in zip(row, models, strict=True):
            plot_trajectories(study, ax, model=model, procedures=procedures, stock=stock)
            ax.set_title(f"{model}: {summary.labels[stock] if stock else 'all species'}")
            ax.label_outer()
        row[0].set_ylim(bottom=0)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=7)
    return data_url(figure)

"""The report of an assessment model's fit."""

import os
from pathlib import Path

from spatial_redfish.assessment.result import Comparison, Fit
from spatial_redfish.figures.plots.fits import plot_biomass, plot_fit, plot_residuals
from spatial_redfish.figures.reports import page
from spatial_redfish.figures.style import panels
from spatial_redfish.version import __version__


def write_fit_report(result: Fit | Comparison, path: str | os.PathLike[str]) -> None:
    """One self-contained page."""
    fits = [result] if isinstance(result, Fit) else list(result.fits.values())
    page.write_page(
        "fit.html",
        Path(path),
        fits=[(fit, _picture(fit)) for fit in fits],
        comparison=None if isinstance(result, Fit) else result,
        version=__version__,
    )


def _picture(fit: Fit) -> str:
    names = list(fit.fitted["series"].unique())
    with panels(len(names) + 1, 2, height=2.3) as (figure, axes):
        for ax in axes[0]:
            ax.remove()
        plot_biomass(fit, ax=figure.add_subplot(axes[1, 0].get_gridspec()[0, :]))
        for name, (left, right) in zip(names, axes[1:], strict=True):
            plot_fit(fit, series=name, ax=left)
            plot_residuals(fit, series=name, ax=right)
    return page.data_url(figure)

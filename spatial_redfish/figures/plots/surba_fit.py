"""SURBA's fit at length, its residuals and its process errors."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.stats import gmean

from spatial_redfish import files
from spatial_redfish.assessment.surba.fitting import SurbaFit
from spatial_redfish.figures.style import COLOURS, GREY, label, legend, panels, short


def write_surba_residuals(fit: SurbaFit, path: Path) -> None:
    """A PNG with a row for each survey, and one for the process."""
    surveys = list(fit.at_length.groupby("series", sort=False))
    with panels(len(surveys) + 1, 2, height=2.7) as (figure, axes):
        for (name, rows), (left, right) in zip(surveys, axes, strict=False):
            mean = rows.groupby("length_cm")[["observed", "fitted"]].agg(gmean)
            dots = left.plot(mean["observed"], "o", color=GREY, markersize=4, label="Observed")
            legend(left, dots + left.plot(mean["fitted"], color=COLOURS[0], label="Fitted"))
            label(left, f"{short(str(name))}: geometric mean over years", "Length (cm)", "Numbers, as in the file")
            _map(right, rows.pivot(index="length_cm", columns="year", values="residual"), 3, "Standard deviations")
            label(right, f"{short(str(name))}: residuals", "", "Length (cm)")
        left, right = axes[-1]
        left.bar(fit.trajectory["year"], fit.trajectory["recruits"], color=COLOURS[0])
        left.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        label(left, "Recruitment at age 1", "", "Numbers, as in the file")
        if fit.process_errors.empty:
            right.remove()
        else:
            errors = fit.process_errors.pivot(index="age", columns="year", values="error")
            _map(right, errors, np.abs(errors.to_numpy()).max(), "Change in log numbers")
            label(right, "Process error: fish gained (red) and lost (blue)", "", "Age")
        with files.atomic(path) as scratch:
            figure.savefig(scratch, format="png", dpi=110)


def _map(ax: Axes, values: pd.DataFrame, limit: float, unit: str) -> None:
    """Cells without data are grey."""
    values = values.reindex(columns=range(values.columns[0], values.columns[-1] + 1))
    ax.set_facecolor("#cccccc")
    ax.grid(False)
    mesh = ax.pcolormesh(values.columns, values.index, values, cmap="RdBu_r", vmin=-limit, vmax=limit)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.figure.colorbar(mesh, ax=ax, label=unit)

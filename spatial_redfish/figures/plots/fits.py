"""Plots of any assessment model's fit."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from spatial_redfish.assessment.result import Fit
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.figures.style import COLOURS, GREY, axes_or_new, label, legend, plain_log_ticks, short


def plot_fit(fit: Fit, *, series: str | None = None, ax: Axes | None = None) -> Axes:
    """One series, observed and fitted. By default the first."""
    name = _chosen(fit, series)
    rows, ax = fit.fitted[fit.fitted["series"] == name], axes_or_new(ax)
    dots = ax.plot(rows["year"], rows["observed"], "o", color=GREY, markersize=4, label="Observed")
    line = ax.plot(rows["year"], rows["fitted"], color=COLOURS[0], label="Fitted")
    ax.set_yscale("log")
    plain_log_ticks(ax.yaxis)
    legend(ax, dots + line)
    return _by_year(ax, short(name), "Index")


def plot_residuals(fit: Fit, *, series: str | None = None, ax: Axes | None = None) -> Axes:
    """One series' standardised residuals. By default the first's."""
    name = _chosen(fit, series)
    rows, ax = fit.fitted[fit.fitted["series"] == name], axes_or_new(ax)
    ax.bar(rows["year"], rows["residual"], color=[COLOURS[int(each < 0)] for each in rows["residual"]])
    for level in (-2, 2):
        ax.axhline(level, color=GREY, linewidth=0.7, linestyle="--")
    return _by_year(ax, f"{short(name)}: residuals", "Standard deviations")


def plot_biomass(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """Estimated biomass with its 95% interval, over the catch."""
    path, ax = fit.trajectory, axes_or_new(ax)
    line = ax.plot(path["year"], path["biomass"], color=COLOURS[0], label="Biomass")
    band = ax.fill_between(
        path["year"], path["biomass_lower"], path["biomass_upper"], color=COLOURS[0], alpha=0.18, label="95% interval"
    )
    catch = ax.plot(path["year"], path["catch"], color=COLOURS[1], label="Reported catch")
    if "B_MSY" in fit.estimates:
        catch.append(ax.axhline(fit["B_MSY"], color=GREY, linewidth=0.9, linestyle="--", label="B_MSY"))
    ax.set_ylim(0, min(ax.get_ylim()[1], 3 * path["biomass"].max()))
    legend(ax, [*line, band, *catch])
    return _by_year(ax, "Biomass and catch", fit.unit)


def _chosen(fit: Fit, series: str | None) -> str:
    names = list(fit.fitted["series"].unique())
    if series is not None and series not in names:
        raise InputError(f"the fit has no series '{series}'. {suggest(series, names)}")
    return series or names[0]


def _by_year(ax: Axes, title: str, y: str) -> Axes:
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    return label(ax, title, "", y)

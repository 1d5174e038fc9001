"""The report of a conditioning."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from spatial_redfish.assessment.result import number_text
from spatial_redfish.conditioning.fitted_model import Conditioning
from spatial_redfish.figures.reports.page import data_url, write_page
from spatial_redfish.figures.style import COLOURS, panels
from spatial_redfish.version import __version__

FEWEST_TO_PLOT = 4


def write_conditioning_report(fit: Conditioning, path: Path) -> None:
    sizes = fit.residuals.groupby("series")["year"].transform("size")
    single = [
        [row.series, str(row.year), *map(number_text, (row.observed, row.fitted)), f"{row.residual:+.1f}"]
        for row in fit.residuals[sizes < FEWEST_TO_PLOT].itertuples()
    ]
    write_page(
        "conditioning.html",
        path,
        fit=fit,
        findings=findings(fit),
        estimates=estimate_rows(fit),
        single=single,
        indices=_indices(fit.residuals[sizes >= FEWEST_TO_PLOT]),
        biomass=_biomass(fit),
        lengths=[_lengths(str(name), rows) for name, rows in fit.length_residuals.groupby("series")],
        version=__version__,
    )


def findings(fit: Conditioning) -> list[str]:
    lines = [f"The fit {'reached' if fit.converged else 'did not reach'} its mode. AIC {fit.aic:.1f}."]
    if fit.r_hat is None:
        lines.append(f"Draws are from the normal approximation at the mode; {fit.kept:.0%} survived the catches.")
    else:
        lines.append(
            f"Draws are by MCMC: R-hat at most {fit.r_hat:.3f}, effective size at least {fit.effective_size:.0f}."
        )
    if fit.mohns_rho:
        rhos = ", ".join(f"{rho:+.2f} for {stock}" for stock, rho in fit.mohns_rho.items())
        lines.append(f"Mohn's rho of spawning biomass over {fit.retrospective['last_year'].nunique()} peels: {rhos}.")
    if fit.mase:
        scores = ", ".join(f"{score:.2f} for {series}" for series, score in fit.mase.items())
        lines.append(f"Error of forecasts a year ahead, where forecasting no change scores 1 (MASE): {scores}.")
    if len(later := fit.residuals[~fit.residuals["used"]]):
        inside = later["observed"].between(later["lower"], later["upper"]).sum()
        lines.append(f"Of {len(later)} later observations, {inside} fall within their predicted 90% intervals.")
    classes = fit.estimates[fit.estimates["year_class"]]
    if len(classes):
        lines.append(f"The data inform {classes['identified'].sum()} of {len(classes)} year-class parameters.")
    return lines


def estimate_rows(fit: Conditioning) -> list[list[str]]:
    """As text, headings first, without the year classes."""
    return [["Parameter", "Estimate", "90% interval", "Width against its prior"]] + [
        [
            row.parameter.removeprefix("stocks."),
            number_text(row.estimate),
            f"{number_text(row.lower)} to {number_text(row.upper)}",
            "on a bound" if row.on_bound else f"{row.share_of_prior_sd:.0%}",
        ]
        for row in fit.estimates[~fit.estimates["year_class"]].itertuples()
    ]


def plot_index_fit(rows: pd.DataFrame, ax: Axes) -> None:
    """One series of `Conditioning.residuals`."""
    ax.fill_between(
        rows["year"], rows["lower"], rows["upper"], color=COLOURS[0], alpha=0.15, linewidth=0, label="90% interval"
    )
    ax.plot(rows["year"], rows["fitted"], color=COLOURS[0], label="Fitted")
    for used, colour, label in ((True, "black", "Observed"), (False, COLOURS[1], "Left out")):
        if len(part := rows[rows["used"] == used]):
            ax.plot(part["year"], part["observed"], "o", color=colour, markersize=3.5, label=label)
    ax.set(yscale="log", ylabel="Index", xlabel="Year")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.yaxis.set_minor_formatter("")
    ax.locator_params(axis="x", integer=True)


def _indices(residuals: pd.DataFrame) -> str | None:
    if residuals.empty:
        return None
    with panels(residuals["series"].nunique(), 2, height=2.3) as (figure, axes):
        for (name, rows), (fit, misfit) in zip(residuals.groupby("series"), axes, strict=True):
            plot_index_fit(rows, fit)
            fit.set_title(str(name))
            misfit.bar(rows["year"], rows["residual"], color=np.where(rows["used"], COLOURS[0], COLOURS[1]))
            for level in (-2, 2):
                misfit.axhline(level, color="grey", linestyle="--", linewidth=0.8)
            misfit.set(ylabel="Standardised residual", xlabel="Year")
            misfit.sharex(fit)
        figure.legend(*axes[-1, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
        return data_url(figure)


def _biomass(fit: Conditioning) -> str:
    with panels(1, fit.biomass["stock"].nunique(), height=3) as (figure, axes):
        for (stock, rows), ax in zip(fit.biomass.groupby("stock", sort=False), axes[0], strict=True):
            ax.fill_between(rows["year"], rows["lower"], rows["upper"], color=COLOURS[0], alpha=0.15, linewidth=0)
            for _, peel in fit.retrospective[fit.retrospective["stock"] == stock].groupby("last_year"):
                ax.plot(
                    peel["year"], peel["ssb"], color=COLOURS[1], linewidth=0.6, marker="o", markevery=[-1], markersize=3
                )
            ax.plot(rows["year"], rows["ssb"], color=COLOURS[0], linewidth=2)
            title = fit.scenario.stocks[str(stock)].label or str(stock)
            ax.set(title=title, xlabel="Year", ylabel=f"Spawning biomass ({fit.scenario.biomass_unit})", ylim=(0, None))
        return data_url(figure)


def _lengths(name: str, rows: pd.DataFrame) -> str:
    with panels(1, 3, height=3) as (figure, axes):
        top = rows["observed"].quantile(0.98)
        for ax, column in zip(axes[0], ("observed", "fitted", "residual"), strict=True):
            table = rows.pivot(index="length_cm", columns="year", values=column)
            cmap, low, high = ("PuOr", -2, 2) if column == "residual" else ("viridis", 0, top)
            mesh = ax.pcolormesh(table.columns, table.index, table, cmap=cmap, vmin=low, vmax=high)
            figure.colorbar(mesh, label="Pearson residual" if column == "residual" else "Share of the year's fish")
            ax.set(title=f"{name}: {column}", xlabel="Year", ylabel="Length (cm)")
            ax.grid(False)
        return data_url(figure)

"""Which models and procedures the report draws, and how its plots are laid out."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spatial_redfish.figures.plots.indices import plot_catch_rate, plot_index
from spatial_redfish.figures.plots.scores import plot_convergence, plot_tradeoff
from spatial_redfish.figures.plots.trajectories import (
    agents_variables,
    has_reference_points,
    plot_catch,
    plot_kobe,
    plot_recorded,
    plot_ssb,
    plot_worms,
)
from spatial_redfish.figures.reports.page import data_url
from spatial_redfish.figures.style import legend, panels
from spatial_redfish.results.model_view import ModelView, names
from spatial_redfish.results.scoring import USUAL_GOALS
from spatial_redfish.results.standings import Summary

MOST_MODELS, MOST_PROCEDURES, MOST_STOCKS, MOST_WORM_PANELS = 3, 6, 3, 4
Plot = Callable[..., Axes]


class Featured:
    """As much of a study as a plot can show."""

    def __init__(self, study: xr.Dataset, summary: Summary) -> None:
        self.study, self.summary = study, summary
        failed, table = study["failed"], summary.metrics
        working = study["model"].values[~failed.all("procedure")].tolist()
        models = [model for model in summary.judged or summary.core if model in working] or working
        if len(models) > MOST_MODELS:
            measure = summary.telling_metric() if summary.has_objectives else "mean_abundance"
            rows = table[(table["metric"] == measure) & table["model"].isin(models[1:])]
            order = rows.groupby("model")["value"].mean().sort_values(kind="stable").index.tolist() or models[1:]
            models = list(dict.fromkeys([models[0], order[0], order[-1]]))
        self.models: list[str] = models
        self.views = [ModelView(study, model) for model in models]

        usable = [name for name in names(study, "procedure") if any(name in view.working for view in self.views)]
        catches = table[table["metric"].isin(["mean_catch", "mean_catch_last_30"]) & table["model"].isin(models)]
        self.by_catch: list[str] = sorted(
            usable, key=catches.groupby("procedure")["value"].mean().to_dict().__getitem__
        )
        safe = [each for each in summary.standings(summary.judged) if each.outcome == "passes" and each.mean_catch > 0]
        self.best = [max(safe, key=lambda each: each.goal).procedure] if safe else []
        self.procedures = [name for name in usable if name in self._spread(self.by_catch, MOST_PROCEDURES)]

    def _spread(self, ranked: list[str], count: int) -> list[str]:
        """The best procedure, and others evenly spaced from the most catch to the least."""
        best = [name for name in self.best if name in ranked]
        rest = [name for name in ranked if name not in best]
        places = np.linspace(len(rest) - 1, 0, min(count - len(best), len(rest))).round().astype(int)
        return [name for name in ranked if name in best or rest.index(name) in places]

    def hardest(self, view: ModelView) -> str:
        """The procedure that catches most, which gives the widest range of biomass."""
        return next(name for name in reversed(self.by_catch) if name in view.working)

    def pictures(self) -> dict[str, str]:
        """By section, the `src` of its image; empty where there is nothing to draw."""
        rows: dict[str, list[list[Plot]]] = {
            name: [] for name in ("series", "kobe", "worms", "index", "convergence", "agents")
        }
        for view in self.views:
            stocks = (view.scored or view.stocks)[:MOST_STOCKS]
            shared: dict[str, Any] = {"model": view.name, "procedures": self.procedures}
            rows["series"].append([partial(plot_ssb, stock=each, **shared) for each in stocks])
            rows["series"][-1].append(partial(plot_catch, **shared))
            if view.name in self.summary.scored:
                known = [stock for stock in stocks if has_reference_points(view, stock)]
                rows["kobe"].append([partial(plot_kobe, stock=each, **shared) for each in known])
            recorded = agents_variables(view.data)[:MOST_STOCKS]
            rows["agents"].append([partial(plot_recorded, variable=name, **shared) for name in recorded])
            rows["index"].append(self._indices(view))
        if self.views and self.study.sizes["replicate"] > 1:
            view = self.views[0]
            stocks = (view.scored or view.stocks)[:MOST_STOCKS]
            drawn = [name for name in self.by_catch if name in self.procedures and name in view.working]
            wormed = self._spread(drawn, MOST_WORM_PANELS)
            cases = [(view.name, name) for name in wormed] if wormed[1:] else self._one_each()
            rows["worms"] = [
                [
                    partial(plot_worms, model=model, procedure=name, stock=stock)
                    for model, name in cases
                    if stock in self.views[self.models.index(model)].stocks
                ]
                for stock in stocks
            ]
            own = self.summary.metrics[self.summary.metrics["model"] == view.name]
            marked = view.name in self.summary.judged and self.summary.has_objectives
            risk = own[own["metric"] == (self.summary.telling_metric() if marked else own["metric"].iloc[0])]
            catch = next(name for name in (self.summary.goal_name, *USUAL_GOALS.values()) if name in set(own["metric"]))
            running = partial(plot_convergence, model=view.name, procedures=self.procedures)
            by_stock = [
                partial(running, metric=row.metric, stock=row.stock)
                for row in risk.drop_duplicates("stock")[:MOST_STOCKS].itertuples()
            ]
            rows["convergence"] = [[*by_stock, partial(running, metric=catch)]]
        several = self.study.sizes["procedure"] > 1 or (self.study.sizes["model"] > 1 and not self.summary.scored)
        return {
            "tradeoff": self._tradeoff() if several and self.views else "",
            "series": self._grid(rows["series"], height=2.5, share="col"),
            "agents": self._grid(rows["agents"], height=2.7),
            "kobe": self._grid(rows["kobe"], height=2.9, share="col"),
            "worms": self._grid(rows["worms"], height=2.6, share="row"),
            "index": self._grid(rows["index"], height=2.9, one_legend=False),
            "convergence": self._grid(rows["convergence"], height=2.9),
        }

    def _one_each(self) -> list[tuple[str, str]]:
        return [(view.name, self.hardest(view)) for view in self.views]

    def _indices(self, view: ModelView) -> list[Plot]:
        case: dict[str, Any] = {"model": view.name, "procedure": self.hardest(view)}
        species = list(view.species)[:MOST_STOCKS] if self.study.sizes["survey"] else []
        plots: list[Plot] = [partial(plot_index, species=each, **case) for each in species]
        return [*plots, partial(plot_catch_rate, **case)] if "annual_catch_rate" in self.study else plots

    def _tradeoff(self) -> str:
        crowded = self.study.sizes["procedure"] > 10 or not self.summary.scored
        with panels(height=5.6 if crowded else 3.4) as (figure, axes):
            plot_tradeoff(self.study, axes[0, 0], models=self.summary.judged)
        return data_url(figure)

    def _grid(self, rows: Sequence[Sequence[Plot]], *, height: float, share: str = "", one_legend: bool = True) -> str:
        """`share` gives a "row" or "col" one vertical scale, if its panels show the same things."""
        if not (rows := [row for row in rows if row]):
            return ""
        alike = all(view.scored == self.views[0].scored for view in self.views)
        handles: dict[str, Any] = {}
        columns = max(map(len, rows))
        with panels(len(rows), columns, height=height, sharey=share if share and alike else False) as (figure, axes):
            for row, plots in zip(axes, rows, strict=True):
                for ax in row[len(plots) :]:
                    ax.remove()
                for n, (ax, plot) in enumerate(zip(row, plots, strict=False)):
                    key = plot(self.study, ax).get_legend()
                    if share == "row" and n:
                        ax.set_ylabel("")
                    if one_legend and key:
                        for handle, text in zip(key.legend_handles, key.get_texts(), strict=True):
                            handles.setdefault(text.get_text(), handle).set_label(text.get_text())
                        key.remove()
            if handles:
                across = max(2, min(len(handles), int(135 / (np.mean([len(name) for name in handles]) + 7))))
                legend(figure, list(handles.values()), loc="outside upper center", ncols=across, fontsize=9)
        return data_url(figure)

"""The report's charts of one model's futures, under each of its procedures."""

import json
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from spatial_redfish.figures.plots.indices import SAMPLES, Slope, fishable_and_catch_rate, slopes
from spatial_redfish.figures.plots.scores import running_value
from spatial_redfish.figures.plots.trajectories import (
    WORMS,
    agents_variables,
    has_reference_points,
    kobe_path,
    lrp_over_usr,
)
from spatial_redfish.figures.reports.charts import Chart, Mark, chart, mark, metric_axis, middle_half, pass_mark
from spatial_redfish.figures.style import COLOURS
from spatial_redfish.management.metrics import Metric
from spatial_redfish.results.model_view import ModelView, names
from spatial_redfish.results.scoring import USUAL_GOALS
from spatial_redfish.results.standings import Summary

YEARS = {"whole": True}
RECENT_YEARS, MOST_DOTS = 10, 80
Planned = Iterator[tuple[Chart, Callable[[str], list[Mark]]]]
"""Each chart, with what gives a procedure's marks on it."""


def future_view(summary: Summary, view: ModelView) -> dict[str, Any]:
    own = _Charts(summary, view)
    kinds = (own.shares, own.catch, own.biomass, own.agents, own.kobe, own.worms, own.indices, own.convergence)
    planned = [each for kind in kinds for each in kind()]
    for procedure in view.working:
        for each, marks in planned:
            each["procedures"][procedure] = marks(procedure)
    return {
        "label": summary.model_labels[view.name],
        "note": summary.say.label(view.data["model_description"].item()),
        "charts": [each for each, _ in planned],
    }


class _Charts:
    def __init__(self, summary: Summary, view: ModelView) -> None:
        self.summary, self.view, self.say = summary, view, summary.say
        self.stocks, self.future = view.scored or view.stocks, view.years >= view.start
        self.spawners = {"label": self.say("Spawning biomass ({unit})", unit=self.summary.unit)}

    def shares(self) -> Planned:
        """Of the same future without fishing, if the study has it."""
        view, ahead = self.view, self.future
        if len(view.working) < 2 or not (idle := next((x for x in view.working if not view.fishes(x)), None)):
            return

        def marks(stock: str, unfished: np.ndarray, procedure: str) -> list[Mark]:
            left = view.series("ssb", procedure, [stock])[:, ahead]
            return middle_half(view.years[ahead], np.divide(left, unfished, np.ones_like(left), where=unfished > 0))

        up = {"label": self.say("Spawners, as a share of no fishing"), "percent": True}
        for stock in self.stocks:
            own = partial(marks, stock, view.series("ssb", idle, [stock])[:, ahead])
            yield chart("effect", self.summary.labels[stock], YEARS, up, []), own

    def catch(self) -> Planned:
        up = {"label": self.say("Catch ({unit} a year)", unit=self.summary.unit), "zero": True}
        past, marks = self._through_time("catch", self.view.stocks, self.view.start - RECENT_YEARS)
        yield chart("effect", self.say("All species"), YEARS, up, past), marks

    def biomass(self) -> Planned:
        for stock in self.stocks:
            past, marks = self._through_time("ssb", [stock])
            title, up = self.summary.labels[stock], self.spawners | {"zero": True}
            yield chart("biomass", title, YEARS, up, past + self._references(stock)), marks

    def agents(self) -> Planned:
        for name in agents_variables(self.view.data):
            unit = self.view.data[name].attrs["units"]
            past, marks = self._through_time(name, self.view.stocks)
            title = self.say.label(name.replace("_", " ").capitalize())
            yield chart("agents", title, YEARS, {"label": "" if unit == "1" else unit, "zero": True}, past), marks

    def kobe(self) -> Planned:
        view, say = self.view, self.say

        def marks(stock: str, procedure: str) -> list[Mark]:
            x, y = kobe_path(view, procedure, stock)
            bars = [mark("bar", x[::2, -1], y[[1, 1], -1]), mark("bar", x[[1, 1], -1], y[::2, -1])]
            return [*bars, mark("line", x[1], y[1]), mark("dots", x[1, -1:], y[1, -1:], size=5)]

        axes = {"label": say("Spawning biomass / USR")}, {"label": say("Harvest rate / U_MSY")}
        for stock in self.stocks:
            if view.name in self.summary.scored and has_reference_points(view, stock):
                fixed = [
                    mark("zone", [-1e6, 1], [1, 1e6], colour="orange"),
                    mark("zone", [1, 1e6], [-1e6, 1], colour="blue"),
                    mark("level", [1], None, dash="5 4", label=say("USR")),
                    mark("level", [lrp_over_usr(view, stock)], None, dash="1.5 3", label=say("LRP")),
                    mark("level", None, [1], label=say("U_MSY")),
                ]
                yield chart("kobe", self.summary.labels[stock], *axes, fixed), partial(marks, stock)

    def worms(self) -> Planned:
        view, say, years = self.view, self.say, self.view.years[self.future]

        def marks(stock: str, procedure: str) -> list[Mark]:
            ssb = view.series("ssb", procedure, [stock])[:, self.future]
            ssb = np.maximum(ssb, max(ssb[:WORMS].max() / 1e4, 1e-9))
            low, median, high = np.quantile(ssb, [0.1, 0.5, 0.9], axis=0)
            return [
                mark("band", years, high, low, colour="grey", label=say("Middle 80%")),
                *(mark("line", years, each, width=1, label=say("Single futures")) for each in ssb[:WORMS]),
                mark("line", years, median, colour="black", label=say("Median")),
            ]

        for stock in self.stocks if view.data.sizes["replicate"] > 1 else []:
            title, up = self.summary.labels[stock], self.spawners | {"log": True}
            yield chart("worms", title, YEARS, up, self._references(stock), alone=True), partial(marks, stock)

    def indices(self) -> Planned:
        view, say = self.view, self.say
        surveys = tomllib.loads(json.loads(view.data.attrs["scenarios"])[view.name]).get("surveys", {})
        labels = {name: say.label(each.get("label") or name) for name, each in surveys.items()}

        def survey_marks(species: str, procedure: str) -> list[Mark]:
            truth = view.series("total_biomass", procedure, view.species[species])[:SAMPLES]
            seen = view.variable("index").sel(procedure=procedure, species=species)
            return self._slopes(slopes(truth, seen, "survey"), labels)

        def fleet_marks(procedure: str) -> list[Mark]:
            return self._slopes(slopes(*fishable_and_catch_rate(view, procedure), "fleet"), {})

        def planned(title: str, x: str, y: str) -> Chart:
            return chart("indices", title, {"label": x, "log": True}, {"label": y, "log": True}, [], alone=True)

        for species in view.species if view.data.sizes["survey"] else []:
            axes = (
                say("True biomass ({unit})", unit=self.summary.unit),
                say("Survey index ({unit})", unit=self.summary.unit),
            )
            yield planned(say.label(view.species_label(species)), *axes), partial(survey_marks, species)
        if "annual_catch_rate" in view.data:
            unit = view.data["annual_catch_rate"].attrs["units"].replace(" km-2", "/km²")
            axes = say("True fishable biomass ({unit})", unit=self.summary.unit), say("Catch rate ({unit})", unit=unit)
            yield planned(say("The fleet"), *axes), fleet_marks

    def convergence(self) -> Planned:
        summary, view = self.summary, self.view
        if view.data.sizes["replicate"] < 2:
            return
        scores, own = summary.scores.sel(model=view.name), summary.metrics[summary.metrics["model"] == view.name]
        criteria = list(zip(names(scores, "metric"), names(scores, "metric_stock"), strict=True))
        risk = summary.telling_metric() if view.name in summary.scored else own["metric"].iloc[0]
        catch = next(name for name in (summary.goal_name, *USUAL_GOALS.values()) if name in set(own["metric"]))

        def marks(metric: Metric, stock: str, procedure: str) -> list[Mark]:
            values = scores.values[names(scores, "procedure").index(procedure), :, criteria.index((metric.name, stock))]
            count, low, value, high = running_value(metric, values, 25)
            keep = count >= min(10, len(values) // 5)
            return [mark("band", count[keep], high[keep], low[keep]), mark("line", count[keep], value[keep])]

        across = {"label": self.say("Futures"), "whole": True}
        for row in own[own["metric"].isin([risk, catch])].drop_duplicates(["metric", "stock"]).itertuples():
            metric, stock = summary.definitions[str(row.metric)], str(row.stock)
            title, up = summary.labels.get(stock, self.say("All species")), metric_axis(summary, metric)
            yield chart("convergence", title, across, up, pass_mark(summary, metric)), partial(marks, metric, stock)

    def _through_time(
        self, name: str, stocks: list[str], first: float = -np.inf
    ) -> tuple[list[Mark], Callable[[str], list[Mark]]]:
        """The history, which the procedures share, and their projections, which join on to it."""
        view, years = self.view, self.view.years
        past, ahead = ~self.future & (years >= first), years >= view.start - 1
        history = view.series(name, view.working[0], stocks)[:, past]
        shared = middle_half(years[past], history, colour="black", label=self.say("History")) if past.any() else []
        return shared, lambda procedure: middle_half(years[ahead], view.series(name, procedure, stocks)[:, ahead])

    def _references(self, stock: str) -> list[Mark]:
        if not has_reference_points(self.view, stock):
            return []
        found = []
        for name, label, dash in (("usr", self.say("USR"), "5 4"), ("lrp", self.say("LRP"), "1.5 3")):
            level, look = (
                np.median(self.view.reference(name, stock), axis=0)[self.future],
                {"dash": dash, "label": label},
            )
            varying = mark("line", self.view.years[self.future], level, colour="grey", width=1, **look)
            found.append(varying if np.ptp(level) else mark("level", None, level[:1], **look))
        return found

    def _slopes(self, found: dict[str, Slope], labels: dict[str, str]) -> list[Mark]:
        marks, say = [], self.say
        for n, (name, fit) in enumerate(found.items()):
            colour, some = COLOURS[n % len(COLOURS)], np.unique(np.linspace(0, len(fit.x) - 1, MOST_DOTS).astype(int))
            label = say("{name}: slope {x}", name=labels.get(name) or say.label(name), x=say.number(f"{fit.slope:.2f}"))
            marks.append(mark("dots", fit.x[some], fit.y[some], colour=colour, size=1.5))
            marks.append(mark("line", fit.ends, fit.fitted, colour=colour, label=label))
        for fit in list(found.values())[:1]:
            marks.append(
                mark("line", fit.ends, fit.proportional, colour="grey", width=1, dash="5 4", label=say("Slope 1"))
            )
        return marks

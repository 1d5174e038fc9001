"""The report's charts of one model's futures, under each of its procedures."""

import json
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from spatial_redfish.figures import standard_charts
from spatial_redfish.figures.charts import YEARS, Chart, Mark, Planned, chart, mark, middle_half
from spatial_redfish.figures.plots.indices import SAMPLES, Slope, fishable_and_catch_rate, slopes
from spatial_redfish.figures.plots.trajectories import agents_variables
from spatial_redfish.figures.style import COLOURS
from spatial_redfish.results.model_view import ModelView
from spatial_redfish.results.scoring import USUAL_GOALS
from spatial_redfish.results.standings import Summary

RECENT_YEARS, MOST_DOTS = 10, 80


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

    def shares(self) -> Iterator[Planned]:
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

    def catch(self) -> Iterator[Planned]:
        up = {"label": self.say("Catch ({unit} a year)", unit=self.summary.unit), "zero": True}
        past, marks = self._through_time("catch", self.view.stocks, self.view.start - RECENT_YEARS)
        yield chart("effect", self.say("All species"), YEARS, up, past), marks

    def biomass(self) -> Iterator[Planned]:
        for stock in self.stocks:
            past, marks = self._through_time("ssb", [stock])
            title, up = self.summary.labels[stock], standard_charts.spawners_axis(self.view, self.say) | {"zero": True}
            levels = standard_charts.reference_points(self.view, stock, self.say)
            yield chart("biomass", title, YEARS, up, past + levels), marks

    def agents(self) -> Iterator[Planned]:
        for name in agents_variables(self.view.data):
            unit = self.view.data[name].attrs["units"]
            past, marks = self._through_time(name, self.view.stocks)
            title = self.say.label(name.replace("_", " ").capitalize())
            yield chart("agents", title, YEARS, {"label": "" if unit == "1" else unit, "zero": True}, past), marks

    def kobe(self) -> Iterator[Planned]:
        for stock in self.stocks:
            if self.view.name in self.summary.scored and standard_charts.has_reference_points(self.view, stock):
                yield standard_charts.kobe(self.view, stock, self.say)

    def worms(self) -> Iterator[Planned]:
        for stock in self.stocks if self.view.data.sizes["replicate"] > 1 else []:
            yield standard_charts.worms(self.view, stock, self.say)

    def indices(self) -> Iterator[Planned]:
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

    def convergence(self) -> Iterator[Planned]:
        summary, view = self.summary, self.view
        if view.data.sizes["replicate"] < 2:
            return
        own, fewest = summary.metrics[summary.metrics["model"] == view.name], min(10, view.data.sizes["replicate"] // 5)
        risk = summary.telling_metric() if view.name in summary.scored else own["metric"].iloc[0]
        catch = next(name for name in (summary.goal_name, *USUAL_GOALS.values()) if name in set(own["metric"]))
        for row in own[own["metric"].isin([risk, catch])].drop_duplicates(["metric", "stock"]).itertuples():
            metric, stock = summary.definitions[str(row.metric)], str(row.stock)
            yield standard_charts.convergence(view, metric, stock, self.say, 25, fewest)

    def _through_time(
        self, name: str, stocks: list[str], first: float = -np.inf
    ) -> tuple[list[Mark], Callable[[str], list[Mark]]]:
        """The history, which the procedures share, and their projections, which join on to it."""
        view, years = self.view, self.view.years
        past, ahead = ~self.future & (years >= first), years >= view.start - 1
        history = view.series(name, view.working[0], stocks)[:, past]
        shared = middle_half(years[past], history, colour="black", label=self.say("History")) if past.any() else []
        return shared, lambda procedure: middle_half(years[ahead], view.series(name, procedure, stocks)[:, ahead])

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

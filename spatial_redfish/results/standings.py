"""How each procedure stands against the objectives, over a study's models."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish.management.metrics import BIOMASS, SHARES, Metric
from spatial_redfish.results.metric_tables import best_case_table, metrics_table
from spatial_redfish.results.scoring import ALL_STOCKS, USUAL_GOALS
from spatial_redfish.results.stored_metrics import goal_of, metrics_of
from spatial_redfish.results.words import Words
from spatial_redfish.scenario.objectives import standard_metrics


@dataclass(frozen=True)
class Standing:
    """One procedure over a set of models."""

    procedure: str
    failed: bool
    """Whether it stopped with an error under any of them."""
    means: dict[str, float]
    """Of each metric that is not by stock, over the models."""
    goal: float
    """The mean of the metric that the study makes the most of."""
    worst: dict[tuple[str, str], float]
    """The worst value of each metric that has a pass mark, by metric and stock."""
    worst_error: dict[tuple[str, str], float]
    """The standard errors of those values."""
    shortfall: float
    """How far its worst miss is from the pass mark."""
    misses: pd.DataFrame
    """The rows of the metrics table whose objective it misses, furthest from the mark first."""
    close_call: bool
    """Whether two standard errors of simulation could change the outcome."""
    of_best_case: float
    """Its lowest share of the best case under any of the models; NaN without one."""

    @property
    def mean_catch(self) -> float:
        return next((self.means[name] for name in USUAL_GOALS.values() if name in self.means), np.nan)

    @property
    def outcome(self) -> str:
        return "error" if self.failed else "fails" if len(self.misses) else "passes"


class Summary:
    def __init__(self, study: xr.Dataset, language: str = "en") -> None:
        self.say = Words(language, json.loads(study.attrs.get("french", "{}")))
        self.study, self.metrics = study, metrics_table(study)
        self.definitions, self.goal_name = metrics_of(study), goal_of(study)
        self.best_cases = best_case_table(study) if "best_case" in study else None
        self.models: list[str] = study["model"].values.tolist()
        self.core: list[str] = study["model"].values[study["core"].values].tolist()
        self.labels = dict(
            zip(study["stock"].values.tolist(), map(self.say.label, study["stock_label"].values.tolist()), strict=True)
        )
        self.unit: str = self.say.label(study["catch"].attrs["units"])
        self.scored: list[str] = self.metrics.loc[self.metrics["passed"].notna(), "model"].unique().tolist()
        """The models that have pass marks."""
        self.judged = [model for model in self.scored if model in self.core] or self.scored
        """Those on which the verdict rests."""
        self.has_objectives = bool(self.scored)
        self._standings: dict[tuple[str, ...], list[Standing]] = {}
        self.all_failed = bool(study["failed"].all())

    @cached_property
    def scores(self) -> xr.DataArray:
        """Of each replicate, read once."""
        return self.study["score"].compute()

    @cached_property
    def model_labels(self) -> dict[str, str]:
        return self._labels("model", "scenarios")

    @cached_property
    def procedure_labels(self) -> dict[str, str]:
        return self._labels("procedure", "procedures")

    def _labels(self, axis: str, attribute: str) -> dict[str, str]:
        """By name, from the stored TOML. One without a label goes by its name, and names tell twins apart."""
        stored, found = json.loads(self.study.attrs.get(attribute, "{}")), {}
        for name in self.study[axis].values.tolist():
            line = re.match(r"format = \d+\n(label = .*)", stored.get(name, ""))
            label = tomllib.loads(line[1])["label"] if line else ""
            found[name] = self.say.label(label) if label else self.say("Each model's own") if name == "own" else name
        counts = Counter(found.values())
        return {name: label if counts[label] == 1 else f"{label} ({name})" for name, label in found.items()}

    def value(self, metric: Metric, value: float, digits: int = 0) -> str:
        """With its unit."""
        return f"{self.say.number(metric.text(value, digits))} {self.say.label(self.unit_of(metric))}".strip()

    def mark(self, metric: Metric) -> str:
        number = self.say.number(metric.mark_text.removeprefix("at most "))
        return self.say("at least {x}", x=number) if metric.better == "higher" else self.say("at most {x}", x=number)

    def groups(self) -> list[tuple[str, list[str]]]:
        """The titles and models of the score tables: a few models one by one, or many by their role."""
        scored = self.scored
        if len(scored) <= 3:
            return [(self.model_labels[model], [model]) for model in scored]
        core = [model for model in scored if model in self.core]
        others = [model for model in scored if model not in core]
        roles = (
            (self.say("Over {n} core models: average catch, worst risk", n=len(core)), core),
            (self.say("Over {n} other models: average catch, worst risk", n=len(others)), others),
        )
        return [each for each in roles if each[1]]

    @property
    def goal(self) -> Metric:
        return self.definitions[self.goal_name]

    def unit_of(self, metric: Metric) -> str:
        """Empty for a share, which is shown as a percentage."""
        return self.unit if metric.unit == BIOMASS else "" if metric.unit in SHARES else metric.unit

    def objectives(self, models: list[str]) -> dict[Metric, list[str]]:
        """The metrics that have a pass mark under any of these models, each with its stocks."""
        rows = self.metrics[self.metrics["model"].isin(models) & self.metrics["passed"].notna()]
        return {
            self.definitions[str(name)]: list(x.unique()) for name, x in rows.groupby("metric", sort=False)["stock"]
        }

    def telling_metric(self) -> str:
        """The one objective to plot: the healthy zone if all are standard, or else the one most often missed."""
        marked = [metric.name for metric in self.objectives(self.judged)]
        if "above_usr_after_10" in marked and set(marked) <= set(standard_metrics("mse")):
            return "above_usr_after_10"
        rows = self.metrics[self.metrics["model"].isin(self.judged) & self.metrics["passed"].notna()]
        margins = room(rows, self.definitions).replace(-np.inf, np.nan).groupby(rows["metric"], sort=False)
        return str(min(margins, key=lambda each: (-(each[1] < 0).sum(), each[1].fillna(np.inf).min()))[0])

    def standings(self, models: list[str]) -> list[Standing]:
        if (key := tuple(models)) not in self._standings:
            chosen = self.metrics[self.metrics["model"].isin(models)].groupby("procedure", sort=False)
            self._standings[key] = [self._standing(str(name), rows, models) for name, rows in chosen]
        return self._standings[key]

    def ranked(self) -> tuple[list[Standing], list[Standing]]:
        """The procedures that fish and pass, the best first; and those that fail, the nearest to passing first."""
        standings = self.standings(self.judged)
        safe = [each for each in standings if each.outcome == "passes" and each.mean_catch > 0]
        unsafe = [each for each in standings if each.outcome == "fails"]
        return sorted(safe, key=lambda each: -each.goal), sorted(unsafe, key=lambda each: each.shortfall)

    def _standing(self, procedure: str, rows: pd.DataFrame, models: list[str]) -> Standing:
        objectives = rows[rows["passed"].notna()]
        margin, cautious, hopeful = (room(objectives, self.definitions, errors) for errors in (0, 2, -2))
        worst = objectives.loc[margin.groupby([objectives["metric"], objectives["stock"]], sort=False).idxmin()]
        worst = worst.set_index(["metric", "stock"])
        together = rows[rows["stock"] == ALL_STOCKS].groupby("metric")["value"]
        means = together.agg(lambda values: values.mean(skipna=False)).to_dict()
        best = self.best_cases
        return Standing(
            procedure=procedure,
            failed=bool(self.study["failed"].sel(procedure=procedure, model=models).any()),
            means=means,
            goal=means.get(self.goal_name, np.nan),
            worst=worst["value"].to_dict(),
            worst_error=worst["standard_error"].to_dict(),
            shortfall=-min(margin, default=0),
            misses=objectives.loc[margin[margin < 0].sort_values().index],
            close_call=bool((hopeful >= 0).all() != (cautious >= 0).all()),
            of_best_case=np.nan
            if best is None
            else best[(best["procedure"] == procedure) & best["model"].isin(models)]["share"].min(),
        )

    def abundance_table(self, *, errors: bool = False) -> tuple[list[str], list[list[str]]]:
        """The headings and rows of a table of the models that are scored on abundance; no rows if there is none."""
        scored = self.metrics[self.metrics["metric"].isin(standard_metrics("abundance"))]
        stocks = scored.loc[scored["metric"] == "mean_abundance", "stock"].unique()
        pairs = [(("mean_abundance", stock), ("abundance_cv", stock)) for stock in stocks]
        pairs.append((("mean_catch_last_30", ALL_STOCKS), ("catch_cv", ALL_STOCKS)))
        several = scored["procedure"].nunique() > 1
        rows = []
        for (model, procedure), group in scored.groupby(["model", "procedure"], sort=False):
            value = group.set_index(["metric", "stock"])["value"].dropna().to_dict()
            cells = [f"{value[mean]:.1f} ({value[cv]:.0%})" if mean in value else "-" for mean, cv in pairs]
            if errors:
                error = group.set_index(["metric", "stock"])["standard_error"].dropna().to_dict()
                doubts = [f" ±{error[mean]:.1f}" if mean in error else "" for mean, _ in pairs]
                cells = [cell + doubt for cell, doubt in zip(cells, doubts, strict=True)]
            risks = [risk for (metric, _), risk in value.items() if metric == "extinction"]
            name = self.model_labels[str(model)] + f", {self.procedure_labels[str(procedure)]}" * several
            rows.append([name, *map(self.say.number, [*cells, f"{max(risks):.0%}" if risks else "-"])])
        return [self.say("Model"), *(self.labels[x] for x in stocks), self.say("Catch"), self.say("Extinct")], rows


def room(objectives: pd.DataFrame, definitions: Mapping[str, Metric], errors: float = 0) -> pd.Series:
    """For rows of the metrics table: how far each clears its pass mark, less so many standard errors."""
    found = pd.Series(-np.inf, objectives.index)  # a value that is missing cannot pass
    for name, rows in objectives.dropna(subset="value").groupby("metric"):
        metric = definitions[str(name)]
        found[rows.index] = metric.room(
            rows["value"] - metric.sign * errors * rows["standard_error"].fillna(0), metric.mark
        )
    return found

"""What a study found, in a short table and in plain words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish.management.metrics import ABUNDANCE, BY_NAME
from spatial_redfish.studies.answers import answer
from spatial_redfish.studies.scoring import ALL_STOCKS
from spatial_redfish.studies.tables import metrics_table


@dataclass(frozen=True)
class Standing:
    """One procedure over a set of models."""

    procedure: str
    mean_catch: float
    catch_variation: float
    worst: dict[tuple[str, str], float]
    """The lowest value of each stock objective, by metric and stock."""
    worst_error: dict[tuple[str, str], float]
    """The standard errors of those values."""
    misses: pd.DataFrame
    """The rows of the metrics table whose objective it misses, furthest from the mark first."""
    close_call: bool
    """Whether two standard errors of simulation could change the outcome."""

    def lowest(self, metric: str) -> float:
        """Over stocks."""
        return min((value for (name, _), value in self.worst.items() if name == metric), default=np.nan)

    @property
    def shortfall(self) -> float:
        """How far its worst miss is from the pass mark."""
        return max(((BY_NAME[name].objective or 0) - value for (name, _), value in self.worst.items()), default=0)

    @property
    def failed(self) -> bool:
        return bool(np.isnan(self.mean_catch))

    @property
    def outcome(self) -> str:
        return "error" if self.failed else "fails" if len(self.misses) else "passes"


class Summary:
    def __init__(self, study: xr.Dataset) -> None:
        self.study, self.metrics = study, metrics_table(study)
        self.models: list[str] = study["model"].values.tolist()
        self.core: list[str] = study["model"].values[study["core"].values].tolist()
        self.labels = dict(zip(study["stock"].values.tolist(), study["stock_label"].values.tolist(), strict=True))
        self.unit: str = study["catch"].attrs["units"]
        self.scored: list[str] = self.metrics.loc[self.metrics["passed"].notna(), "model"].unique().tolist()
        """The models that have pass marks."""
        self.judged = [model for model in self.scored if model in self.core] or self.scored
        """Those on which the verdict rests."""
        self.has_objectives = bool(self.scored)
        self.all_failed = bool(study["failed"].all())

    def groups(self) -> list[tuple[str, list[str]]]:
        """The titles and models of the score tables: a few models one by one, or many by their role."""
        scored = self.scored
        if len(scored) <= 3:
            return [(model, [model]) for model in scored]
        core = [model for model in scored if model in self.core]
        roles = (("core", core), ("other", [model for model in scored if model not in core]))
        return [
            (f"Over {len(models)} {role} models: mean catch, worst risk", models) for role, models in roles if models
        ]

    def standings(self, models: list[str]) -> list[Standing]:
        found = []
        for procedure, rows in self.metrics[self.metrics["model"].isin(models)].groupby("procedure", sort=False):
            objectives = rows[rows["passed"].notna()]
            margin = objectives["value"] - objectives["metric"].map(lambda name: BY_NAME[name].objective)
            margin, doubt = margin.astype(float), 2 * objectives["standard_error"].fillna(0)
            lowest = objectives["value"].fillna(np.inf).groupby([objectives["metric"], objectives["stock"]], sort=False)
            worst = objectives.loc[lowest.idxmin()].set_index(["metric", "stock"])
            values, errors = worst["value"].to_dict(), worst["standard_error"].to_dict()
            catch, variation = (
                rows.loc[rows["metric"] == name, "value"].mean(skipna=False)
                for name in ("mean_catch", "catch_variation")
            )
            misses = objectives.loc[margin[margin < 0].sort_values().index]
            close = bool((margin + doubt >= 0).all() != (margin - doubt >= 0).all())
            found.append(Standing(str(procedure), catch, variation, values, errors, misses, close))
        return found

    def abundance_table(self, *, errors: bool = False) -> tuple[list[str], list[list[str]]]:
        """The headings and rows of a table of the models that are scored on abundance; no rows if there is none."""
        scored = self.metrics[self.metrics["metric"].isin([metric.name for metric in ABUNDANCE])]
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
            name = f"{model}, {procedure}" if several else str(model)
            rows.append([name, *cells, f"{max(risks):.0%}" if risks else "-"])
        return ["Model", *(self.labels[stock] for stock in stocks), "Catch", "Extinct"], rows

    def verdict(self) -> list[str]:
        """The main finding, and then those that support it."""
        if self.all_failed:
            return ["Every procedure stopped with an error, so nothing was scored."]
        if not self.has_objectives:
            return ["This study has no pass marks: it compares abundance and catch.", *self._extremes()]
        standings, core = self.standings(self.judged), self.judged
        scope = f"under {_listed(core)}" if len(core) <= 3 else f"under all {len(core)} core models"
        fishing = [each for each in standings if each.mean_catch > 0]
        safe = sorted((each for each in fishing if each.outcome == "passes"), key=lambda each: -each.mean_catch)
        if len(standings) == 1 and not standings[0].failed:
            (only,) = standings
            result = "meets every" if only.outcome == "passes" else "does not meet every"
            catch = f"{only.mean_catch:.0f} {self.unit} a year"
            lines = [f"{only.procedure} {result} stock objective {scope}, with a mean catch of {catch}."]
        elif safe:
            lines = [
                f"{safe[0].procedure} gives the most catch, {safe[0].mean_catch:.0f} {self.unit} a year, "
                f"of the procedures that meet every stock objective {scope}."
            ]
            if safe[1:]:
                lines.append(f"Also safe, with less catch: {_listed([each.procedure for each in safe[1:]])}.")
        else:
            lines = [f"No procedure that fishes meets every stock objective {scope}."]
        unsafe = [each for each in standings if each.outcome == "fails"]
        nearest = sorted(unsafe, key=lambda each: each.shortfall)
        answers = answer(self.study, core, *([each.procedure for each in group] for group in (safe, nearest)))
        lines[1:1] = answers
        explained = 1 if answers else 4
        lines += [self._why(each) for each in unsafe[:explained]]
        if unsafe[explained:]:
            lines.append(f"Also missing an objective: {_listed([each.procedure for each in unsafe[explained:]])}.")
        if close := [each.procedure for each in standings if each.close_call]:
            lines.append(
                f"Within simulation error of a pass mark, so more replicates could change it: {_listed(close)}."
            )
        if safe and (others := [model for model in self.scored if model not in core]):
            best = next(each for each in self.standings(others) if each.procedure == safe[0].procedure)
            if missed := [model for model in others if model in set(best.misses["model"])]:
                where = _listed(missed) if len(missed) <= 4 else f"{len(missed)} of the {len(others)} others"
                lines.append(f"Outside the core models, {best.procedure} misses an objective under {where}.")
        lines += failed_fits(self.study)
        if broken := [each.procedure for each in standings if each.failed]:
            lines.append(f"Stopped with an error and not scored: {_listed(broken)}.")
        return lines

    def _extremes(self) -> list[str]:
        """Where the catch, and each stock, is largest and smallest."""
        means = self.metrics[self.metrics["metric"].isin(["mean_abundance", "mean_catch_last_30"])]
        several, lines = means["procedure"].nunique() > 1, []
        for stock, rows in means.dropna(subset="value").groupby("stock", sort=False):
            if len(rows) > 1:
                low, high = (
                    f"{row.value:.0f} ({row.model}{f', {row.procedure}' * several})"
                    for row in rows.sort_values("value", kind="stable").iloc[[0, -1]].itertuples()
                )
                name = self.labels.get(str(stock), "The catch")
                lines.append(f"{name} ranges from {low} to {high}, in units of {self.unit}.")
        return lines

    def _why(self, standing: Standing) -> str:
        worst = standing.misses.iloc[0]
        metric, failing = BY_NAME[worst["metric"]], set(standing.misses["model"])
        failed, passed = ([model for model in self.judged if (model in failing) == side] for side in (True, False))
        where = _listed(failed) if len(failed) <= 4 else f"{len(failed)} of the {len(self.judged)} models"
        contrast = f" but passes under {_listed(passed)}" if 0 < len(passed) <= 3 else ""
        return (
            f"{standing.procedure} fails under {where}{contrast}. Its worst miss: "
            f"{metric.label[0].lower()}{metric.label[1:]}, {percent(worst['value'], metric.objective)} "
            f"for {self.labels[worst['stock']]}, where {metric.objective:.0%} is needed."
        )


def percent(value: float, mark: float | None = None, digits: int = 0) -> str:
    """With as many more digits as it takes for a miss not to be rounded up to its pass mark."""
    while mark is not None and value < mark and round(value, digits + 2) >= mark and digits < 6:
        digits += 1
    return f"{value:.{digits}%}"


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def failed_fits(results: xr.Dataset) -> list[str]:
    """A line for each procedure of a run or a study that had to fall back on a failed assessment."""
    counts = results[["fits", "failed_fits"]]
    if "procedure" not in counts.dims:
        counts = counts.expand_dims(procedure=[results.attrs["procedure"]])
    totals = counts.sum([axis for axis in counts.dims if axis != "procedure"]).to_dataframe()
    return [
        f"{name}: {failed:,.0f} of {fits:,.0f} assessments failed ({failed / fits:.1%}), and it used its fallback."
        for name, fits, failed in totals[["fits", "failed_fits"]].itertuples()
        if failed
    ]

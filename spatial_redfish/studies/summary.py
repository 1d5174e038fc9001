"""What a study found, in a short table and in plain words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish.management.metrics import BY_NAME
from spatial_redfish.studies.tables import metrics_table


@dataclass(frozen=True)
class Standing:
    """One procedure over a set of models."""

    procedure: str
    mean_catch: float
    catch_variation: float
    worst: dict[tuple[str, str], float]
    """The lowest value of each stock objective, by metric and stock."""
    misses: pd.DataFrame
    """The rows of the metrics table whose objective it misses, furthest from the mark first."""
    close_call: bool
    """Whether two standard errors of simulation could change the outcome."""

    def lowest(self, metric: str) -> float:
        """Over stocks."""
        return min((value for (name, _), value in self.worst.items() if name == metric), default=np.nan)

    @property
    def failed(self) -> bool:
        return bool(np.isnan(self.mean_catch))

    @property
    def outcome(self) -> str:
        return "error" if self.failed else "fails" if len(self.misses) else "passes"


class Summary:
    def __init__(self, study: xr.Dataset) -> None:
        self.metrics = metrics_table(study)
        self.models: list[str] = study["model"].values.tolist()
        self.core: list[str] = study["model"].values[study["core"].values].tolist()
        self.labels = dict(zip(study["stock"].values.tolist(), study["stock_label"].values.tolist(), strict=True))
        self.unit: str = study["catch"].attrs["units"]
        self.has_objectives = bool(self.metrics["passed"].notna().any())

    def groups(self) -> list[tuple[str, list[str]]]:
        """The titles and models of the score tables: a few models one by one, or many by their role."""
        if len(self.models) <= 3:
            return [(model, [model]) for model in self.models]
        others = [model for model in self.models if model not in self.core]
        roles = (("core", self.core), ("other", others))
        return [
            (f"Over {len(models)} {role} models: mean catch, worst risk", models) for role, models in roles if models
        ]

    def standings(self, models: list[str]) -> list[Standing]:
        found = []
        for procedure, rows in self.metrics[self.metrics["model"].isin(models)].groupby("procedure", sort=False):
            objectives = rows[rows["passed"].notna()]
            margin = objectives["value"] - objectives["metric"].map(lambda name: BY_NAME[name].objective)
            margin, doubt = margin.astype(float), 2 * objectives["standard_error"].fillna(0)
            worst = objectives.groupby(["metric", "stock"], sort=False)["value"].min()
            catch, variation = (
                rows.loc[rows["metric"] == name, "value"].mean(skipna=False)
                for name in ("mean_catch", "catch_variation")
            )
            misses = objectives.loc[margin[margin < 0].sort_values().index]
            close = bool((margin + doubt >= 0).all() != (margin - doubt >= 0).all())
            found.append(Standing(str(procedure), catch, variation, worst.to_dict(), misses, close))
        return found

    def verdict(self) -> list[str]:
        """The main finding, and then those that support it."""
        standings = self.standings(self.core)
        if not self.has_objectives:
            return ["This study has no pass marks: it compares abundance and catch."]
        scope = f"under {_listed(self.core)}" if len(self.core) <= 3 else f"under all {len(self.core)} core models"
        fishing = [each for each in standings if each.mean_catch > 0]
        safe = sorted((each for each in fishing if each.outcome == "passes"), key=lambda each: -each.mean_catch)
        if safe:
            lines = [
                f"{safe[0].procedure} gives the most catch, {safe[0].mean_catch:.0f} {self.unit} a year, "
                f"of the procedures that meet every stock objective {scope}."
            ]
            if safe[1:]:
                lines.append(f"Also safe, with less catch: {_listed([each.procedure for each in safe[1:]])}.")
        else:
            lines = [f"No procedure that fishes meets every stock objective {scope}."]
        unsafe = [each for each in standings if each.outcome == "fails"]
        lines += [self._why(each) for each in unsafe[:4]]
        if unsafe[4:]:
            lines.append(f"Also missing an objective: {_listed([each.procedure for each in unsafe[4:]])}.")
        if close := [each.procedure for each in standings if each.close_call]:
            lines.append(
                f"Within simulation error of a pass mark, so more replicates could change it: {_listed(close)}."
            )
        if broken := [each.procedure for each in standings if each.failed]:
            lines.append(f"Stopped with an error and not scored: {_listed(broken)}.")
        return lines

    def _why(self, standing: Standing) -> str:
        worst = standing.misses.iloc[0]
        metric, failing = BY_NAME[worst["metric"]], set(standing.misses["model"])
        failed, passed = ([model for model in self.core if (model in failing) == side] for side in (True, False))
        contrast = f" but passes under {_listed(passed)}" if 0 < len(passed) <= 3 else ""
        return (
            f"{standing.procedure} fails under {_listed(failed)}{contrast}. Its worst miss: "
            f"{metric.label[0].lower()}{metric.label[1:]}, {worst['value']:.0%} for {self.labels[worst['stock']]}, "
            f"where {metric.objective:.0%} is needed."
        )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

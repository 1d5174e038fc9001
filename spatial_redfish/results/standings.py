"""How each procedure stands against the objectives, over a study's models."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish.management.metrics import ABUNDANCE, BY_NAME
from spatial_redfish.results.metric_tables import metrics_table
from spatial_redfish.results.scoring import ALL_STOCKS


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

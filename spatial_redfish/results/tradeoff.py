"""What each procedure gains and risks: the points of a trade-off."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from spatial_redfish.management.metrics import Metric
from spatial_redfish.results.standings import Summary


@dataclass(frozen=True)
class Case:
    label: str
    gain: float
    """The mean of the goal over the models."""
    risk: float
    """The worst value of the other metric, over the models and stocks."""
    outcome: Literal["passes", "fails", "unmarked"]


def usual_metrics(summary: Summary) -> tuple[Metric, Metric]:
    """The goal and the most telling objective; or, without pass marks, the catch and the abundance."""
    if summary.has_objectives:
        return summary.goal, summary.definitions[summary.telling_metric()]
    return summary.definitions["mean_catch_last_30"], summary.definitions["mean_abundance"]


def cases(summary: Summary, models: Sequence[str], gain: Metric, risk: Metric) -> list[Case]:
    """One for each procedure. Where there is only one, or there are no pass marks, the models stand apart too."""
    table, several = summary.metrics[summary.metrics["model"].isin(models)], summary.study.sizes["procedure"] > 1
    labels = {"model": summary.model_labels, "procedure": summary.procedure_labels}
    axes = ["model"] * (not several or not summary.has_objectives) + ["procedure"] * several
    by = [table[axis] for axis in axes]
    x, y = (table["value"][table["metric"] == each.name] for each in (gain, risk))
    gains = x.groupby(by, sort=False).mean()[x.notna().groupby(by, sort=False).all()]
    risks = risk.sign * (risk.sign * y).groupby(by).min().dropna()
    passed, found = table["passed"].dropna().astype(bool).groupby(by).all(), []
    for key in gains.index[gains.index.isin(risks.index)]:
        label = ", ".join(labels[axis][name] for axis, name in zip(axes, key if axes[1:] else [key], strict=True))
        found.append(
            Case(
                label, gains[key], risks[key], "unmarked" if key not in passed else "passes" if passed[key] else "fails"
            )
        )
    return found

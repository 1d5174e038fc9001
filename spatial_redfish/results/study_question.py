"""Answering a study's question: what a cause does to one procedure, and whether a new procedure does better."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from spatial_redfish.results.scoring import ALL_STOCKS
from spatial_redfish.scenario.study import Question

SAFETY = {
    "above_lrp_after_10": "above its limit reference point",
    "above_usr_after_10": "healthy",
    "below_u_msy": "fished below U_MSY",
}


class Scores:
    """Each replicate's scores. Procedures and models meet the same futures, so differences are paired."""

    def __init__(self, study: xr.Dataset) -> None:
        self.study, self.unit = study, study["catch"].attrs["units"]
        self.criteria = list(zip(study["metric"].values.tolist(), study["metric_stock"].values.tolist(), strict=True))

    def of(self, procedure: str, models: Sequence[str], metric: str, stock: str = ALL_STOCKS) -> np.ndarray:
        """(model, replicate)"""
        chosen = self.study["score"].sel(procedure=procedure, model=list(models))
        return chosen.isel(criterion=self.criteria.index((metric, stock))).values

    def stocks(self, metric: str) -> list[str]:
        return [stock for name, stock in self.criteria if name == metric]

    def lowest(self, procedure: str, models: Sequence[str], metric: str) -> float:
        """Over stocks and models."""
        return min(
            float(np.nanmin(self.of(procedure, models, metric, stock).mean(axis=1))) for stock in self.stocks(metric)
        )


def answer(study: xr.Dataset, core: Sequence[str], safe: Sequence[str], unsafe: Sequence[str]) -> list[str]:
    """Sentences for the verdict; none for a part whose models or procedures were not run.

    `safe` is in order of catch, and `unsafe` starts with the procedure that comes closest to passing.
    """
    if not study.attrs.get("question") or study.sizes["replicate"] < 2:
        return []
    question, scores = Question.model_validate_json(study.attrs["question"]), Scores(study)
    ran = set(study["model"].values)
    pairs = [pair for pair in zip(question.models, question.against, strict=False) if set(pair) <= ran]
    lines = []
    rival = next((name for name in (*safe, *unsafe) if name in question.established), None)
    if safe and rival and rival != safe[0]:
        role = (
            "the best established procedure that passes"
            if rival in safe
            else "the established procedure that comes closest to passing"
        )
        lines.append(_gain(scores, safe[0], rival, role, core))
    if (
        pairs
        and question.procedure in study["procedure"]
        and not study["failed"].sel(procedure=question.procedure).any()
    ):
        models, against = zip(*pairs, strict=True)
        lines.append(_risk(scores, question, models, against))
        if safe and safe[0] != question.procedure:
            lines.append(_lost_catch(scores, question, safe[0], models))
    return lines


def _gain(scores: Scores, best: str, rival: str, role: str, models: Sequence[str]) -> str:
    new, old = (scores.of(name, models, "mean_catch").mean(axis=0) for name in (best, rival))
    ratio = new.mean() / old.mean()
    margin = _margin(new - ratio * old) / old.mean()
    risks = ", ".join(
        f"{meaning} in {scores.lowest(best, models, metric):.1%} (against {scores.lowest(rival, models, metric):.1%})"
        for metric, meaning in SAFETY.items()
    )
    return (
        f"Against {rival}, {role}, that is {ratio - 1:+.0%} catch "
        f"(95% interval {ratio - 1 - margin:+.0%} to {ratio - 1 + margin:+.0%}), and more in {(new > old).mean():.0%} "
        f"of futures. At worst, a stock is {risks} of years. "
        "Intervals cover the luck of the simulation, not doubt about the models."
    )


def _risk(scores: Scores, question: Question, models: Sequence[str], against: Sequence[str]) -> str:
    parts = []
    for metric, fault in (
        ("below_u_msy", "is fished above U_MSY"),
        ("above_usr_after_10", "is out of the healthy zone"),
        ("above_lrp_after_10", "is below its limit reference point"),
    ):
        risks = {
            stock: [1 - scores.of(question.procedure, each, metric, stock).mean(axis=0) for each in (models, against)]
            for stock in scores.stocks(metric)
        }
        stock = max(risks, key=lambda name: risks[name][0].mean())
        (there, elsewhere), label = risks[stock], scores.study["stock_label"].sel(stock=stock).item()
        years = "later years" if "after" in metric else "years"
        parts.append(
            f"{label} {fault} in {there.mean():.0%} of {years}, against {elsewhere.mean():.0%} without it "
            f"(±{100 * _margin(there - elsewhere):.1f} points)"
        )
    return f"Under {question.procedure} with {question.cause}, {'; '.join(parts)}."


def _lost_catch(scores: Scores, question: Question, best: str, models: Sequence[str]) -> str:
    parts = []
    last = int(scores.study["year"][-1])
    for span, years in (("over the whole projection", None), (f"in {last - 9}–{last}", slice(last - 9, last))):
        own, other = (
            scores.of(name, models, "mean_catch").mean(axis=0)
            if years is None
            else scores.study["catch"]
            .sel(procedure=name, model=list(models), year=years)
            .sum("stock")
            .mean(["model", "year"])
            .values
            for name in (question.procedure, best)
        )
        size, way = abs((own - other).mean()), "more" if own.mean() > other.mean() else "less"
        parts.append(f"{size:.1f} ± {_margin(own - other):.1f} {scores.unit} a year {way} {span}")
    return f"With {question.cause}, {question.procedure} catches, against {best}, {', and '.join(parts)}."


def _margin(values: np.ndarray) -> float:
    """Half the 95% interval of a mean."""
    return float(1.96 * values.std(ddof=1) / np.sqrt(len(values)))

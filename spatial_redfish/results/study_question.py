"""Answering a study's question: what a cause does to one procedure, and whether a new procedure does better."""

from collections.abc import Sequence

import numpy as np

from spatial_redfish.results.scoring import ALL_STOCKS
from spatial_redfish.results.standings import Summary
from spatial_redfish.scenario.study import Question


class Scores:
    """Each replicate's scores. Procedures and models meet the same futures, so differences are paired."""

    def __init__(self, summary: Summary) -> None:
        self.summary, self.say, self.study = summary, summary.say, (study := summary.study)
        self.criteria = list(zip(study["metric"].values.tolist(), study["metric_stock"].values.tolist(), strict=True))

    def of(self, procedure: str, models: Sequence[str], metric: str, stock: str = ALL_STOCKS) -> np.ndarray:
        """(model, replicate)"""
        chosen = self.summary.scores.sel(procedure=procedure, model=list(models))
        return chosen.isel(criterion=self.criteria.index((metric, stock))).values

    def stocks(self, metric: str) -> list[str]:
        return [stock for name, stock in self.criteria if name == metric]

    def name(self, procedure: str) -> str:
        return self.say.quoted(self.summary.procedure_labels[procedure])


def answer(summary: Summary, safe: Sequence[str], unsafe: Sequence[str]) -> list[str]:
    """Its sentences; none for a part whose models or procedures were not run.

    `safe` is in order of catch, and `unsafe` starts with the procedure that comes closest to passing.
    """
    study = summary.study
    if not study.attrs.get("question") or study.sizes["replicate"] < 2:
        return []
    question, scores = Question.model_validate_json(study.attrs["question"]), Scores(summary)
    ran = set(study["model"].values)
    pairs = [pair for pair in zip(question.models, question.against, strict=False) if set(pair) <= ran]
    lines = []
    rival = next((name for name in (*safe, *unsafe) if name in question.established), None)
    if safe and rival and rival != safe[0]:
        lines.append(_gain(scores, safe[0], rival, summary.judged))
    if (
        pairs
        and question.procedure in study["procedure"]
        and not study["failed"].sel(procedure=question.procedure).any()
    ):
        models, against = zip(*pairs, strict=True)
        lines += _risks(scores, question, models, against)
        if safe and safe[0] != question.procedure:
            lines.append(_lost_catch(scores, question, safe[0], models))
    return lines


def _gain(scores: Scores, best: str, rival: str, models: Sequence[str]) -> str:
    new, old = (scores.of(name, models, "mean_catch").mean(axis=0) for name in (best, rival))
    ratio, say = new.mean() / old.mean(), scores.say
    margin = _margin(new - ratio * old) / old.mean()
    gain, low, high = (say.percent(ratio - 1 + each, "+.0%") for each in (0, -margin, margin))
    return say(
        "Against {rival}, the established procedure that does best on the objectives, {best} changes the catch by "
        "{gain} (95% interval {low} to {high}). It lands more in {share} of futures. The interval covers the luck of "
        "the simulation, not doubt about the models.",
        rival=scores.name(rival),
        best=scores.name(best),
        gain=gain,
        low=low,
        high=high,
        share=say.percent((new > old).mean()),
    )


def _risks(scores: Scores, question: Question, models: Sequence[str], against: Sequence[str]) -> list[str]:
    """For each objective by stock: the stock that does worst with the cause, and how it does without."""
    summary, say, lines = scores.summary, scores.say, []
    for metric, stocks in summary.objectives(list(models)).items():
        values = {
            stock: [scores.of(question.procedure, each, metric.name, stock).mean(axis=0) for each in (models, against)]
            for stock in stocks
        }
        stock = min(values, key=lambda name: metric.sign * values[name][0].mean())
        there, elsewhere = values[stock]
        if metric.by_stock and abs(np.mean(there - elsewhere)) > _margin(there - elsewhere):
            lines.append(
                say(
                    "Under {name}, {stock} scores {x} with {cause} and {y} without it, on {metric}.",
                    name=scores.name(question.procedure),
                    stock=summary.labels[stock],
                    x=summary.value(metric, there.mean()),
                    y=summary.value(metric, elsewhere.mean()),
                    cause=say.label(question.cause),
                    metric=say.quoted(say.label(metric.label)),
                )
            )
    return lines


def _lost_catch(scores: Scores, question: Question, best: str, models: Sequence[str]) -> str:
    own, other = (scores.of(name, models, "mean_catch").mean(axis=0) for name in (question.procedure, best))
    say = scores.say
    return say(
        "With {cause}, {name} lands {x} {unit} a year, against {y} for {best}.",
        cause=say.label(question.cause),
        name=scores.name(question.procedure),
        x=say.amount(own.mean()),
        y=say.amount(other.mean()),
        unit=scores.summary.unit,
        best=scores.name(best),
    )


def _margin(values: np.ndarray) -> float:
    """Half the 95% interval of a mean."""
    return float(1.96 * values.std(ddof=1) / np.sqrt(len(values)))

"""The report's first picture, and its charts of what the catch costs."""

from typing import Any

import numpy as np

from spatial_redfish.figures.charts import Chart, chart, mark, metric_axis, pass_mark
from spatial_redfish.management.metrics import SHARES, Metric
from spatial_redfish.results.standings import Summary
from spatial_redfish.results.tradeoff import Case, cases, usual_metrics

MOST_ROWS = 14


def headline(summary: Summary) -> dict[str, Any] | None:
    """Rows of a bar for the gain and a dot for the risk, in shares of their columns; None unless there are several."""
    if summary.all_failed:
        return None
    gain, risk = usual_metrics(summary)
    every = sorted(cases(summary, summary.judged or summary.models, gain, risk), key=lambda each: -each.gain)
    if len(every) < 2:
        return None
    shown, say = _fewer(every, risk), summary.say
    gains, risks = [0, *(each.gain for each in shown)], [risk.mark or 0, *(each.risk for each in shown)]

    def place(value: float, among: Any) -> float:
        return float((value - min(among)) / (np.ptp(among) or 1))

    rows = [
        {
            "case": each,
            "bar": sorted([place(0, gains), place(each.gain, gains)]),
            "gain": say.number(gain.text(each.gain)) if gain.unit in SHARES else say.amount(each.gain),
            "dot": place(each.risk, risks),
            "risk": say.number(risk.text(each.risk)),
        }
        for each in shown
    ]
    return {
        "rows": rows,
        "left_out": len(every) - len(shown),
        "gain": metric_axis(gain, summary.unit, say)["label"],
        "risk": metric_axis(risk, summary.unit, say)["label"],
        "origin": place(risks[0], risks),
        "needed": "" if risk.mark is None else summary.mark(risk),
        "higher": risk.better == "higher",
    }


def _fewer(every: list[Case], risk: Metric) -> list[Case]:
    """The best that passes, the riskiest, and others evenly spaced from the most catch to the least."""
    first = [*[each for each in every if each.outcome == "passes"][:1], min(every, key=lambda x: risk.sign * x.risk)]
    rest = [each for each in every if each not in first]
    places = np.linspace(0, len(rest) - 1, min(MOST_ROWS - len(every) + len(rest), len(rest))).round()
    return [each for each in every if each in first or rest.index(each) in places]


def tradeoff(summary: Summary) -> dict[str, Any] | None:
    """A view for the judged models together and for each model, with a chart for each objective."""
    if summary.all_failed:
        return None
    (gain, telling), say = usual_metrics(summary), summary.say
    together = summary.judged or summary.models
    scopes = [(say("All core models") if summary.scored else say("All models"), together)] * (len(together) > 1)
    if summary.study.sizes["procedure"] > 1:
        scopes += [(summary.model_labels[model], [model]) for model in summary.scored or summary.models]
    others = [each for each in summary.objectives(summary.scored) if each != telling]
    measures = [*others[:1], telling, *others[1:]] if len(others) == 1 else [telling, *others]
    if "catch_variation" in set(summary.metrics["metric"]) - {each.name for each in measures}:
        measures.append(summary.definitions["catch_variation"])
    views = []
    for label, models in scopes:
        found = {n: cases(summary, models, gain, each) for n, each in enumerate(measures)}
        if charts := [_chart(summary, x, gain, measures[n], n) for n, x in found.items() if len(x) > 1]:
            views.append({"label": label, "note": "", "charts": charts})
    return {"views": views, "measures": [say.label(each.label) for each in measures]} if views else None


def _chart(summary: Summary, found: list[Case], gain: Metric, risk: Metric, measure: int) -> Chart:
    say, marks = summary.say, pass_mark(risk, summary.say)
    looks: dict[str, dict[str, Any]] = {
        "passes": {"colour": "blue", "label": say("Meets every objective")},
        "fails": {"colour": "orange", "shape": "cross", "label": say("Misses at least one")},
        "unmarked": {"colour": "blue"},
    }
    for outcome, look in looks.items():
        if own := [each for each in found if each.outcome == outcome]:
            x, y, names = zip(*((each.gain, each.risk, each.label) for each in own), strict=True)
            marks.append(mark("dots", x, y, names=names, size=5, **look))
    up = metric_axis(risk, summary.unit, say) | {"reversed": risk.better == "lower"}
    return chart("tradeoff", "", metric_axis(gain, summary.unit, say), up, marks, measure=measure, tall=True)

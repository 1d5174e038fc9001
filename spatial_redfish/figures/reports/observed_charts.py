"""The report's charts of the observations that each model was fitted to."""

import json
from typing import Any

import numpy as np

from spatial_redfish.figures.charts import Chart, chart, mark
from spatial_redfish.results.standings import Summary
from spatial_redfish.results.words import Words

FEWEST_POINTS = 4


def observed_views(summary: Summary) -> list[dict[str, Any]]:
    """One for each model that has a stored fit."""
    say, views = summary.say, []
    for model, fits in json.loads(summary.study.attrs.get("observations", "{}")).items():
        if model not in summary.models:
            continue
        seen, low, high = (np.concatenate([fit[key] for fit in fits]) for key in ("observed", "lower", "upper"))
        inside = int(((low <= seen) & (seen <= high)).sum())
        note = say("{n} of its {all} observations lie inside the model's 90% band.", n=inside, all=len(seen))
        drawn = [fit for fit in fits if len(fit["years"]) >= FEWEST_POINTS] or fits
        drawn.sort(key=lambda fit: (not fit["unit"], bool(fit["species"]), -len(fit["years"])))
        if short := len(fits) - len(drawn):
            note += " " + say("Series too short to draw: {n}.", n=short)
        views.append({"label": summary.model_labels[model], "note": note, "charts": [_chart(x, say) for x in drawn]})
    return views


def _chart(fit: dict[str, Any], say: Words) -> Chart:
    years = fit["years"]
    title = [say.label(fit["survey"]), say.label(fit["species"]), say("large fish") * bool(fit["large"])]
    title += [f"{years[0]}–{years[-1]}"] * (not fit["unit"])
    quantity = say("Survey biomass ({unit})", unit=fit["unit"]) if fit["unit"] else say("Relative index")
    marks = [
        mark("band", years, fit["upper"], fit["lower"], colour="blue", label=say("Model's 90% band")),
        mark("line", years, fit["fitted"], colour="blue", label=say("Model")),
        mark("dots", years, fit["observed"], colour="black", size=2.8, label=say("Observed")),
    ]
    return chart("observed", ", ".join(filter(None, title)), {"whole": True}, {"label": quantity, "zero": True}, marks)

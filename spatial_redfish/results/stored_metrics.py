"""The definitions of the metrics that results were scored on."""

import json
from collections.abc import Sequence
from functools import cache

import xarray as xr

from spatial_redfish.errors import InputError
from spatial_redfish.management.metrics import Metric
from spatial_redfish.results.scoring import USUAL_GOALS, Scorecard
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.objectives import Objectives
from spatial_redfish.scenario.schema import Scenario

_FIRST_RELEASE = """reaches_lrp_by_10 reaches_usr_by_10 above_lrp_after_10 above_usr_after_10 below_u_msy mean_catch
catch_variation mean_catch_10_20 mean_catch_10_40 limit_40kt_by_10 years_limit_40kt above_last_landings
few_under_22cm_first_5 few_under_22cm_all few_under_25cm_first_5 few_under_25cm_all mostly_over_27cm_first_5
mostly_over_27cm_all stable_limit limit_variation_10_20 limit_variation_10_40"""
"""Results that store no definitions scored every stock on these, in this order, unless they scored abundance."""


def attributes(scorecards: Sequence[Scorecard]) -> dict[str, str]:
    """What results say about their metrics. A name must mean the same under every model."""
    found: dict[str, dict[str, object]] = {}
    for card in scorecards:
        for metric in card.metrics:
            own = metric.definition()
            first = found.setdefault(metric.name, own)
            for key in ("unit", "by_stock", "quantile", "pass_at_least", "pass_at_most", "better"):
                if first[key] != own[key]:
                    raise InputError(
                        f"models: the {key} of the metric '{metric.name}' differs under {card.scenario.name}. "
                        "Give the objectives once, for the whole study."
                    )
    goals = [card.goal for card in scorecards if any(metric.mark is not None for metric in card.metrics)]
    if len(set(goals)) > 1:
        raise InputError(
            f"models: their goals differ ({', '.join(dict.fromkeys(goals))}). Give one for the whole study."
        )
    return {"metrics": json.dumps(list(found.values())), "goal": (goals or [scorecards[0].goal])[0]}


def metrics_of(results: xr.Dataset) -> dict[str, Metric]:
    if "metrics" in results.attrs:
        return {each["name"]: Metric(score=None, **each) for each in json.loads(results.attrs["metrics"])}
    cards = (first_release_scorecard(load_scenario(name)) for name in ("om1", "fahrig"))
    return {metric.name: metric for card in cards for metric in card.metrics}


def goal_of(results: xr.Dataset) -> str:
    return str(results.attrs.get("goal", USUAL_GOALS["mse"]))


def first_release_scorecard(scenario: Scenario) -> Scorecard:
    objectives = _redfish_objectives()
    card = Scorecard.of(
        scenario.model_copy(update={"objectives": objectives if scenario.scoring == "mse" else Objectives()})
    )
    by_name = {metric.name: metric for metric in card.metrics}
    return (
        Scorecard(card.scenario, [by_name[name] for name in _FIRST_RELEASE.split()])
        if scenario.scoring == "mse"
        else card
    )


@cache
def _redfish_objectives() -> Objectives:
    return load_scenario("om1").objectives

"""The findings of the study `reopening` that its report does not give. All are simulated.

Usage: python validation/reopening.py [quota] [first_limit] [confirmation] [knowledge] [best_case]
"""

import sys
from itertools import permutations, product

import numpy as np
import pandas as pd

import spatial_redfish as sr
from spatial_redfish.scenario.study import load_study

STUDY = load_study("reopening")
MODELS = dict(zip(STUDY.settings.models, STUDY.core, strict=True))
OPTIONS = {"replicates": STUDY.settings.replicates, "seed": STUDY.settings.seed, "workers": 2}
RISK = STUDY.settings.objectives.metrics["pushed_below_lrp"].pass_at_most
LEFT = STUDY.settings.objectives.metrics["spawners_left"].pass_at_least
OURS = "deep-brake"
STORIES = {"died": ["died", "died-lean", "small-poor", "small-mixed"], "left": ["left", "left-lean"], "either": MODELS}
RATES, BRAKES = (0.4, 0.7, 1, 1.5, 2.3, 3.5), (0.7, 1, 1.4)
"""Multiples of our rule's harvest rate, and of the indices below which it slows."""
WEIGHTS = [(0.4, 0), (1, 0), (0.3, 0.3), (1, 1)]
"""Ways to use the Unit 2 survey: its weight in the index that is harvested, and in the one that slows the fishery."""
UNIT_2 = 2
"""About how much more that survey sees than Unit 1's. It only centres the search."""


def scores(study) -> pd.DataFrame:
    """By procedure and model, for the stock that fares worst."""
    table = sr.metrics_table(study).groupby(["metric", "procedure", "model"])["value"]
    most, least = table.max(), table.min()
    return pd.DataFrame(
        {"risk": most["pushed_below_lrp"], "left": least["spawners_left"], "catch": most["median_catch"]}
    )


def quotas_until(last_year: int):
    def rule(seen: sr.Observations) -> sr.Decision:
        return sr.Decision(by_unit={1: 60, 2: 8.5} if seen.year <= last_year else {1: 0, 2: 0})

    return rule


def quota() -> None:
    spells = {f"to {year}": quotas_until(year) for year in range(2027, 2035)}
    kept = {name: name for name in ("no-fishing", "quotas", "quotas-at-uptake")}
    study = sr.evaluate(MODELS, kept | spells, **OPTIONS)
    print("The risk with the quotas caught for some years, and the fishery then shut:")
    print(scores(study)["risk"].unstack().round(3))
    below = (study["ssb"] < study["lrp"]).sel(year=slice(2027, None))
    chance = (below & ~below.sel(procedure="no-fishing", drop=True)).mean("replicate").max("stock")
    print("The first year in which the chance that fishing has pushed a stock below its limit passes the mark:")
    print(chance["year"].where(chance > RISK).min("year").sel(procedure=list(kept)[1:]).to_pandas().T)


def first_limit() -> None:
    limits = sr.evaluate(MODELS, [OURS, "calm-brake", "half-m"], **OPTIONS)["catch_limit"]
    print("Limits over all models:")
    chosen = limits.sel(year=[2027, 2030, 2035]).quantile([0.05, 0.5, 0.95], ["model", "replicate"])
    print(chosen.to_series().unstack("quantile").round())
    print("The median for 2027:", limits.sel(year=2027).median("replicate").to_pandas().round(), sep="\n")


def confirmation() -> None:
    """Our rules on fresh futures: as they stand, and with each assumption that they lean on weakened from 2027."""
    rules = [f"{season}_{age}" for season in ("summer", "winter") for age in ("adults", "juveniles")]
    stocks, half_gap = MODELS["gulf-2026"].stocks, {}
    for rule, (name, other) in product(rules, permutations(("mentella", "fasciatus"))):
        own, theirs = (stocks[each].movement[rule].depth for each in (name, other))
        half_gap[f"stocks.{name}.movement.{rule}.depth"] = own + (theirs - own) / 4
    cases = {
        "as they stand": {},
        "half of the gap between the species' depths": {"set": half_gap},
        "indices a tenth higher": {"multiply": {"surveys.unit1_22cm.species.*.catchability": 1.1}},
    }
    for label, change in cases.items():
        overrides = {"changes.weakened": {"years": [2027, 9999], **change}}
        models = {name: sr.load_scenario(model, overrides) for name, model in MODELS.items()}
        found = scores(sr.evaluate(models, ["brake", OURS, "calm-brake"], **OPTIONS | {"replicates": 1000, "seed": 79}))
        print(label, found.groupby("procedure").agg({"risk": "max", "catch": "mean"}).round(3), sep="\n")


def variant(rate: float, brake: float, harvested: float, watched: float):
    """Our rule with other constants, and with some weight on the Unit 2 survey."""
    ours = STUDY.procedure(OURS)[1]

    def rule(seen: sr.Observations) -> sr.Decision:
        first, second = (
            np.exp(np.nanmean(np.log(seen.index(name, large=True)[:, -ours.recent_years :] + 1e-12), axis=1))
            for name in ("unit1_22cm", "unit2_22cm")
        )
        index, status = ((first + weight * second) / (1 + weight * UNIT_2) for weight in (harvested, watched))
        status = (status / [brake * ours.slow_below[species] for species in seen.species]).min(axis=1)
        share = np.clip((status - ours.stop_at) / (1 - ours.stop_at), 0, 1)
        limit = rate * ours.harvest_rate * share * index.sum(axis=1)
        return sr.Decision(limit=limit, closures=list(ours.closures.values()))

    return sr.load_procedure(rule, {"data_lag": ours.data_lag})


def curves(weights: list[tuple[float, float]], every: int = 2) -> pd.DataFrame:
    """The scores in every model, a row for each variant of our rule, interpolated between the rates that were run."""
    models = {name: sr.load_scenario(model, {"surveys.unit2_22cm.every": every}) for name, model in MODELS.items()}
    fine, found = np.geomspace(RATES[0], RATES[-1], 300), {}
    for weight, brake in product(weights, BRAKES):
        rules = {str(rate): variant(rate, brake, *weight) for rate in RATES}
        grid = scores(sr.evaluate(models, rules, **OPTIONS | {"seed": 11})).unstack().loc[list(rules)]
        found[(*weight, brake)] = pd.DataFrame({key: np.interp(fine, RATES, x) for key, x in grid.items()}, fine)
    return pd.concat(found, names=["harvested", "watched", "brake", "rate"])


def at_the_mark(variants: pd.DataFrame, believed: list[str]) -> pd.Series:
    """The variant that catches most while it is just safe in the models that are believed."""
    safe = (variants["risk"][believed] <= RISK).all(axis=1) & (variants["left"][believed] >= LEFT).all(axis=1)
    return variants.loc[variants["catch"][believed][safe].mean(axis=1).idxmax()]


def knowledge() -> None:
    """This searches among rules, so it uses the seed of the tuning."""
    alone = curves([(0, 0)])
    uses = {"not used": alone, "every second year": curves(WEIGHTS), "every year": curves(WEIGHTS, 1)}
    for story, models in STORIES.items():
        best = at_the_mark(pd.concat([alone, uses["every second year"]]), list(models))
        print(f"Tuned for '{story}', {np.round(best.name, 2)}:", best.unstack(0).round(3), sep="\n")
    for use, variants in uses.items():
        best = at_the_mark(variants, list(MODELS))
        print(f"Unit 2 survey {use}, {np.round(best.name, 2)}: {best['catch'].mean():.1f} kt at the same risk")
        print(best["catch"].round(1).to_dict())


def best_case() -> None:
    table = sr.best_case_table(sr.evaluate(MODELS, [OURS, "calm-brake"], best_case=True, **OPTIONS))
    print(table.round(2).to_string(index=False))


if __name__ == "__main__":
    pd.set_option("display.width", 160, "display.max_columns", 20)
    for finding in (quota, first_limit, confirmation, knowledge, best_case):
        if finding.__name__ in sys.argv[1:] or not sys.argv[1:]:
            finding()

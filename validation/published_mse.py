"""Set our results beside each finding of McAllister et al. 2021, and print the table.

Usage: python validation/published_mse.py DIR, where DIR holds the results of `spatial-redfish mse published`.
"""

import re
import sys
from collections.abc import Iterator

import pandas as pd
import xarray as xr

import spatial_redfish as sr
from spatial_redfish.scenario.procedures import Procedure

CAPPED = [f"mp{n}" for n in (1, 4, 6, 8, 14, 16, 17, 18, 19, 22, 24, 34, 40)]
UNCAPPED = [f"mp{n}" for n in (12, 20, 25, 26, 27, 29, 43, 44, 45)]
FAIL_UNDER_OM10 = {f"mp{n}" for n in (20, 25, 26, 27, 45)}
BY_SPECIES = {"mp46": ("mp43", 984), "mp47": ("mp44", 982), "mp48": ("mp45", 1124)}
Finding = tuple[str, str, bool]
"""What the paper says, what we find, and whether they agree."""


def numbered(names: object) -> str:
    ordered = sorted(set(names), key=lambda name: (int(re.sub(r"\D", "", name)), name))
    return ", ".join(name[2:] for name in ordered) or "none"


def biomass_objectives(scores: pd.DataFrame, core: list[str]) -> Iterator[Finding]:
    scores = scores[scores.procedure.isin(CAPPED + UNCAPPED)]
    for role, among in (("core", scores.model.isin(core)), ("other", ~scores.model.isin(core))):
        for stock in ("mentella", "fasciatus"):
            for point in ("lrp", "usr"):
                rows = scores[among & (scores.stock == stock) & scores.metric.str.contains(point)]
                passed = rows.groupby(["model", "procedure"]).passed.all()
                ours = f"{passed.sum()} of {len(passed)} pairs pass; the lowest value is {rows.value.min():.0%}"
                yield f"All meet the {point.upper()} objectives for *S. {stock}* ({role} models)", ours, passed.all()


def without_fishing(replicates: int) -> Iterator[Finding]:
    """If no catch at all cannot meet an objective, the procedures are not why it is missed."""
    scores = sr.metrics_table(sr.evaluate(["om3", "om8"], "no-fishing", replicates=replicates))
    for row in scores.query("stock == 'fasciatus' and metric == 'above_usr_after_10'").itertuples():
        claim = f"So no fishing at all must keep *S. fasciatus* in the healthy zone under OM {row.model[2:]}"
        yield claim, f"In {row.value:.0%} of later years", row.passed


def harvest_rates(scores: pd.DataFrame, core: list[str]) -> Iterator[Finding]:
    rates = scores[(scores.metric == "below_u_msy") & scores.procedure.isin(CAPPED + UNCAPPED)]

    def failing(*models: str) -> set[str]:
        return set(rates[rates.model.isin(models) & ~rates.passed].procedure)

    om10, om14a = failing("om10"), failing("om14a")
    yield "MPs 20, 25–27 and 45 fail on U_MSY under OM 10", f"Failing: {numbered(om10)}", om10 >= FAIL_UNDER_OM10
    yield "No other procedure fails there", f"Others: {numbered(om10 - FAIL_UNDER_OM10)}", om10 <= FAIL_UNDER_OM10
    values = rates[(rates.model == "om10") & (rates.stock == "fasciatus")].set_index("procedure").value
    five, rest = values[list(FAIL_UNDER_OM10)], values.drop(list(FAIL_UNDER_OM10))
    ours = f"{five.min():.0%}–{five.max():.0%} of years below U_MSY; the others {rest.min():.0%}–{rest.max():.0%}"
    yield "Those five do worst there", ours, five.max() <= rest.min()
    others = [model for model in core if model != "om10"]
    ours = "; ".join(f"{model}: {numbered(failing(model))}" for model in others if failing(model)) or "None fails"
    yield "None fails on U_MSY under another core model", ours, not failing(*others)
    expected = FAIL_UNDER_OM10 | {"mp14", "mp19"}
    yield "Those five, and MPs 14 and 19, fail under OM 14a", f"Failing: {numbered(om14a)}", om14a >= expected


def capped_and_uncapped(study: xr.Dataset, scores: pd.DataFrame) -> Iterator[Finding]:
    base = scores[(scores.model == "om1") & (scores.stock == "all")].pivot(
        index="procedure", columns="metric", values="value"
    )
    for claim, metric, form, uncapped_higher in (
        ("Uncapped procedures catch more", "mean_catch_10_40", "{:.1f} kt", True),
        ("Capped ones vary less", "limit_variation_10_40", "{:.1%}", True),
        ("Capped ones have more stable years", "stable_limit", "{:.0%}", False),
        ("Capped ones have more years with a 40 kt limit", "years_limit_40kt", "{:.1f}", False),
        ("Capped ones have more years with few small fish", "few_under_22cm_all", "{:.1%}", False),
    ):
        capped, uncapped = base.loc[CAPPED, metric].mean(), base.loc[UNCAPPED, metric].mean()
        ours = f"Capped {form.format(capped)}, uncapped {form.format(uncapped)}"
        yield f"{claim} (OM 1)", ours, (uncapped > capped) == uncapped_higher
    catch = base.mean_catch_10_40
    caps = catch[["mp1", "mp17", "mp8"]]
    yield (
        "Catch rises with the cap",
        "40, 80, 120 kt: " + ", ".join(f"{x:.1f}" for x in caps),
        caps.is_monotonic_increasing,
    )
    shift = catch[["mp4", "mp1", "mp24"]]
    yield (
        "The start year hardly matters",
        "2018, 2020, 2022: " + ", ".join(f"{x:.1f}" for x in shift),
        shift.max() < 1.05 * shift.min(),
    )
    own = study.score.sel(model="om1", procedure=UNCAPPED).set_xindex("metric")
    early, late = (own.sel(metric=name) for name in ("mean_catch_10_20", "mean_catch_10_40"))
    for kind in ("median", "mean"):
        first, second = (float(getattr(each, kind)()) for each in (late, early))
        claim = f"Uncapped catch is lower over years 10–40 than 10–20 ({kind}s)"
        yield claim, f"{first:.1f} against {second:.1f} kt", first < second
    by_model = scores[scores.metric == "mean_catch_10_40"].groupby("model").value.mean()
    ours = f"{by_model['om9']:.1f} against {by_model['om1']:.1f} kt"
    yield "Catch is higher with parametric recruitment", ours, by_model["om9"] > by_model["om1"]


def small_fish(replicates: int) -> Iterator[Finding]:
    for reading, first_age, length in (
        ("as shipped: nothing vulnerable through age 7, fish under 21.5 cm", 8, 22),
        ("age 7 vulnerable", 7, 22),
        ("age 7 vulnerable, and the 22 cm class counted", 7, 23),
    ):
        rule = Procedure(rule="constant", limit=2.838, small_fish={"length": length})
        overrides = {"fleets.*.retention.*.first_age": first_age, "time.last_year": 2021}
        run = sr.simulate("om1", procedure=rule, replicates=replicates, overrides=overrides)
        shut = (run.landings.sel(year=[2018, 2019]) == 0).mean("replicate").values
        claim = f"The small-fish protocol is always triggered in 2018 and 2019 ({reading})"
        yield claim, f"In {shut[0]:.1%} and {shut[1]:.1%} of replicates", shut.min() >= 0.95
        if first_age == 8:
            shares = run.share_below.sel(length=25, year=range(2018, 2022)).mean("replicate").values
            yield (
                "20% of the catch is under 25 cm in 2018–21",
                ", ".join(f"{x:.0%}" for x in shares),
                abs(shares.mean() - 0.2) < 0.05,
            )


def limits_by_species(study: xr.Dataset, scores: pd.DataFrame, core: list[str]) -> Iterator[Finding]:
    limits = study.catch_limit.sel(model="om1", year=slice(2022, None)).mean("replicate")
    for split, (combined, published) in BY_SPECIES.items():
        ratio = limits.sel(procedure=split) / limits.sel(procedure=combined)
        gain = float((limits.sel(procedure=split) - limits.sel(procedure=combined)).sum())
        ours = f"{float(ratio.min()):.2f}–{float(ratio.max()):.2f} times; {gain:,.0f} kt"
        claim = f"MP {split[2:]} gains 1.4–2.0 times on MP {combined[2:]}, and {published:,} kt in all"
        yield claim, ours, 1.4 <= ratio.mean() <= 2 and abs(gain / published - 1) < 0.25
    missed = scores[scores.procedure.isin(BY_SPECIES) & scores.model.isin(core) & ~scores.passed.fillna(True)]
    ours = (
        f"MPs {numbered(missed.procedure)} miss one under OMs {numbered(missed.model)}" if len(missed) else "All pass"
    )
    yield "MPs 46–48 meet every stock objective under the core models", ours, missed.empty


def findings(study: xr.Dataset) -> list[Finding]:
    scores, core = sr.metrics_table(study), study.model.values[study.core.values].tolist()
    return [
        *biomass_objectives(scores, core),
        *without_fishing(study.attrs["replicates"]),
        *harvest_rates(scores, core),
        *capped_and_uncapped(study, scores),
        *small_fish(study.attrs["replicates"]),
        *limits_by_species(study, scores, core),
    ]


def table(rows: list[Finding]) -> str:
    lines = [f"| {claim} | {ours} | {'agrees' if agrees else '**miss**'} |" for claim, ours, agrees in rows]
    return "\n".join(["| The paper | Ours | |", "|---|---|---|", *lines])


if __name__ == "__main__":
    print(table(rows := findings(sr.open_results(sys.argv[1]))))
    print(f"\nWe miss {sum(not agrees for *_, agrees in rows)} of {len(rows)}.")

"""Remakes the figures and the picture in docs/contraction.md.

python validation/contraction.py                 the size and power of the tests
python validation/contraction.py DATA_FOLDER     the finding on the real tows
"""

import re
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from spatial_redfish import Table, assess_contraction, read_tows
from spatial_redfish.contraction.hypothesis_tests import TESTS
from spatial_redfish.contraction.power import YEARS, Sea, engine_surveys, partly_covered, rejection_rates
from spatial_redfish.contraction.trend import fit_trend
from spatial_redfish.figures.reports.contraction_report import map_abundance
from spatial_redfish.figures.style import GREY, label, look, panels

PAGE = Path(__file__).parents[1] / "docs" / "contraction.md"
SIZE_REPLICATES, POWER_REPLICATES = 500, 100
USUAL = {"years": YEARS, "tows": 185}
VARIED = {"years": (15, YEARS, 45), "tows": (120, 185, 550)}
STRENGTHS = {"between": (0, 0.1, 0.2, 0.4, 0.95), "inside": (0, 0.06, 0.12, 0.24)}
LABELS = {name: each[0] for name, each in TESTS.items()} | {"verdict": "Verdict of contraction"}


def rewrite(name: str, text: str) -> None:
    print(text, end="\n\n", flush=True)
    before, after = re.split(f"<!-- {name} -->.*?<!-- end -->", PAGE.read_text("utf-8"), flags=re.DOTALL)
    PAGE.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- end -->{after}", "utf-8")


def markdown(rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]])


def size() -> str:
    sea = Sea.of("gulf-static", SIZE_REPLICATES).scaling()
    nulls = {"4 strata": sea, "4 strata, drift": sea.drifting(), "56 strata": sea.basin()}
    nulls["56 strata, drift"] = sea.basin().drifting()
    rates = {name: 100 * rejection_rates(each.surveys()) for name, each in nulls.items()}
    for name in ("4 strata", "56 strata"):
        rates[f"{name}, gaps"] = 100 * rejection_rates(partly_covered(nulls[name].surveys()))
    tested = pd.concat(rates.values()).drop("verdict").test.round(1)
    rates["`gulf-static+tows`"] = 100 * rejection_rates(engine_surveys("gulf-static", SIZE_REPLICATES))
    rows = [["Rejections at 5%, % (naive regression)", *rates]]
    for name, title in LABELS.items():
        found = (each.loc[name] for each in rates.values())
        rows.append([title, *(f"{each.test:.1f}" + f" ({each.naive:.0f})" * (name in TESTS) for each in found)])
    return (
        f"{markdown(rows)}\n\nOf the {len(tested)} rates under the six nulls, {tested.between(3, 8).sum()} are within "
        f"the target of 3–8%, {(tested < 3).sum()} are below it and {(tested > 8).sum()} above. They run from "
        f"{tested.min():.1f}% to {tested.max():.1f}%, each with a standard error of about one point."
    )


def partial_index() -> str:
    surveys = Sea.of("gulf-static", SIZE_REPLICATES).scaling().drifting().surveys()
    rates = 100 * rejection_rates((tows, replace(units, other=units.other / 10)) for tows, units in surveys).test
    return (
        f"With 4 strata, drift, and an index that sees a tenth of Unit 2, the ratio test rejects in "
        f"{rates['unit_ratio']:.1f}% and the verdict finds contraction in {rates['verdict']:.1f}%."
    )


@cache
def world(kind: str, strength: float) -> Sea:
    if kind == "inside":
        return world("between", 0).scaling().basin(strength)
    return Sea.of("gulf-published", POWER_REPLICATES, years=max(VARIED["years"]), strength=strength)


@cache
def power(kind: str, strength: float, years: int, tows: int, every: int) -> pd.Series:
    return 100 * rejection_rates(world(kind, strength).surveys(years=years, tows=tows, other_every=every)).test


def curve(kind: str, varied: str, every: int) -> pd.DataFrame:
    usual = {"strength": STRENGTHS[kind][2], **USUAL}
    values = STRENGTHS[kind] if varied == "strength" else VARIED[varied]
    return pd.DataFrame({each: power(kind, *(usual | {varied: each}).values(), every) for each in values}).T


def power_curves() -> str:
    across = {"strength": "Strength", "years": "Years from 1990", "tows": "Tows in each survey"}
    with panels(2, 3, height=3.1, sharey=True) as (figure, axes):
        for (top, bottom), (varied, title) in zip(axes.T, across.items(), strict=True):
            for n, (every, name) in enumerate({2: "Unit 2 every second year", 1: "Unit 2 every year"}.items()):
                top.plot(curve("between", varied, every)["unit_ratio"], **look(n, label=name))
            for n, name in enumerate(("local", "gini", "area_95", "effective_area", "occupancy")):
                bottom.plot(curve("inside", varied, 2)[name], **look(n + 2, label=LABELS[name]))
            for ax, kind in ((top, "Between the Units: the ratio test"), (bottom, "Inside Unit 1")):
                label(ax, kind, title, "Simulated surveys that reject, %" * (varied == "strength"))
                ax.axhline(5, color=GREY, linestyle=":", linewidth=1)
                ax.set_ylim(0, 102)
        for ax, place in zip(axes[:, 1], ("upper", "lower"), strict=True):
            figure.legend(*ax.get_legend_handles_labels(), loc=f"outside {place} center", ncols=5)
        figure.savefig(PAGE.parent / "pictures" / "contraction-power.png", dpi=90)
    rows = [["Power of the ratio test, %, at strength", *map(str, STRENGTHS["between"])]]
    for every, name in {2: "Unit 2 every second year", 1: "Unit 2 every year"}.items():
        rows.append([name, *(f"{each:.0f}" for each in curve("between", "strength", every)["unit_ratio"])])
    return markdown(rows)


def real(folder: Path) -> str:
    survey = read_tows(folder / "unit1_survey_tows_1990_2018.csv", strata=folder / "unit1_survey_strata.csv")
    other = {"other_index": folder / "nl_survey_biomass_3ps_3lno.csv", "other_series": "3Ps"}
    finding = assess_contraction(survey, **other)
    map_abundance(finding).savefig(PAGE.parent / "pictures" / "contraction-maps.png", dpi=90)
    tests = assess_contraction(survey, years=(1990, 2017)).to_dict()["tests"]
    early = assess_contraction(survey, years=(1990, 2013), **other)
    ratio = early.rows()[-1]
    both = finding.outcomes["unit_ratio"]
    direct = fit_trend(both.years, both.log_abundance, -np.log1p(np.exp(-both.observed)), series=both.years > 1995)
    print(
        f"{markdown(finding.rows())}\n",
        f"Over 1990–2013 alone, before the 2011 cohort fills the Gulf, the verdict on contraction is "
        f'"{early.verdict()["contracting"].answer}" (the ratio\'s slope: {ratio[2]}).\n',
        f"The exponent depends on the method, because Unit 1's share levels off near 1. Regressing that share directly "
        f"gives {1 + direct.slope:.2f} ± {direct.reach():.2f} (p {direct.p_value:.2f}).\n",
        f"Over 1990–2017 the naive regression of occupancy has R² {tests['occupancy']['naive_r2']:.2f} and p "
        f"{tests['occupancy']['naive_p_value']:.3f}; McAllister et al. have 0.31 and 0.002 for fish of 22 cm and up. "
        f"That of the area holding 95% has R² {tests['area_95']['naive_r2_by_tow']:.2f} when each tow is a place, "
        f"and {tests['area_95']['naive_r2']:.2f} when each stratum is.",
        sep="\n",
    )
    return "\n".join(f"- **{x.question} {x.answer.capitalize()}.** {x.reason}" for x in finding.verdict().values())


def maritimes(folder: Path) -> str:
    rows = [["Summer tows of one gear, 1982–2023", "Tows", "Contracting?", "Could the survey tell?"]]
    for name, strata in {"The 4V shelf, in Unit 2": "440..452", "The 4V and 4W shelf": "440..466"}.items():
        where = ["season=summer", "gear=Western IIA", "year>=1982", f"stratum={strata}"]
        tows = Table(folder / "maritimes_survey_tows_4vw_1970_2025.csv", where=where)
        survey = read_tows(tows, strata=folder / "maritimes_survey_strata.csv", wing_spread="41 ft")
        verdict = assess_contraction(survey).verdict()
        answers = (verdict[each].answer.capitalize() for each in ("contracting", "could_tell"))
        rows.append([f"{name} (strata {strata.replace('..', '–')})", f"{len(survey.tows):,}", *answers])
    return markdown(rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        rewrite("real", real(Path(sys.argv[1])))
        rewrite("maritimes", maritimes(Path(sys.argv[1])))
    else:
        rewrite("size", size())
        print(partial_index())
        print(power_curves())

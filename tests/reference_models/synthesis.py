"""A small two-sex model of a made-up stock, which writes its results in the layout of a Stock Synthesis report."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

AGES, YEARS, FIRST = np.arange(9), 14, 2001
SEASONS = np.array([0.25, 0.75])
R0, STEEPNESS = 1000.0, 0.7
M = np.array([[0.25], [0.32]]) + 0.2 / (1 + AGES)
MOVING = np.array([[0.0], [0.04]]) * np.minimum(AGES, 4) + 0.02 * (AGES > 0)
"""(source area, age): the share that changes area after each season."""
NAMES = {1: "Trawl.fleet", 2: "=line", 3: "Survey"}


def weight(into_year):
    return np.array([[6.0], [4.5]]) * (1 - np.exp(-0.35 * (AGES + into_year + 0.5))) ** 3


def selectivity(fleet):
    return 0.9 / (1 + np.exp(-(AGES - np.array([[1.5], [2.0]]) - fleet) * 1.5))


FECUNDITY = weight(0)[0] * np.clip((AGES - 1) / 3, 0, 1)
KEPT = 1 / (1 + np.exp(2 - AGES))


@dataclass(frozen=True)
class Forecast:
    """Factors on what goes before it. `second_fleet` has one on that fleet's effort for each year."""

    second_fleet: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    recruits: float = 1.0
    fecundity: float = 1.0


def report(
    *,
    pope=False,
    spawn_month=1,
    late_settlement=False,
    discards=False,
    survival=0.0,
    function=3,
    moving=True,
    power=0.0,
    forecast=None,
):
    """The text of a report. `survival` is that of the fish which the first fleet discards.

    The survey follows biomass to 1 + `power`, and what it observes lies 0.1 to either side of that, in logs.
    """
    random, rows = np.random.default_rng(5), defaultdict(list)
    spawning = int(spawn_month >= 4)
    gone = (spawn_month - 1) / 12 - SEASONS[:spawning].sum()
    settling = 1 if late_settlement else spawning
    kept = {1: KEPT if discards else np.ones(len(AGES)), 2: np.ones(len(AGES))}
    dead = {fleet: selectivity(fleet) * (1 - survival * (1 - kept[fleet])) for fleet in kept}

    def write(section, *cells):
        rows[section].append(" ".join(f"{x:.6g}" if isinstance(x, float) else str(x) for x in cells))

    def year(fish, label, era, effort, recruits, second_fleet=1.0):
        """`fish` is (area, sex, age). Returns next year's, and the spawning biomass."""
        ssb, keys = None, (label, era)
        for s, length in enumerate(SEASONS):
            start = SEASONS[:s].sum()
            rate = {1: effort * (0.1, 0.2)[s], 2: effort * (0.0, 0.15)[s] * second_fleet}
            fishing = np.array([rate[f] * dead[f] for f in (1, 2)])
            total = M * length - np.log(1 - fishing) if pope else (M + fishing) * length
            if s == spawning:
                by_area = (fish * np.exp(-total * gone / length))[:, 0] @ FECUNDITY
                by_area *= forecast.fecundity if era == "FORE" else 1
                ssb = by_area.sum()
            if s == settling:
                fish[:, :, 0] = recruits(ssb) / 2
            exposed = fish * (np.exp(-M * length / 2) if pope else (1 - np.exp(-total)) / total * length)
            for a in range(2):
                caught = []
                for f in (1, 2):
                    up = rate[f] * exposed[a] * (a + 1 == f)
                    parts = (up * selectivity(f), up * dead[f], up * selectivity(f) * kept[f])
                    caught += [*((x * weight(start + length / 2)).sum() for x in parts), float(rate[f] * (a + 1 == f))]
                    caught.append(parts[1].sum())
                    for sex in range(2) if a + 1 == f and label and era != "VIRG" else ():
                        write("CATCH_AT_AGE", a + 1, f, sex + 1, "dead", sex + 1, label, s + 1, era, *parts[1][sex])
                for sex in range(2) if label else ():
                    write("NUMBERS_AT_AGE", a + 1, 1, sex + 1, sex + 1, label, s + 1, "B", era, *fish[a, sex])
                if label:
                    born = fish[a, :, 0].sum() * (s == settling)
                    write("TIME_SERIES", a + 1, *keys, s + 1, by_area[a] if s == spawning else "_", born, *caught)
            if era == "TIME" and s == 0:
                seen = float((fish[0] * np.exp(-total[0] / 2) * selectivity(0) * weight(0.125)).sum())
                expected, error = seen ** (1 + power) / 2, 0.1 * (-1) ** label
                write("INDEX_2", 3, NAMES[3], 1, label, 1, seen, expected * np.exp(error), expected, 0.2, error, 1)
            fish = fish * np.exp(-total)
            if s == 1:
                fish = np.concatenate(
                    [0 * fish[..., :1], fish[..., :-2], fish[..., -2:].sum(axis=2, keepdims=True)], axis=2
                )
            fish = fish - fish * moving * MOVING[:, None] + (fish * moving * MOVING[:, None])[::-1]
        return fish, ssb

    fish, unfished = np.zeros((2, 2, len(AGES))), np.array([[0.7], [0.3]]) * R0
    for label in [None] * 200 + [FIRST - 2]:
        fish, virgin = year(fish, label, "VIRG", 0.0, lambda _: unfished)

    def curve(ssb):
        return 4 * STEEPNESS * R0 * ssb / (virgin * (1 - STEEPNESS) + ssb * (5 * STEEPNESS - 1))

    def recruits(ssb):
        share = random.uniform(0.5, 0.8)
        return curve(ssb) * random.lognormal(0, 0.5) * np.array([[share], [1 - share]])

    for n in range(YEARS):
        fish, _ = year(fish, FIRST + n, "TIME", 0.5 + 1.5 * n / YEARS, recruits)
    for label, effort in enumerate(forecast.second_fleet if forecast else (), FIRST + YEARS):
        fish, _ = year(fish, label, "FORE", 1.5, lambda ssb: forecast.recruits * curve(ssb) * unfished / R0, effort)
        write("AGE_SELEX", "Fecund", "NA", label, 1, 1, 1, "label", *(forecast.fecundity * FECUNDITY))
    for s, sex in np.ndindex(2, 2):
        start, keys = SEASONS[:s].sum(), (FIRST, s + 1, sex + 1, sex + 1, "label")
        write("Natural_Mortality", 1, sex + 1, s + 1, *M[sex])
        write("MEAN_BODY_WT(Begin)", sex + 1, FIRST, s + 1, *weight(start)[sex])
        write("MOVEMENT", s + 1, 1, sex + 1, 2 - sex, *MOVING[sex])
        for f in (1, 2, 3):
            middle = weight(start + SEASONS[s] / 2)[sex]
            write("AGE_SELEX", "Asel2", f, *keys, *selectivity(f % 3)[sex])
            write("AGE_SELEX", "bodywt", f, *keys, *middle)
            if f == 1:
                write("AGE_SELEX", "dead*wt", f, *keys, *(dead[f][sex] * middle))
                write("AGE_SELEX", "sel*ret*wt", f, *keys, *(selectivity(f)[sex] * kept[f] * middle))
    write("AGE_SELEX", "Fecund", "NA", FIRST, 1, 1, 1, "label", *FECUNDITY)
    ages, rate = " ".join(map(str, AGES)), "Hrate" if pope else "F"
    by_fleet = " ".join(f"sel(B):_{f} dead(B):_{f} retain(B):_{f} {rate}:_{f} dead(N):_{f}" for f in (1, 2))
    headings = {
        "DEFINITIONS": f"Season_Durations: 0.25 0.75\nSpawn_month: {spawn_month}",
        "PARAMETERS": f"Num Label Value\n1 SR_LN(R0) 6.9\n2 SR_BH_steep {STEEPNESS}\n3 SR_sigmaR 0.5",
        "DERIVED_QUANTITIES": f"Label Value StdDev\nSSB_Virgin {virgin:.6g} 0",
        "MOVEMENT": f"Seas GP Source_area Dest_area {ages}",
        "CATCH": f"Fleet Fleet_Name Area\n1 {NAMES[1]} 1\n2 {NAMES[2]} 2",
        "TIME_SERIES": f"Area Yr Era Seas SpawnBio Recruit_0 {by_fleet}",
        "SPAWN_RECRUIT": f"{function} # SR_Function",
        "INDEX_2": "Fleet Fleet_name Area Yr Seas Vuln_bio Obs Exp SE Dev Use",
        "INDEX_1": f"Fleet Link BiasAdj Float Q Num=0/Bio=1 Err_type Power\n3 {3 if power else 1} 0 1 0.5 1 0 {power}",
        "AGE_SELEX": f"Factor Fleet Yr Seas Sex Morph Label {ages}",
        "NUMBERS_AT_AGE": f"Area Bio_Pattern Sex Morph Yr Seas Beg/Mid Era {ages}",
        "CATCH_AT_AGE": f"Area Fleet Sex Type Morph Yr Seas Era {ages}",
        "Natural_Mortality": f"Bio_Pattern Sex Seas {ages}",
        "MEAN_BODY_WT(Begin)": f"Morph Yr Seas {ages}",
    }
    if not moving:
        del headings["MOVEMENT"]
    sections = (
        "\n".join([f"{name} report:{n}", text, *rows[name], ""]) for n, (name, text) in enumerate(headings.items())
    )
    return "\n".join(["#V3.30.99;_made_up_for_tests", *(f"Y {name} report:0" for name in headings), "", *sections])


def edited(text, section, change):
    """`change` is given each row of a section's table as a dictionary of words, and returns the rows to write."""
    head, mark, rest = text.partition(f"\n{section} report:")
    body, gap, tail = rest.partition("\n\n")
    number, heading, *rows = body.strip().split("\n")
    rows = [new for row in rows for new in change(dict(zip(heading.split(), row.split(), strict=True)))]
    lines = [number, " ".join(rows[0]), *(" ".join(map(str, row.values())) for row in rows)]
    return head + mark + "\n".join(lines) + (gap or "\n") + tail


def with_parameters(text, **values):
    return text.replace("3 SR_sigmaR 0.5", "\n".join(["3 SR_sigmaR 0.5", *(f"4 {k} {x}" for k, x in values.items())]))

"""The stock of a Stock Synthesis model: its life history and movement."""

import re
from itertools import groupby

import numpy as np

from spatial_redfish.conditioning.ss3.original import BENCHMARK, VIRGIN, merged
from spatial_redfish.conditioning.ss3.translation import STOCK, Translation, rounded

PATH = f"stocks.{STOCK}"


def add_life_history(found: Translation) -> None:
    original, numbers = found.original, found.original.numbers
    if any(re.match(r"M2_", label) for label in found.report.parameters):
        raise found.report.error(
            "it has a predator fleet (M2), which cannot be represented. Add that to natural mortality."
        )
    found.settings |= {f"{PATH}.ages": original.ages[-1], f"{PATH}.youngest_age": found.youngest}
    found.settings[f"{PATH}.spawning_month"] = found.spawning_month
    if original.continuous:
        mortality = merged(original.mortality, original.exposed)
    else:
        mortality = -np.log(original.survival) / original.durations[:, None]
        found.settings[f"{PATH}.mortality_before_fishing"] = 0.5
    found.at_age(f"{PATH}.natural_mortality", mortality)
    found.at_age(f"{PATH}.weight", merged(original.weight, numbers))
    found.at_age(f"{PATH}.fecundity", _fecundity(found))
    for name, first in zip(found.areas, numbers[1, 0].sum(axis=1), strict=True):
        key = "initial_numbers" if len(found.areas) == 1 else f"initial_by_place.{name}"
        found.settings[f"{PATH}.{key}"] = rounded(first[found.youngest :])
    if len(original.morphs) > 1:
        found.note(
            f"Its {len(original.morphs)} morphs (sexes, growth patterns or platoons) are merged. Values at age are "
            "means by their numbers in each year, and the last mix that the report gives lasts for ever."
            + _lasting_mix(found)
        )
    if found.youngest:
        found.note("Recruits do not all settle as they are spawned, so the stock starts at age 1.")
    found.note("Lengths are not imported. Add the stock's growth if a procedure needs them.")


def _lasting_mix(found: Translation) -> str:
    """A short forecast does not show this, since the mix takes a generation to recover."""
    original, season = found.original, found.spawning_season
    unfished, fecundity = original.numbers[VIRGIN, season].sum(axis=0), original.fecundity[[VIRGIN]]
    as_fished = merged(fecundity, original.numbers[[BENCHMARK - 1]])[0, season] @ unfished.sum(axis=0)
    change = as_fished / (fecundity[0, season, 0] * unfished).sum() - 1
    if abs(change) < 0.01:
        return ""
    way = "more" if change > 0 else "less"
    return f" With it, a recruit that is never fished spawns {abs(change):.0%} {way} than in the report."


def _fecundity(found: Translation) -> np.ndarray:
    original, season = found.original, found.spawning_season
    gone = (found.spawning_month - 1) / 12 - original.durations[:season].sum()
    spawners = original.numbers * np.exp(-gone / original.durations[season] * original.total_mortality)
    theirs, fecundity = found.report.number("SSB_Virgin", "SPB_Virgin") or original.virgin_ssb, original.fecundity
    unfished = spawners[VIRGIN, season].sum(axis=0)
    if (ours := (unfished * fecundity[VIRGIN, season, 0]).sum()) <= 0:
        raise found.report.cut_off("AGE_SELEX gives no fish any fecundity")
    if abs(ours / theirs - 1) > 0.02 and (original.morphs["sex"] == 1).all():
        # With Nsexes = -1 the output is multiplied by the fraction female, which the rows of fecundity leave out.
        female = [found.report.parameters.get(f"FracFemale_GP_{n}", 1.0) for n in original.morphs["pattern"]]
        fecundity = fecundity * np.array(female)[:, None]
        ours = (unfished * fecundity[VIRGIN, season, 0]).sum()
    values = merged(fecundity, spawners)[:, [season]]
    if abs(ours / theirs - 1) > 0.02:
        raise found.report.error(
            f"its unfished spawning output, {theirs:g}, is not its females' numbers times their fecundity, {ours:g}. "
            "Output that counts males, as for a hermaphrodite, cannot be represented."
        )
    ratio = values[VIRGIN, 0, -1] / merged(original.weight, original.numbers)[VIRGIN, season, -1]
    if not 0.1 < ratio < 1.2:
        found.note("Spawning output seems to be in eggs. It keeps the report's unit, under the label t.")
    values[..., 0] = 0
    return values


def add_movement(found: Translation) -> None:
    """Stock Synthesis moves fish after a season's deaths, and after the last by the age that they are about to be."""
    original, count = found.original, len(found.areas)
    if count == 1:
        return
    columns = ("seas", "pattern", "source_area", "dest_area")
    if not (found.report.has_table("MOVEMENT", *columns) or any("MoveParm" in x for x in found.report.parameters)):
        found.note("The report has no movement, so fish stay in the area where they settle.")
        return
    table = found.report.table("MOVEMENT", *columns)
    if table[original.ages].isna().any(axis=None):
        raise found.report.cut_off("MOVEMENT has a share that is not a number")
    patterns = original.morphs["pattern"].to_numpy()
    shares = np.zeros((len(found.seasons), count, count, len(patterns), len(original.ages)))
    for (season, pattern, source, to), row in table.set_index(list(columns)).iterrows():
        shares[int(season) - 1, int(source) - 1, int(to) - 1, patterns == pattern] = row[original.ages].to_numpy(float)
    shares[-1, ..., :-1] = shares[-1, ..., 1:].copy()
    fish = original.numbers[original.history].mean(axis=0)[:, :, None] + 1e-200
    shares = (shares * fish).sum(axis=3) / fish.sum(axis=3)
    found.settings[f"{PATH}.moves_at"] = "end"
    for season, by_source in zip(found.seasons, shares, strict=True):

        def flows(age: int, by_source: np.ndarray = by_source) -> dict[str, dict[str, float]]:
            moving = np.argwhere(by_source[..., age] * (1 - np.eye(count)))
            return {
                found.areas[i]: {found.areas[j]: float(f"{by_source[i, j, age]:.5g}") for _, j in pairs}
                for i, pairs in groupby(moving, key=lambda pair: pair[0])
            }

        for moves, run in groupby(original.ages[found.youngest :], flows):
            if moves:
                ages = list(run)
                rule = {"seasons": [season], "ages": [ages[0], ages[-1]], "table": moves}
                found.settings |= {f"{PATH}.movement.{season}_from_{ages[0]}.{key}": x for key, x in rule.items()}
    if any(re.match(r"MoveParm.*(BLK|DEV|ENV|Trend)", label, re.IGNORECASE) for label in found.report.parameters):
        found.note("Movement changes over time, but the report gives only the last year's.")

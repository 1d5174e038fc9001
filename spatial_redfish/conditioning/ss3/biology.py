"""The stock of a Stock Synthesis model: its life history, movement and recruitment."""

import re
from itertools import groupby, islice

import numpy as np

from spatial_redfish.biology.recruitment import Curve, compensation_ratio
from spatial_redfish.conditioning.ss3.original import HISTORY, VIRGIN, merged
from spatial_redfish.conditioning.ss3.translation import STOCK, Translation, rounded

PATH = f"stocks.{STOCK}"
UNKNOWN_CURVES = {7: "survival-based", 8: "Shepherd", 9: "Ricker-power"}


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
        found.approximated.append(
            f"Its {len(original.morphs)} morphs (sexes, growth patterns or platoons) are merged. Values at age are "
            "means by their numbers in each year, and the projection keeps the last year's mix."
        )
    if found.youngest:
        found.approximated.append("Recruits do not all settle as they are spawned, so the stock starts at age 1.")
    found.approximated.append("Lengths are not imported. Add the stock's growth if a procedure needs them.")


def _fecundity(found: Translation) -> np.ndarray:
    original, season = found.original, found.spawning_season
    gone = (found.spawning_month - 1) / 12 - original.durations[:season].sum()
    spawners = original.numbers * np.exp(-gone / original.durations[season] * original.total_mortality)
    values = merged(original.fecundity, spawners)[:, [season]]
    if np.max(values[..., -1]) <= 0:
        raise found.report.cut_off("AGE_SELEX gives no fish any fecundity")
    ours = (spawners[VIRGIN, season].sum(axis=(0, 1)) * values[VIRGIN, 0]).sum()
    theirs = found.report.number("SSB_Virgin", "SPB_Virgin") or ours
    if abs(ours / theirs - 1) > 0.02:
        raise found.report.error(
            f"its unfished spawning output, {theirs:g}, is not its females' numbers times their fecundity, {ours:g}. "
            "Output that counts males, as for a hermaphrodite, cannot be represented."
        )
    ratio = values[VIRGIN, 0, -1] / merged(original.weight, original.numbers)[VIRGIN, season, -1]
    if not 0.1 < ratio < 1.2:
        found.approximated.append("Spawning output seems to be in eggs. It keeps the report's unit, under the label t.")
    values[..., 0] = 0
    return values


def add_movement(found: Translation) -> None:
    """Stock Synthesis moves fish after a season's deaths, and after the last by the age that they are about to be."""
    original, count = found.original, len(found.areas)
    if count == 1:
        return
    columns = ("seas", "pattern", "source_area", "dest_area")
    if not (found.report.has_table("MOVEMENT", *columns) or any("MoveParm" in x for x in found.report.parameters)):
        found.approximated.append("The report has no movement, so fish stay in the area where they settle.")
        return
    table = found.report.table("MOVEMENT", *columns)
    if table[original.ages].isna().any(axis=None):
        raise found.report.cut_off("MOVEMENT has a share that is not a number")
    patterns = original.morphs["pattern"].to_numpy()
    shares = np.zeros((len(found.seasons), count, count, len(patterns), len(original.ages)))
    for (season, pattern, source, to), row in table.set_index(list(columns)).iterrows():
        shares[int(season) - 1, int(source) - 1, int(to) - 1, patterns == pattern] = row[original.ages].to_numpy(float)
    shares[-1, ..., :-1] = shares[-1, ..., 1:].copy()
    fish = original.numbers[HISTORY].mean(axis=0)[:, :, None] + 1e-200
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
        found.approximated.append("Movement changes over time, but the report gives only the last year's.")


def add_recruitment(found: Translation) -> None:
    """Each year class is listed as a multiple of the curve, so that it follows our own spawners."""
    original, report, path = found.original, found.report, f"{PATH}.recruitment"
    if found.youngest:
        later = original.numbers[2:-1, 0, :, :, 1].sum(axis=2)
        recruits = later if original.next_numbers is None else np.vstack([later, original.next_numbers[:, 1]])
        unfished = original.numbers[VIRGIN, 0, :, :, 1].sum(axis=1)
    else:
        by_area = original.numbers[:, found.spawning_season, :, :, 0].sum(axis=2)
        recruits, unfished = by_area[HISTORY], by_area[VIRGIN]
    spawners = original.total("spawnbio").sum(axis=(1, 2))[: len(recruits)]
    virgin = original.series.loc[original.series["era"] == "VIRG", "spawnbio"].sum()
    shape, compensation = _shape(found)
    curve = Curve(str(shape["kind"]), unfished.sum(), virgin, np.array(compensation))
    parameters = report.parameters
    settings = shape | {
        "unfished_recruits": rounded(unfished.sum()),
        "deviate_sd": parameters.get("SR_sigmaR", 0.0),
        "autocorrelation": parameters.get("SR_autocorr", 0.0),
        "strengths": rounded(np.maximum(recruits.sum(axis=1) / curve.recruits(spawners), 1e-9)),
    }
    if len(found.areas) > 1:
        shares = np.vstack([recruits, unfished])
        shares = (shares / shares.sum(axis=1, keepdims=True)).T
        steady = np.ptp(shares, axis=1).max() < 1e-5
        settings["nursery"] = {
            x: rounded(own[0] if steady else own) for x, own in zip(found.areas, shares, strict=True)
        }
        if not steady:
            found.approximated.append("In the projection, recruits settle among the areas as in the unfished stock.")
    found.settings |= {f"{path}.{key}": value for key, value in settings.items()}
    if any(re.match(r"SR_.*(BLK|DEV|ENV|Trend)", x) and value for x, value in parameters.items()):
        found.approximated.append("Changes in the stock-recruit curve hold in the history, but not in the projection.")
    proxies = [report.number(x) or 0 for x in ("Dead_Catch_SPR", "Dead_Catch_Btgt", "TotYield_SPRtgt", "TotYield_Btgt")]
    if max(proxies) >= (1 - 1e-5) * (report.number("Dead_Catch_MSY", "TotYield_MSY") or np.inf):
        found.approximated.append("The report's MSY is a proxy, and not its largest yield. Ours is, so it is higher.")
    benchmark = report.number("SSB_unfished") or virgin
    improved = any(
        row[:1] == ["1"] and "timevary_bio_4SRR" in row for _, row in islice(report.section("SPAWN_RECRUIT"), 30)
    )
    if abs(benchmark / virgin - 1) > 0.005 and not improved:
        found.settings["objectives.hold_steepness"] = True
        found.approximated.append(
            "The biology has changed since the start. As in the report, reference points keep the steepness under the "
            "new biology, while recruits follow the curve of the old. Remove hold_steepness to make them agree."
        )


def _shape(found: Translation) -> tuple[dict[str, object], float]:
    """The curve's settings, and its slope at the origin over that of the unfished stock."""
    report = found.report
    heading, below, *_ = *(row for _, row in islice(report.section("SPAWN_RECRUIT"), 2)), []
    code = heading[heading.index("Function:") + 1] if "Function:" in heading else (below or ["?"])[0]
    values = [value for label, value in report.parameters.items() if label.startswith("SR_")]
    if not code.isdecimal() or len(values) < 3:
        raise report.cut_off("its stock-recruit curve cannot be read")
    if int(code) not in (2, 3, 4, 5, 6):
        name = UNKNOWN_CURVES.get(int(code), f"number {code}")
        raise report.error(f"its stock-recruit curve, {name}, cannot be represented. Fit Beverton-Holt or Ricker.")
    if code == "2":
        return {"kind": "ricker", "steepness": rounded(1 / (1 + 4 * np.exp(-values[1])))}, float(np.exp(values[1]))
    if code == "5":
        found.approximated += ["The hockey stick is sharp, and falls to no recruits without spawners."]
        return {"kind": "hockey-stick", "breakpoint": values[1]}, 1 / values[1]
    found.approximated += ["Recruitment may rise above the unfished level; the report's is flat there."] * (code == "6")
    steepness = 1.0 if code == "4" else values[1]
    return {"kind": "beverton-holt", "steepness": steepness}, compensation_ratio(steepness)

"""The stock-recruit curve of a Stock Synthesis model, and its year classes."""

import re
from itertools import islice

import numpy as np

from spatial_redfish.biology.recruitment import Curve, compensation_ratio
from spatial_redfish.conditioning.ss3.original import VIRGIN
from spatial_redfish.conditioning.ss3.translation import STOCK, Translation, rounded

PATH, REGIME = f"stocks.{STOCK}.recruitment", "future_recruitment.regimes.imported"
UNKNOWN_CURVES = {7: "survival-based", 8: "Shepherd", 9: "Ricker-power"}
VARYING = "(BLK|DEV|ENV|Trend)"
ALPHA_BETA = 10


def add_recruitment(found: Translation) -> None:
    """Each year class is listed as a multiple of the curve, so that it follows our own spawners."""
    original, report, known = found.original, found.report, len(found.original.years)
    recruits, unfished = _recruits(found)
    strengths, regime = year_classes(found)[:known], _regime(found)
    if abs(regime - 1) > 1e-4:  # it covers the last class of the history, whose deviation the next one carries on
        strengths[known - 1 :] /= regime
        found.settings[f"{REGIME}.multiplier"] = rounded(regime)
        found.note(
            f"Its regime keeps recruits at {regime:.2f} of the curve from {original.years[-1]} on, and multiplies any "
            "strengths that are listed for those years. Reference points leave it out."
        )
    if "SR_sigmaR" not in report.parameters:
        raise report.cut_off("PARAMETERS lacks SR_sigmaR")
    settings = _shape(found)[0] | {
        "unfished_recruits": rounded(unfished.sum()),
        "deviate_sd": report.parameters["SR_sigmaR"],
        "autocorrelation": report.parameters.get("SR_autocorr", 0.0),
        "strengths": rounded(strengths),
    }
    if "SR_autocorr" not in report.parameters:
        found.assumed.append(f"{PATH}.autocorrelation")
        found.note("The report gives no SR_autocorr, so year classes are taken to be independent.")
    if len(strengths) < known:
        found.note(f"The report does not count the class of {original.years[-1]} at age 1, so it is drawn.")
    if len(found.areas) > 1:
        forecast = len(recruits) > known
        settings["nursery"] = _nursery(found, recruits if forecast else np.vstack([recruits, unfished]))
        if np.ndim(next(iter(_nursery(found, np.vstack([recruits, unfished])).values()))):
            like = "the report's forecast" if forecast else "the unfished stock"
            found.note(f"In the projection, recruits settle among the areas as in {like}.")
    found.settings |= {f"{PATH}.{key}": value for key, value in settings.items()}
    if report.labels(f"SR_(?!regime).*{VARYING}"):
        found.note("Changes in the stock-recruit curve hold in the history, but not in the projection.")
    benchmark = report.number("SSB_unfished") or original.virgin_ssb
    opening = (row for _, row in islice(report.section("SPAWN_RECRUIT"), 30))
    improved = _function(found) == ALPHA_BETA or any(x[:1] == ["1"] and "timevary_bio_4SRR" in x for x in opening)
    if abs(benchmark / original.virgin_ssb - 1) > 0.005 and not improved:
        found.settings["objectives.hold_steepness"] = True
        found.note(
            "The biology has changed since the start. As in the report, reference points keep the steepness under the "
            "new biology, while recruits follow the curve of the old. Remove hold_steepness to make them agree."
        )


def year_classes(found: Translation) -> np.ndarray:
    """As multiples of the curve: those of the history and the forecast, as far as the report counts them."""
    original, (recruits, unfished), (shape, compensation) = found.original, _recruits(found), _shape(found)
    eras = ("TIME", "FORE") if len(original.forecast_years) else ("TIME",)
    spawners = np.concatenate([original.total("spawnbio", era).sum(axis=(1, 2)) for era in eras])[: len(recruits)]
    curve = Curve(str(shape["kind"]), unfished.sum(), np.array(original.virgin_ssb), np.array(compensation))
    return np.maximum(recruits.sum(axis=1) / np.maximum(curve.recruits(spawners), 1e-300), 1e-9)


def _nursery(found: Translation, recruits: np.ndarray) -> dict[str, float | list[float]]:
    """Each area's share of the `recruits`, (year, area)."""
    shares = (recruits / recruits.sum(axis=1, keepdims=True)).T
    steady = np.ptp(shares, axis=1).max() < 1e-5
    return {x: rounded(own[0] if steady else own) for x, own in zip(found.areas, shares, strict=True)}


def _recruits(found: Translation) -> tuple[np.ndarray, np.ndarray]:
    """At our youngest age: (year class, area), and (area) in the unfished stock."""
    original, age = found.original, found.youngest
    season, later = 0 if age else found.spawning_season, original.forecast_numbers
    parts = [original.numbers[: original.last + 1], *([] if later is None else [later])]
    by_area = np.concatenate([each[:, season, :, :, age].sum(axis=2) for each in parts])
    return by_area[1 + age :], by_area[VIRGIN]


def _regime(found: Translation) -> float:
    """The factor on the curve in the future. One that changes over time is taken as the forecast ends."""
    report, years = found.report, found.original.forecast_years
    if report.labels(f"SR_regime.*{VARYING}"):
        if len(years) and report.has_table("SPAWN_RECRUIT", *(columns := ("yr", "exp_recr", "with_regime"))):
            table = report.table("SPAWN_RECRUIT", *columns)
            for row in table[(table["yr"] == years[-1]) & (table["with_regime"] > 0)].to_dict("records"):
                return float(row["with_regime"] / row["exp_recr"])
        found.note("Changes in the regime of recruitment hold in the history, but not in the projection.")
    return float(np.exp(report.parameters.get("SR_regime", 0.0)))  # version 3.24 has none


def _function(found: Translation) -> int:
    """The number of the stock-recruit curve."""
    heading, below, *_ = *(row for _, row in islice(found.report.section("SPAWN_RECRUIT"), 2)), []
    code = [*(heading[heading.index("Function:") + 1 :] if "Function:" in heading else below), "?"][0]
    if not code.isdecimal():
        raise found.report.cut_off("its stock-recruit curve cannot be read")
    return int(code)


def _shape(found: Translation) -> tuple[dict[str, object], float]:
    """The curve's settings, and its slope at the origin over that of the unfished stock."""
    report, original, code = found.report, found.original, _function(found)
    values = [value for label, value in report.parameters.items() if label.startswith("SR_")]
    log_alpha = [value for label, value in report.parameters.items() if re.match(r"(?i)SR_.*ln\(alpha\)$", label)]
    if len(values) < 3 or (code == ALPHA_BETA and not log_alpha):
        raise report.cut_off("its stock-recruit curve cannot be read")
    if code not in (2, 3, 4, 5, 6, ALPHA_BETA):
        name = UNKNOWN_CURVES.get(code, f"number {code}")
        raise report.error(f"its stock-recruit curve, {name}, cannot be represented. Fit Beverton-Holt or Ricker.")
    if code == 2:
        return {"kind": "ricker", "steepness": rounded(1 / (1 + 4 * np.exp(-values[1])))}, float(np.exp(values[1]))
    if code == 5:
        found.note("The hockey stick is sharp, and falls to no recruits without spawners.")
        return {"kind": "hockey-stick", "breakpoint": values[1]}, 1 / values[1]
    if code == 6:
        found.note("Recruitment may rise above the unfished level; the report's is flat there.")
    steepness = 1.0 if code == 4 else values[1]
    if code == ALPHA_BETA:
        slope = np.exp(log_alpha[0]) * original.virgin_ssb / original.total("recruit_0", "VIRG").sum()
        steepness = rounded(slope / (4 + slope))
    return {"kind": "beverton-holt", "steepness": steepness}, compensation_ratio(steepness)

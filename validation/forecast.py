"""Hindcast skill: refit without the last years, forecast each index a year ahead, and set that against no change.

Usage: python validation/forecast.py DATA_FOLDER [MODEL ...]

The priors were chosen with these years in view, and the published strengths of the 2011-13 year classes were estimated
from surveys up to 2017. So these are kinder than true forecasts.
"""

import sys
from pathlib import Path

import spatial_redfish as sr

sys.path.append(str(Path(__file__).parents[1] / "remake_fitted_values"))
from fit_gulf import MODELS, inputs

if __name__ == "__main__":
    for name in sys.argv[2:] or MODELS[:-1]:
        fit = sr.condition(**inputs(name, Path(sys.argv[1])), draws=2, retrospective=8 if "2026" in name else 10)
        print(name, fit.hindcast.round().to_string(index=False), *fit.warnings, sep="\n")
        for title, scores in (("MASE", fit.mase), ("Mohn's rho", fit.mohns_rho)):
            print(title, {key: round(score, 2) for key, score in scores.items()}, flush=True)

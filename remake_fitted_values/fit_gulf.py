"""Remake the conditioned models of `gulf` and `gulf-static`.

Usage: python remake_fitted_values/fit_gulf.py DATA_FOLDER OUT_FOLDER [MODEL ...]. Each takes up to twenty minutes.
OUT_FOLDER/MODEL gets its tables and report, which hold the sources' data: keep them private.
"""

import shutil
import sys
from pathlib import Path

from real_data import tables

import spatial_redfish as sr
from spatial_redfish.figures.reports.conditioning_report import write_conditioning_report
from spatial_redfish.scenario.conditioned import FOLDER

SETTINGS = Path(__file__).with_name("fit.toml")
STEPS = {"gulf": 6000, "gulf-static": 1500}

if __name__ == "__main__":
    data, out = Path(sys.argv[1]), Path(sys.argv[2])
    for name in sys.argv[3:] or STEPS:
        fit = sr.condition(f"{name}+{SETTINGS}", **tables(data), mcmc=STEPS[name])
        fit.save(out / name)
        write_conditioning_report(fit, out / name / "report.html")
        shutil.copy(out / name / "model.nc", FOLDER / f"{name}.nc")
        print(
            f"{name}: AIC {fit.aic:.1f}, R-hat {fit.r_hat:.3f}, effective size {fit.effective_size:.0f}",
            *fit.warnings,
            sep="\n",
        )

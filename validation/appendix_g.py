"""The delay-difference versions on the real data and on simulated data, as Markdown tables like Table G.1.

python validation/appendix_g.py [DATA_FOLDER]

With a folder it fits the real data, and without one the simulated.
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import spatial_redfish as sr
from spatial_redfish.assessment.delay_difference import compare_versions
from spatial_redfish.assessment.delay_difference.likelihood import EXTRAS
from spatial_redfish.assessment.result import number_text
from spatial_redfish.tables.series.reader import read_indices

LANDINGS = runpy.run_path(str(Path(__file__).parents[1] / "remake_fitted_values" / "landings.py"))


def real(data, last_year):
    """Both species together. The 3Ps spring survey, with the Campelen trawl, stands in for Unit 2's."""
    tows = sr.read_tows(data / "unit1_survey_tows_1990_2018.csv", strata=data / "unit1_survey_strata.csv")
    surveys = read_indices(data / "nl_survey_biomass_3ps_3lno.csv").series
    (south,) = [each for each in surveys if {"3Ps", "Spring", "Campelen"} <= set(each.labels.values())]
    index = {"unit1_kt": tows.biomass().set_index("year").biomass_kt, "unit2_kt": pd.Series(south.values, south.years)}
    catch = pd.Series(sum(LANDINGS["reconstruct"](data).values()), LANDINGS["YEARS"])
    return tables(catch.loc[:last_year], index)


def simulated(scenario):
    """S. fasciatus in one replicate: its landings and large-fish indices, and its true depletion in 2017."""
    run = sr.simulate(scenario, replicates=1, seed=1).sel(replicate=0, year=slice(None, 2017))
    stock, seen = run.sel(stock="fasciatus"), run.large_index.sel(species="fasciatus")
    index = {f"{name}_kt": seen.sel(survey=name).to_series() for name in ("unit1", "unit2")}
    return tables(stock.annual_catch.to_series(), index), float(stock.ssb[-1] / stock.ssb[0])


def tables(catch, index):
    frames = {"catch": catch.to_frame("catch_kt"), "index": pd.DataFrame(index).loc[: catch.index[-1]]}
    return {name: frame.rename_axis("year").reset_index() for name, frame in frames.items()}


def show(title, **arguments):
    comparison = compare_versions(discards=True, **arguments)
    print(f"\n{title}\n\n| Version | B0, kt | Steepness | Depletion | q Unit 1 | q Unit 2 or sum | Extra | ΔAIC |")
    print("|---" * 8 + "|")
    for (version, fit), delta in zip(comparison.fits.items(), comparison.delta_aic().values(), strict=True):
        value = {name: number_text(each.value) for name, each in fit.estimates.items()}
        extra = fit.estimates[EXTRAS[version][0]] if version in EXTRAS else None
        flags = ([] if fit.converged else ["not converged"]) + [f"{name} on a bound" for name in fit.bounds_hit]
        cells = [
            version + (f" ({', '.join(flags)})" if flags else ""),
            f"{value['B0']} ({fit.estimates['B0'].interval_text()})",
            *(f"{fit[name]:.2f}" for name in ("steepness", "depletion")),
            value.get("q_unit1", "–"),
            value.get("q_unit2") or value.get("q_sum") or value["q"],
            f"{number_text(extra.value)} ({extra.interval_text()})" if extra else "–",
            "–" if np.isnan(delta) else f"{delta:.1f}",
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    for folder in sys.argv[1:]:
        for year in (2012, 2017):
            show(f"Real data to {year}", **real(Path(folder), year))
    for scenario in () if sys.argv[1:] else ("gulf", "gulf-static"):
        data, depletion = simulated(scenario)
        show(f"Simulated from {scenario}: true depletion {depletion:.2f}", species="fasciatus", profile=False, **data)

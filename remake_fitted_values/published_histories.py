"""Remake the stored histories of the published operating models.

Usage: python remake_fitted_values/published_histories.py DATA_FOLDER [MODEL ...]

Compensation and the spawning biomass of 2017 are drawn with the paper's standard deviations, and a factor on the
landings with an assumed CV of 6%. Stock size is then solved for, and draws that cannot yield the landings are dropped.
"""

import sys
from pathlib import Path

from landings import reconstruct

import spatial_redfish as sr
from spatial_redfish.conditioning.from_depletion import Target, condition_on_depletion
from spatial_redfish.scenario.conditioned import FOLDER

# S. mentella and S. fasciatus (McAllister et al. 2021, Tables 5 to 8).
DEPLETION = {
    "om1": (400.49 / 1508.9, 171.5 / 1115.5),
    "ricker": (400.49 / 1508.9, 171.5 / 1115.5),
    "om2": (0.265, 0.158),  # S. mentella's is assumed
    "om8": (0.307, 0.143),
    "om10": (0.272, 0.150),
    "om11": (0.260, 0.152),
    "om13a": (0.265, 0.155),
    "om13b": (0.266, 0.152),
    "om14a": (0.312, 0.176),
    "om14b": (0.247, 0.144),
    "om15": (0.244, 0.140),
    "om16": (0.280, 0.116),
    "om17": (0.296, 0.218),
    "om18": (0.223, 0.126),
    "om19": (0.253, 0.144),
    "om20": (0.284, 0.169),
}
COMPENSATION_CV = (0.790 / 3.082, 2.084 / 6.522)  # published: Tables 5 and 6
LANDINGS_CV = 0.034 / 0.533  # assumed: the scale of the stock is as uncertain as catchability is in Table 6
# Published for S. fasciatus in Table 6, less the part that the scale explains; assumed for S. mentella.
SSB_CV = ((20.1 / 171.5) ** 2 - LANDINGS_CV**2) ** 0.5


def main(data: Path, names: list[str]) -> None:
    landings = reconstruct(data)
    for name in names or DEPLETION:
        scenario = sr.load_scenario(name, {"history.conditioned": None, "history.landings": landings})
        targets = {
            stock: Target(depletion, SSB_CV, cv, LANDINGS_CV)
            for stock, depletion, cv in zip(landings, DEPLETION[name], COMPENSATION_CV, strict=True)
        }
        model, scale = condition_on_depletion(scenario, targets, draws=1000)
        model.save(FOLDER / f"{name}.nc")
        rates = model.annual_rate[..., 0]
        print(f"{name}: landings x {scale.round(3)}, peak harvest rate {rates.max(axis=0).round(2)}", end="")
        print(f", years at the ceiling {(rates > 0.949).sum(axis=0)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])

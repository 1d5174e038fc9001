"""Our engine against other programs' results: four Stock Synthesis models, a NOAA test model, and FLBRP's plaice.

Usage: python validation/peers.py PEERS_FOLDER. It prints the table in docs/validation.md.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import spatial_redfish as sr

NAMES = (
    *(f"ss3-{name}" for name in ("simple-small", "pope-growth", "two-areas", "widow-rockfish")),
    *(f"li-2021/{name}" for name in ("unfished-start", "fished-start-with-deviates")),
    "flbrp-plaice",
)
TARGETS = {"spawning biomass": 0.002, "numbers": 0.01, "landings": 0.01, "fish killed": 0.01, "MSY": 0.005}


def scenario(years: int, stock: dict, fleet: dict, **more):
    """One stock and one fleet, in tonnes, under Baranov's equation."""
    with TemporaryDirectory() as folder:
        (empty := Path(folder, "peer.toml")).write_text('biomass_unit = "t"\nfishing = "continuous"', encoding="utf-8")
        time = {"first_year": 1, "first_projection_year": years + 1, "last_year": years + 1}
        return sr.load_scenario(empty, {"time": time, "stocks.fish": stock, "fleets.boats": fleet, **more})


def li(path: Path) -> dict:
    """The recruits come from our own curve and their deviates, so this checks the curve too."""
    given, out = (json.loads(path.read_text(encoding="utf-8"))[key] for key in ("om_input", "om_output"))
    mature = np.multiply(given["mat.age"], given["proportion.female"])
    recruitment = {"unfished_recruits": given["median_R0"] / 1000, "steepness": given["median_h"]}
    stock = {
        "ages": given["nages"],
        "natural_mortality": given["M.age"],
        "weight": given["W.kg"],
        "maturity": mature,
        "initial_numbers": np.divide(out["N.age"][0], 1000),
        "recruitment": recruitment | {"strengths": np.exp(given["logR.resid"][1:])},
    }
    years, landings = given["nyr"], {"history.landings": {"all": out["L.mt"]["fleet1"]}}
    model = scenario(years, stock, {"selectivity": {"fish": given["selex_fleet"]["fleet1"]}}, **landings)
    run = sr.simulate(model, replicates=1).isel(year=slice(years)).squeeze()
    return {
        "spawning biomass": (out["SSB"], run["ssb"]),
        "numbers": (np.divide(out["abundance"], 1000), run["numbers"]),
        "landings": (landings["history.landings"]["all"], run["landings"]),
        "fish killed": (out["L.knum"]["fleet1"], run["killed"]),
        "MSY": (out["msy"]["msy"], sr.reference_points(model)["fish"]["msy"]),
    }


def plaice(folder: Path) -> dict:
    """It has no history, so the spawning biomass is that of the unfished stock and at MSY."""
    ages, points = pd.read_csv(folder / "at_age.csv"), pd.read_csv(folder / "refpts.csv", index_col="refpt")
    a, b = pd.read_csv(folder / "sr_params.csv")["value"]
    alive = np.exp(-np.append(0, ages["m"][:-1].cumsum()))
    alive[-1] /= -np.expm1(-ages["m"].iloc[-1])
    compensation, caught = a * alive @ (ages["mat"] * ages["stock.wt"]), ages["landings.sel"] + ages["discards.sel"]
    ricker = {
        "kind": "ricker",
        "unfished_ssb": np.log(compensation) / b,
        "steepness": compensation / (4 + compensation),
    }
    table = f"{folder / 'at_age.csv'}:"
    stock = {"ages": len(ages), "recruitment": ricker}
    stock |= {"natural_mortality": f"{table}m", "weight": f"{table}stock.wt", "maturity": f"{table}mat"}
    fleet = {"selectivity": caught.tolist(), "retention": (ages["landings.sel"] / caught).tolist()}
    fleet = {key: {"fish": value} for key, value in (fleet | {"catch_weight": f"{table}landings.wt"}).items()}
    ours = sr.reference_points(scenario(0, stock, fleet))["fish"]
    return {
        "spawning biomass": (points.loc[["virgin", "msy"], "ssb"], [ours["ssb0"], ours["ssb_msy"]]),
        "MSY": (points.at["msy", "yield"], ours["msy"]),
    }


def differences(folder: Path, name: str) -> pd.DataFrame:
    """By quantity: the largest `difference`, as a share, and whether its target is `met`."""
    if name.startswith("ss3"):
        with TemporaryDirectory() as out:
            return sr.import_ss3(folder / name / "Report.sso", out).differences
    pairs = plaice(folder / name) if name == "flbrp-plaice" else li(folder / f"{name}.json")
    shares = {key: np.ravel(np.array(ours) / np.array(theirs) - 1) for key, (theirs, ours) in pairs.items()}
    table = pd.DataFrame({"difference": {key: max(each, key=abs) for key, each in shares.items()}})
    return table.assign(met=table["difference"].abs() <= pd.Series(TARGETS)[table.index])


if __name__ == "__main__":
    print(f"| Model | {' | '.join(TARGETS)} |\n|{'---|' * (len(TARGETS) + 1)}")
    for name in NAMES:
        found = differences(Path(sys.argv[1]), name)["difference"].abs()
        print(f"| {name} | {' | '.join(f'{found[x]:.3%}' if x in found else '' for x in TARGETS)} |")

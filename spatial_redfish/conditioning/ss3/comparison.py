"""Our replay of an imported history, set beside the original's."""

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.ss3.original import HISTORY
from spatial_redfish.conditioning.ss3.translation import STOCK, Translation
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.results.yardsticks import msy_points
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.model import Model
from spatial_redfish.studies.preflight import check_scenario

TARGETS = {"spawning biomass": 0.002, "numbers": 0.01, "landings": 0.01, "fish killed": 0.01, "MSY": 0.05}
"""The largest difference that is expected, as a share. Numbers are of age 1 and up."""


def compare(scenario: Scenario, found: Translation, fleets: dict[str, int]) -> pd.DataFrame:
    """`quantity`, `of` which area or fleet, `year`, `original`, `ours`, and the `difference` as a share."""
    original, world = found.original, check_scenario(scenario)
    model, numbers, killed = Model(world, NoFishing(), detail="annual"), [], []
    stock, young = model.stocks[STOCK], 1 - found.youngest
    for year in original.years:
        numbers.append(stock.population.read()[stock.rows[young:], :, 0].sum(axis=0))
        model.run_until(year + 1)
        killed.append(stock.killed[:, :, 0].sum(axis=1))
    record, years = model.record, len(original.years)
    series = {("spawning biomass", ""): (original.total("spawnbio").sum(axis=(1, 2)), record["ssb"][:years, 0, 0])}
    for n, area in enumerate(found.areas):
        series["numbers", area] = original.numbers[HISTORY, 0, n, :, 1:].sum(axis=(1, 2)), np.array(numbers)[:, n]
    for n, (name, fleet) in enumerate(fleets.items()):
        landed, dead = (original.total(f"{x}(b):_{fleet}").sum(axis=2) for x in ("retain", "dead"))
        series["landings", name] = np.where(landed > 0, landed, dead).sum(axis=1), record["fleet_catch"][:years, n, 0]
        theirs = original.killed(fleet)[..., found.youngest :].sum(axis=(1, 2, 3))
        series["fish killed", name] = theirs, np.array(killed)[:, n]
    tables = [
        pd.DataFrame({"quantity": what, "of": of, "year": original.years, "original": theirs, "ours": ours})
        for (what, of), (theirs, ours) in series.items()
    ]
    if reported := found.report.number("Ret_Catch_MSY", "RetYield_MSY"):
        msy = {"quantity": "MSY", "of": "", "year": original.years[-1] + 1, "original": reported}
        tables.append(pd.DataFrame(msy | {"ours": msy_points(world, STOCK, years).msy}))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(difference=(table["ours"] / table["original"].where(table["original"] > 0) - 1).fillna(0))


def largest_differences(comparison: pd.DataFrame) -> pd.DataFrame:
    """By quantity: the row that differs most, with its `target` and whether that is `met`."""
    worst = comparison.loc[comparison["difference"].abs().groupby(comparison["quantity"], sort=False).idxmax()]
    worst = worst.set_index("quantity").assign(target=pd.Series(TARGETS))
    return worst.assign(met=worst["difference"].abs() <= worst["target"])

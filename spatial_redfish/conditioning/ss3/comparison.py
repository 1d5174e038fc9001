"""Our replay of an imported history and forecast, set beside the original's."""

from typing import Any

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.ss3.forecast import compare_forecast
from spatial_redfish.conditioning.ss3.replay import difference, replay
from spatial_redfish.conditioning.ss3.translation import STOCK, Translation
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.results.yardsticks import msy_points
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.studies.preflight import check_scenario

TARGETS = {
    **{"spawning biomass": 0.002, "numbers": 0.01, "landings": 0.01, "fish killed": 0.01, "MSY": 0.05},
    **{"forecast spawning biomass": 0.02, "forecast numbers": 0.02},
    **{"forecast landings": 0.01, "forecast fish killed": 0.02},
}
"""The largest difference that is expected, as a share. Numbers are of age 1 and up."""


def compare(scenario: Scenario, found: Translation, fleets: dict[str, int]) -> pd.DataFrame:
    """`quantity`, `of` which area or fleet, `year`, `original`, `ours`, the `difference` as a share, its `cause`."""
    original, world = found.original, check_scenario(scenario)
    run = replay(world, NoFishing(), original.years[-1])
    series = {("spawning biomass", ""): (original.total("spawnbio").sum(axis=(1, 2)), run.ssb)}
    for n, area in enumerate(found.areas):
        series["numbers", area] = original.numbers[original.history, 0, n, :, 1:].sum(axis=(1, 2)), run.numbers[:, n]
    for n, (name, fleet) in enumerate(fleets.items()):
        series["landings", name] = original.landings(fleet).sum(axis=1), run.landings[:, n]
        theirs = original.killed(fleet)[..., found.youngest :].sum(axis=(1, 2, 3))
        series["fish killed", name] = theirs, run.killed[:, n]
    tables = [
        pd.DataFrame({"quantity": what, "of": of, "year": original.years, "original": theirs, "ours": ours})
        for (what, of), (theirs, ours) in series.items()
    ]
    table = pd.concat([*tables, *_msy(world, found), *compare_forecast(scenario, found, fleets)], ignore_index=True)
    causes = table.pop("cause").fillna("") if "cause" in table else ""
    return table.assign(difference=difference(table["ours"].to_numpy(), table["original"].to_numpy()), cause=causes)


def _msy(world: World, found: Translation) -> list[pd.DataFrame]:
    """Under the biology and selectivity of the report's benchmark, which need not be those of its forecast."""
    report, now = found.report, len(found.original.years)
    if not (reported := report.number("Ret_Catch_MSY", "RetYield_MSY")):
        found.note("The report gives no MSY, so ours is not checked.")
        return []
    ours = msy_points(World(load_scenario(world.scenario, found.benchmark), 0, [0]), STOCK, now).msy
    if abs(change := float(msy_points(world, STOCK, now).msy[0] / ours[0]) - 1) > 0.01:
        found.note(
            "The report's reference points use the biology and selectivity of its benchmark years, and so does our "
            f"check of its MSY. A study's follow the projection, where MSY starts {abs(change):.0%} "
            f"{'higher' if change > 0 else 'lower'} than that."
        )
    proxies = [report.number(x) or 0 for x in ("Dead_Catch_SPR", "Dead_Catch_Btgt", "TotYield_SPRtgt", "TotYield_Btgt")]
    if proxy := max(proxies) >= (1 - 1e-5) * (report.number("Dead_Catch_MSY", "TotYield_MSY") or np.inf):
        found.note("The report's MSY is a proxy, and not its largest yield. Ours is, so it is higher.")
    row = {"quantity": "MSY", "of": "", "year": found.original.years[-1] + 1, "original": reported, "ours": ours}
    return [pd.DataFrame(row | {"cause": "that the report's is a proxy, and ours the largest yield" if proxy else ""})]


def largest_differences(comparison: pd.DataFrame) -> pd.DataFrame:
    """By quantity: the row that differs most, with its `target` and whether that is `met`."""
    worst = comparison.loc[comparison["difference"].abs().groupby(comparison["quantity"], sort=False).idxmax()]
    worst = worst.set_index("quantity").assign(target=pd.Series(TARGETS))
    return worst.assign(met=worst["difference"].abs() <= worst["target"])


def explained(differences: pd.DataFrame) -> list[str]:
    """A sentence for each of the largest differences that has a cause."""
    return [described(str(quantity), row) for quantity, row in differences.iterrows() if row["cause"]]


def described(quantity: str, row: "pd.Series[Any]") -> str:
    return (
        f"Our {quantity}{row['of'] and f' ({row.of})'} differs from the original's by {row['difference']:+.2%} in "
        f"{row['year']}, where up to {row['target']:.1%} is expected{row['cause'] and f'. The cause is {row.cause}'}."
    )

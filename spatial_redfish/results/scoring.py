"""Scoring a finished model against its own reference points."""

import numpy as np

from spatial_redfish.management.metrics import METRICS, Outcome
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.model import Model

ALL_STOCKS = "all"
"""The stock of a metric that is not by stock."""


def scored_stocks(scenario: Scenario) -> list[str]:
    """Those that stay on the map; for the stock objectives, they must also spawn there."""
    needs_spawners = scenario.scoring == "mse"
    return [name for name, s in scenario.stocks.items() if (s.spawns if needs_spawners else not s.emigrates)]


def score_labels(scenario: Scenario) -> list[tuple[str, str]]:
    """The metric and stock of each row that `scores` returns."""
    stocks = scored_stocks(scenario)
    return [(m.name, stock) for m in METRICS[scenario.scoring] for stock in (stocks if m.by_stock else [ALL_STOCKS])]


def references(model: Model) -> dict[str, np.ndarray]:
    """`u_msy` (year, stock, replicate), `lrp` and `usr` (stock, replicate); NaN for stocks without a curve."""
    world, ssb = model.world, model.record["ssb"]
    u_msy = world.once("u_msy", lambda: _u_msy(model))
    level = np.full(ssb.shape[1:], np.nan)
    for name in world.curves:
        n, years = model.stocks[name].number, world.scenario.stocks[name].reference_years
        if years:
            first, last = (year - world.time.first_year for year in years)
            level[n] = sum(ssb[first : last + 1, n]) / (last - first + 1)
        else:
            level[n] = world.reference_points(name, world.time.history_years).ssb_msy
    shares = world.scenario.objectives
    return {"u_msy": u_msy, "lrp": shares.limit_share * level, "usr": shares.upper_share * level}


def _u_msy(model: Model) -> np.ndarray:
    rates = np.full(model.record["ssb"].shape, np.nan)
    for name in model.world.curves:
        for year in range(len(rates)):
            rates[year, model.stocks[name].number] = model.world.reference_points(name, year).u_msy
    return rates


def scores(model: Model, points: dict[str, np.ndarray]) -> np.ndarray:
    """(row of score_labels, replicate)"""
    scenario, record, now = model.world.scenario, model.record, model.world.time.history_years
    stocks = [model.stocks[name].number for name in scored_stocks(scenario)]
    outcome = Outcome(
        ssb=record["ssb"][now:, stocks],
        abundance=record["total_biomass"][now:, stocks],
        harvest_rate=record["harvest_rate"][now:, stocks],
        u_msy=points["u_msy"][now:, stocks],
        limit_point=points["lrp"][stocks],
        upper_point=points["usr"][stocks],
        catch=record["landings"][now:],
        catch_limit=record["catch_limit"][now:],
        last_landings=record["landings"][now - 1] if now else np.zeros(model.world.size),
        share_below=record["share_below"][now:],
    )
    return np.vstack([metric.score(outcome) for metric in METRICS[scenario.scoring]], dtype=float)

"""Small made-up scenarios for tests."""

from hypothesis import strategies as st

import spatial_redfish as sr
from spatial_redfish.scenario.schema import Scenario

GROWTH = {"asymptotic_length": 40.0, "rate": 0.3, "weight_coefficient": 0.01}


def stock(**settings):
    return {
        "ages": 6,
        "natural_mortality": 0.2,
        "growth": GROWTH,
        "maturity": {"age50": 2.0, "spread": 1.0},
        "recruitment": {"unfished_recruits": 100.0, "steepness": 0.7},
        **settings,
    }


def pond(cells=3, **settings):
    """Cells c0, c1, ... in a row, with two years of history and six of projection."""
    row = {
        f"c{n}": {"area_km2": 100.0 * (n + 1), "depth_m": 100.0 * (n + 1), "neighbours": [f"c{n - 1}"] if n else []}
        for n in range(cells)
    }
    return Scenario.model_validate(
        {
            "time": {"first_year": 1, "first_projection_year": 3, "last_year": 8, "seasons": {"a": 4.0, "b": 8.0}},
            "geography": {"cells": row},
            "stocks": {"fish": stock()},
            "fleets": {"boats": {}},
            "surveys": {"unit1": {"season": "b"}},
            **settings,
        }
    )


COD = Scenario.model_validate(
    {
        "time": {"first_year": 2001, "first_projection_year": 2011, "last_year": 2030},
        "stocks": {
            "cod": {
                "ages": 15,
                "natural_mortality": 0.2,
                "maturity": {"age50": 4.0, "spread": 0.7},
                "growth": {"asymptotic_length": 80.0, "rate": 0.2, "weight_coefficient": 0.01},
                "recruitment": {"unfished_recruits": 50.0, "steepness": 0.7},
            }
        },
        "fleets": {"boats": {"retention": {"cod": {"age50": 3.0, "spread": 0.5}}}},
        "surveys": {"spring": {"season": "year", "species": {"cod": {"error_sd": 0.2}}}},
    }
)
"""One cell and one season, with no noise but the survey's."""
TWO_FLEETS = {
    "fleets.boats.share": 0.75,
    "fleets.trawl": {"share": 0.25, "retention": {"cod": {"age50": 7.0, "spread": 0.5}}},
}
MIXED = pond(stocks={"fish": stock(movement={"all": {"depth": 220.0}})})
NOISY = {"stocks.cod.recruitment.deviate_sd": 0.6}


def having(agent=None, **classes):
    def start(self, *args, **kwargs):
        sr.Model.__init__(self, *args, **kwargs)
        if agent:
            agent(self)

    return type("Own", (sr.Model,), {"__init__": start, **classes})


def run(scenario=COD, model=None, limit=0, replicates=2, **overrides):
    return sr.simulate(scenario, model=model, procedure=lambda _: limit, replicates=replicates, overrides=overrides)


@st.composite
def ponds(draw):
    """Scenarios that mix every kind of movement, recruitment, death, fleet, closure and past fishing."""
    share = st.integers(0, 10).map(lambda n: n / 10)
    names = [f"c{n}" for n in range(draw(st.integers(2, 4)))]

    def one_of(*choices):
        return draw(st.sampled_from(choices))

    def shares():
        return {name: draw(share) / len(names) for name in names}

    def movement():
        kinds = [
            {"shares": shares()},
            {"table": {name: shares() for name in names}},
            {"depth": 220.0, "neighbour_steps": 2},
        ]
        return {"mixing": draw(share), "cv": draw(share) / 2, **one_of(*kinds)}

    fishing = one_of("pulse", "continuous")
    basin = {"margin": ["c0"], "strength": 0.99 * draw(share), "core_capacity": 20.0, "overflow_share": 0.9}
    loss = {"rate": draw(share), "years": [2, 6], "leaving": draw(share), "places": ["c0"]}
    local = stock(
        ages=draw(st.integers(1, 6)),
        mortality_cv=draw(share),
        mortality_before_fishing=one_of(0.0, 0.5) * (fishing == "pulse"),
        movement={"all": movement(), "young": {"ages": [1, 2], "seasons": ["b"], **movement()}},
        contraction=basin,
        recruitment={"unfished_recruits": 100.0, "steepness": 0.7, "deviate_sd": 1.5},
        **one_of({}, {"losses": {"odd": loss}}, {"moves_at": "end"}),
        **one_of(
            {"growth": {**GROWTH, "crowding": draw(share) / 2}, "spawning_month": one_of(1.0, 8.0)},
            {"growth": {**GROWTH, "age_at_zero_length": -0.5}, "youngest_age": 0, "spawning_month": one_of(1.0, 5.0)},
        ),
    )
    visitors = stock(
        species="fish",
        ages=draw(st.integers(1, 3)),
        emigrates=True,
        movement={"all": movement()},
        recruitment={"kind": "pulses", "pulse": 50.0, "pulse_probability": 0.5},
    )
    count = draw(st.integers(1, 3))
    fleets = {
        f"fleet{n}": {
            "share": 1 / count,
            "allocation": one_of("density", "richest-first"),
            "targeting": 3 * draw(share),
            "kill_ratio": 1 + draw(share),
            "discarding": one_of("ratio", "retention"),
            "offset": 1.0,
            "retention": {name: {"age50": 2 * draw(share), "spread": 0.5} for name in ("fish", "other")},
        }
        for n in range(count)
    }
    closures = one_of(
        {},
        {"shallows": {"places": ["c0"], "years": [1, 8]}},
        {"summer": {"dates": ["06-01", "08-31"], "fleets": ["fleet0"]}, "deep": {"places": ["c1"], "seasons": ["a"]}},
    )
    overlapping = {"all": [30.0, 0.0], "fleet0 other": [40.0, 1.0], "unit1": [[9.0, 1.0], 1.0]}
    landings = one_of(None, {"all": [5.0, 2.0]}, {"fish": [[0.1, 0.0], 0.2], "other": [3.0, 8.0]}, overlapping)
    return pond(
        len(names),
        stocks={"fish": local, "visitors": visitors, "other": stock(movement=one_of({}, {"all": {"mixing": 0.5}}))},
        fleets=fleets,
        fishing=fishing,
        closures=closures,
        history={"landings": landings},
    )

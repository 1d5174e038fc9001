"""Values at age, age 0, a spawning month, continuous fishing and discards, against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq
from worlds import COD

import spatial_redfish as sr
from spatial_redfish.scenario.printing import template, to_toml

AGES = np.arange(1, 6)
M, WEIGHT = np.array([0.5, 0.3, 0.2, 0.2, 0.2]), np.array([0.2, 0.6, 1.2, 2.0, 3.0])
MATURE, SELECTED, KEPT = np.array([0, 0.3, 0.8, 1, 1]), np.array([0.1, 0.5, 1, 1, 0.7]), np.array([0, 0.4, 1, 1, 1])
FIRST = np.array([50.0, 30, 20, 10, 15])
TEXT = """
time = { first_year = 2001, first_projection_year = 2001, last_year = 2200 }
[stocks.sole]
ages = 5
natural_mortality = [0.5, 0.3, 0.2, 0.2, 0.2]
weight = [0.2, 0.6, 1.2, 2, 3]
maturity = [0, 0.3, 0.8, 1, 1]
recruitment = { unfished_recruits = 100, steepness = 0.7 }
[fleets.beam]
selectivity.sole = [0.1, 0.5, 1, 1, 0.7]
"""
ZERO = {
    "stocks.sole.youngest_age": 0,
    **{f"stocks.sole.{key}": [x, *rest] for key, x, rest in (("natural_mortality", 1, M), ("weight", 0.05, WEIGHT))},
    "stocks.sole.maturity": [0, *MATURE],
    "fleets.beam.selectivity.sole": [0.05, *SELECTED],
}
SEASONS = {"time.seasons": {"spring": 3, "rest": 9}}


@pytest.fixture
def sole(tmp_path):
    (tmp_path / "sole.toml").write_text(TEXT, encoding="utf-8")
    return lambda changes={}: sr.load_scenario(tmp_path / "sole.toml", changes)


def fished(scenario, limit, **options):
    return sr.simulate(scenario, procedure=lambda seen: limit, replicates=1, **options).squeeze()


def test_vectors_that_equal_the_curves_give_the_same_run():
    cod = sr.load_scenario(COD)
    stock, age = cod.stocks["cod"], np.arange(1, cod.stocks["cod"].ages + 1)
    length = stock.growth.asymptotic_length * (1 - np.exp(-stock.growth.rate * (age - stock.growth.age_at_zero_length)))
    logistic = [
        1 / (1 + np.exp((x.age50 - age) / x.spread)) for x in (stock.maturity, cod.fleets["boats"].retention["cod"])
    ]
    vectors = {
        "stocks.cod.weight": stock.growth.weight_coefficient * length**stock.growth.weight_exponent / 1000,
        "stocks.cod.natural_mortality": [stock.natural_mortality] * len(age),
        "stocks.cod.maturity": logistic[0],
        "fleets.boats.retention.cod": logistic[1],
    }
    for name in ("ssb", "landings", "harvest_rate"):
        np.testing.assert_allclose(fished(cod, 8, overrides=vectors)[name], fished(cod, 8)[name], rtol=1e-6)


def test_a_year_follows_baranov_with_discards_that_partly_survive(sole):
    changes = {"fishing": "continuous", "stocks.sole.initial_numbers": FIRST, "stocks.sole.spawning_month": 7}
    changes |= {
        "fleets.beam": {"retention": {"sole": KEPT}, "discard_mortality": 0.25, "catch_weight": {"sole": 1.1 * WEIGHT}}
    }
    run, dying = fished(sole(changes), 30).sel(year=2001), SELECTED * (KEPT + 0.25 * (1 - KEPT))

    def mean(rate):
        return FIRST * (1 - np.exp(-M - rate * dying)) / (M + rate * dying)

    rate = brentq(lambda rate: rate * mean(rate) @ (SELECTED * KEPT * 1.1 * WEIGHT) - 30, 0, 3)
    assert [run[x] for x in ("landings", "shortfall", "harvest_rate")] == pytest.approx([30, 0, 1 - np.exp(-rate)])
    assert run["killed"] == pytest.approx(rate * mean(rate) @ dying)
    assert run["died"] == pytest.approx(mean(rate) @ M)
    assert run["discards"] == pytest.approx(rate * mean(rate) @ (0.25 * SELECTED * (1 - KEPT) * 1.1 * WEIGHT))
    assert run["ssb"] == pytest.approx(FIRST * np.exp(-(M + rate * dying) / 2) @ (MATURE * WEIGHT))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"fishing": "continuous", "stocks.sole.spawning_month": 6, **SEASONS},
        {"fishing": "continuous", "stocks.sole.spawning_month": 4, **SEASONS, **ZERO},
        {"stocks.sole.mortality_before_fishing": 0.5, "stocks.sole.spawning_month": 9, **SEASONS},
        {"stocks.sole.natural_mortality": {"spring": 2 * M, "rest": M}, "stocks.sole.spawning_month": 5, **SEASONS},
        {
            "stocks.sole.recruitment.kind": "ricker",
            "fleets.beam.retention.sole": KEPT,
            "fleets.beam.discard_mortality": 0.5,
        },
        {
            "fishing": "continuous",
            "fleets.beam.share": 0.3,
            "fleets.line": {"share": 0.7, "selectivity": {"sole": KEPT}},
        },
        ZERO,
    ],
)
def test_an_unfished_stock_stays_put_and_its_msy_can_be_landed_for_ever(sole, changes):
    scenario = sole(changes)
    points = sr.reference_points(scenario)["sole"]
    np.testing.assert_allclose(fished(scenario, 0)["ssb"], points["ssb0"], rtol=1e-6)
    just_under, over = (fished(scenario, share * points["msy"]).isel(year=-1) for share in (0.999, 1.02))
    assert just_under["shortfall"] == 0 and 1 < just_under["ssb"] / points["ssb_msy"] < 1.15
    assert over["shortfall"] > 0


@pytest.mark.parametrize(
    ("curve", "share"),
    [
        ({"steepness": 1}, lambda left: 1),
        ({"kind": "hockey-stick", "steepness": 0.5}, lambda left: min(left / 0.4, 1)),
        ({"kind": "hockey-stick", "steepness": None, "breakpoint": 0.8}, lambda left: min(left / 0.8, 1)),
    ],
)
@pytest.mark.parametrize("size", [0.1, 5])
def test_recruitment_is_flat_above_its_corner(sole, curve, share, size):
    scenario = sole({"stocks.sole.recruitment": curve, "stocks.sole.initial_numbers": size * FIRST})
    first = fished(scenario, 0).sel(year=2001)
    assert first["recruits"] == pytest.approx(100 * share(first["ssb"] / sr.reference_points(scenario)["sole"]["ssb0"]))


def test_values_hold_from_their_year_and_may_come_from_any_shape_of_table(sole, tmp_path):
    rows = {2003: WEIGHT, 2005: 2 * WEIGHT}
    tables = {
        "across.csv": "year,1,2,3,4,5+\n" + "".join(f"{y},{','.join(map(str, x))}\n" for y, x in rows.items()),
        "down.csv:w": "Année;âge;n;w\n" + "".join(f"{y};{a};1;{x[a - 1]}\n" for y, x in rows.items() for a in AGES),
    }
    for name, text in tables.items():
        (tmp_path / name.partition(":")[0]).write_text(text, encoding="utf-8")
    for weight in (rows, *(str(tmp_path / name) for name in tables)):
        ssb = fished(sole({"stocks.sole.weight": weight}), 0)["ssb"]
        assert (ssb[:5] / ssb[0]).values == pytest.approx([1, 1, 1, 1, 2])


def test_a_scenario_with_values_at_age_is_written_whole(sole, tmp_path):
    scenario = sole({"stocks.sole.maturity": {2001: MATURE, 2010: KEPT}, "fleets.beam.catch_weight.sole": WEIGHT})
    for text in (to_toml(scenario), template(str(tmp_path / "sole.toml"))):
        (tmp_path / "copy.toml").write_text(text, encoding="utf-8")
        again = sr.load_scenario(tmp_path / "copy.toml").model_dump()
        assert again in (scenario.model_dump(), sole().model_dump())
    curve = sr.load_scenario(scenario, {"stocks.sole.maturity": {"age50": 2, "spread": 1}})
    assert curve.stocks["sole"].maturity.age50 == 2


def test_continuous_fishing_gives_a_replicate_the_same_in_any_batch(sole):
    scenario = sole({"fishing": "continuous", "stocks.sole.recruitment.deviate_sd": 0.8, "time.last_year": 2020})
    few, many = (sr.simulate(scenario, procedure=lambda seen: 45, replicates=n)["ssb"] for n in (2, 7))
    np.testing.assert_array_equal(few, many.isel(replicate=[0, 1]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stocks.sole.weight": [1, 2]}, "weight: there are 2 values. Give 5, for ages 1 to 5"),
        ({"stocks.sole.weight": {"ages": [0, 4], "2001": WEIGHT}}, "for ages 0 to 4, but the stock has ages 1 to 5"),
        ({"stocks.sole.weight": {"autumn": WEIGHT}}, "there is no season 'autumn'"),
        ({"stocks.sole.weight": "absent.csv"}, "weight: absent.csv: cannot read"),
        ({"stocks.sole.weight": None}, "growth: this setting is missing. Add it, or weight at age"),
        ({"stocks.sole.maturity": [0, 30, 80, 100, 100]}, "100 is too large"),
        ({"stocks.sole.natural_mortality": [0.2, -1, 0.2, 0.2, 0.2]}, "-1 will not do"),
        ({"stocks.sole.natural_mortality": 0}, "natural_mortality: the value should be greater than 0"),
        ({"stocks.sole.fecundity": WEIGHT}, "it includes maturity"),
        ({"fleets.beam.selectivity.sole": {"length50": 20, "spread": 2}}, "it needs lengths"),
        ({"stocks.sole.recruitment": {"kind": "ricker", "steepness": 1}}, "infinitely steep"),
        ({**ZERO, "stocks.sole.spawning_month": 3}, "must spawn as a season begins"),
        (
            {"history.landings.all": [[1, -1]], "time.first_projection_year": 2002, **SEASONS},
            "landings.all.0.1: the value",
        ),
    ],
)
def test_faults_are_named(sole, changes, message):
    with pytest.raises(sr.InputError, match=message):
        sole(changes)

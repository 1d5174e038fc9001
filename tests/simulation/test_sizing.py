"""Growth through the seasons, curves by length, and cohorts with a growth of their own."""

import numpy as np
import pytest
from scipy import integrate, special, stats
from worlds import COD, NOISY

import spatial_redfish as sr

AGES = np.arange(1, 16)
UNFISHED = 50 * np.exp(-0.2 * (AGES - 1)) / np.where(AGES == 15, 1 - np.exp(-0.2), 1)
HALVES = {"time.seasons": {"year": 6, "later": 6}, "stocks.cod.growth.seasonal": True}
BY_LENGTH = {
    "stocks.cod.maturity": {"age50": None, "length50": 45, "spread": 3},
    "fleets.boats.retention.cod": {"age50": None, "length50": 40, "spread": 2},
    "surveys.spring.species.cod.selectivity": {"length50": 30, "spread": 4},
}
SLOW = {"stocks.cod.cohorts.slow": {"year_classes": [2003, 2003], "growth": {"asymptotic_length": 40, "rate": 0.3}}}


def length(age, top=80, rate=0.2):
    return top * (1 - np.exp(-rate * age))


def passing(mean, *curves, below=200):
    """By quadrature, over a normal spread of lengths. Classes of 1 cm add 1/12 to its variance."""

    def density(cm, mean):
        return stats.norm.pdf(cm, mean, np.hypot(0.1 * mean, 12**-0.5 * (below == 200))) * np.prod(
            [special.expit((cm - a) / b) for a, b in curves]
        )

    return np.array([integrate.quad(density, 0, below, (x,), points=[min(x, below)])[0] for x in np.atleast_1d(mean)])


def simulate(overrides, **options):
    return sr.simulate(COD, overrides=overrides, **{"replicates": 1} | options)


def test_fish_grow_from_season_to_season():
    biomass = simulate(HALVES).biomass.sel(year=2005).values.ravel()
    expected = [UNFISHED * np.exp(-0.2 * t) @ (1e-5 * length(AGES + t) ** 3) for t in (0, 0.5)]
    assert biomass == pytest.approx(expected, rel=1e-9)
    assert biomass[1] / biomass[0] > 0.98 > np.exp(-0.1)


def test_curves_by_length_are_integrated_over_the_lengths_of_each_age():
    first = simulate(BY_LENGTH | {"objectives.metrics.small": {"of": "share_below", "length": 45}}).sel(year=2001)
    mean = length(AGES)
    weights, fished = UNFISHED * 1e-5 * mean**3, [(40, 2), (40, 2)]
    assert first.ssb.item() == pytest.approx(weights @ passing(mean, (45, 3)), rel=1e-3)
    seen = simulate(BY_LENGTH | {"surveys.spring.species.cod": {"error_sd": 0, "catchability": 1}})["index"]
    assert seen.values.ravel()[0] == pytest.approx(weights @ passing(mean, (30, 4)), rel=1e-3)
    small = UNFISHED @ passing(mean, *fished, below=44.5) / (UNFISHED @ passing(mean, *fished))
    assert first.share_below.item() == pytest.approx(small, rel=5e-3)


def test_an_offset_moves_a_curve_by_length_by_that_much_growth():
    sharp = {"stocks.cod.growth": {"length_cv_young": 0.02, "length_cv_old": 0.02}, "fleets.boats.offset": 2}
    sharp["fleets.boats.retention.cod"] = {"age50": None, "length50": length(5.5), "spread": 0.2}
    model = sr.build_model(COD, overrides=sharp)
    assert model.fleets[0].gear.vulnerability(model.stocks["cod"]) == pytest.approx(1.0 * (AGES > 3.5), abs=1e-3)


def test_the_spread_can_be_linear_in_length():
    growth = {"length_cv_young": 0.2, "length_cv_old": 0.05, "length_cv_by": "length"}
    stock = sr.build_model(COD, overrides={"stocks.cod.growth": growth}).stocks["cod"]
    classes = np.arange(1.0, 120)
    found = stock.sizing.at_length(1.0 * (AGES == 5)[:, None], classes, None)[:, 0]
    cv = np.interp(length(5), [length(1), 80], [0.2, 0.05])
    assert np.cov(classes, aweights=found, ddof=0) == pytest.approx((cv * length(5)) ** 2 + 1 / 12, rel=1e-3)


@pytest.mark.parametrize(("age", "cv"), [(0, 0.2), (1, 0.2), (8, 0.125), (15, 0.05)])
def test_the_young_spread_is_that_of_age_1_in_a_stock_with_age_0(age, cv):
    growth = {"length_cv_young": 0.2, "length_cv_old": 0.05, "age_at_zero_length": -1.0}
    stock = sr.build_model(COD, overrides={"stocks.cod": {"growth": growth, "youngest_age": 0}}).stocks["cod"]
    classes = np.arange(1.0, 120)
    found = stock.sizing.at_length(1.0 * (np.arange(16) == age)[:, None], classes, None)[:, 0]
    assert np.cov(classes, aweights=found, ddof=0) == pytest.approx((cv * length(age + 1)) ** 2 + 1 / 12, rel=1e-3)


def test_a_stunted_cohort_is_light_immature_and_hard_to_catch():
    usual, slow = (simulate(BY_LENGTH | x, procedure="no-fishing").ssb.sel(year=2011).item() for x in ({}, SLOW))
    spawners = [UNFISHED[7] * 1e-5 * cm**3 * passing(cm, (45, 3))[0] for cm in (length(8), length(8, 40, 0.3))]
    assert usual - slow == pytest.approx(spawners[0] - spawners[1], rel=0.01)
    model = sr.build_model(COD, overrides=BY_LENGTH | SLOW)
    model.run_until(2011)
    cod = model.stocks["cod"]
    assert cod.cohorts[7].length == pytest.approx(length(8, 40, 0.3))
    assert model.fleets[0].gear.vulnerability(cod)[7] == pytest.approx(passing(length(8, 40, 0.3), (40, 2)), rel=1e-3)


def test_the_plus_group_weighs_what_its_cohorts_weigh():
    strengths = {"future_recruitment.method": "average", "stocks.cod.recruitment.steepness": 1 - 1e-9}
    usual, slow = (simulate(strengths | x).total_biomass.sel(year=2021).item() for x in ({}, SLOW))
    assert usual - slow == pytest.approx(50 * np.exp(-3.4) * 1e-5 * (length(15) ** 3 - length(15, 40, 0.3) ** 3))


def test_only_the_large_year_classes_of_the_projection_are_stunted_and_none_exceeds_the_largest():
    overrides = {"stocks.cod.recruitment.deviate_sd": 1.5, "future_recruitment.largest": 4}
    overrides["stocks.cod.cohorts.giants"] = {"larger_than": 2, "growth": {"asymptotic_length": 50}}
    overrides["stocks.cod.recruitment.strengths"] = [1] * 8 + [9]
    model = sr.build_model(COD, overrides=overrides, replicates=30)
    model.run_until(2020)
    recruits = model.record["recruits"][:, 0]
    assert recruits[8].min() > 400 and recruits[9:].max() == pytest.approx(200)
    for cohort in model.stocks["cod"].cohorts[:11]:
        giant = (recruits[cohort.year_class - 2001] > 100) & (cohort.year_class >= 2010)
        assert cohort.length == pytest.approx(length(cohort.age, np.where(giant, 50, 80)))


def test_a_replicate_is_the_same_in_any_batch():
    overrides = NOISY | BY_LENGTH | HALVES | SLOW | {"stocks.cod.cohorts.slow.larger_than": 2.5}
    many, one = (simulate(overrides, procedure=lambda _: 8, replicates=x) for x in (20, [17]))
    assert many.sel(replicate=[17]).equals(one)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"stocks.cod.maturity.length50": 40}, "maturity.length50: it excludes age50"),
        ({"stocks.cod.maturity.age50": None}, "maturity.age50: this setting is missing"),
        ({"stocks.cod.maturity": {"age50": None, "length50": 400}}, "maturity: .* that fish reach"),
        (SLOW | {"stocks.cod.growth.crowding": 0.2}, "slow.growth: it excludes growth.crowding"),
        ({"stocks.cod.cohorts.none.growth.rate": 0.1}, "no year class belongs"),
    ],
)
def test_what_cannot_work_is_refused(overrides, message):
    with pytest.raises(sr.InputError, match=message):
        sr.load_scenario(COD, overrides)

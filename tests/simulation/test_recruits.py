"""An unfished stock stays put, and what is said of recruitment takes effect."""

import numpy as np
import pytest
from hypothesis import given
from worlds import COD, pond, ponds, stock

import spatial_redfish as sr

SSB0 = sr.reference_points(COD)["cod"]["ssb0"]


def multipliers(replicates=1, **settings):
    """(replicate, year class): recruits over the Beverton-Holt curve of COD."""
    run = sr.simulate(COD, replicates=replicates, overrides=settings)
    depletion = run.ssb.values[..., 0] / SSB0
    return run.recruits.values[..., 0] / (50 * 28 / 3 * depletion / (1 + 25 / 3 * depletion))


@pytest.mark.parametrize("noise", [{"sigma": 0.8, "deviate_sd": 0.8}, {"deviate_sd": 0.8}])
def test_year_classes_that_are_not_listed_average_the_curve(noise):
    found = multipliers(1000, **{"stocks.cod.recruitment": noise})
    assert found[:, :9] == pytest.approx(1) and found[:, 9:].mean() == pytest.approx(1, abs=0.02)
    assert np.log(found[:, 9:]).std() == pytest.approx(0.8, rel=0.02)


@pytest.mark.parametrize(("spread", "message"), [(0, "does not vary"), (0.5, "average 0.69 of the curve")])
def test_a_sigma_that_does_not_match_the_spread_is_named(spread, message):
    with pytest.warns(sr.InputWarning, match=message):
        found = multipliers(300, **{"stocks.cod.recruitment": {"sigma": 1, "deviate_sd": spread}})
    assert found[:, :9] == pytest.approx(1) and found[:, 9:].mean() == pytest.approx(0.69 if spread else 1, abs=0.02)


def test_listed_strengths_hold_in_the_projection_and_the_rest_keep_their_luck():
    noise = {"sigma": 0.4, "deviate_sd": 0.4}
    drawn, listed = (
        multipliers(2, **{"stocks.cod.recruitment": noise | more}) for more in ({}, {"strengths": [2] * 9 + [0.5] * 6})
    )
    assert listed[:, :15] == pytest.approx(np.exp(-0.08) * np.array([[2] * 9 + [0.5] * 6] * 2))
    assert listed[:, 15:] == pytest.approx(drawn[:, 15:])


def test_listed_pulses_come_in_the_projection_too():
    visitors = stock(recruitment={"kind": "pulses", "usual": 1.0, "pulse": 9.0, "pulse_year_classes": [1, 6]})
    run = sr.simulate(pond(stocks={"fish": visitors}), replicates=1)
    assert run.recruits.values.ravel() == pytest.approx([9, 1, 1, 1, 1, 9, 1, 1])


def test_a_regime_scales_the_year_classes_of_its_years():
    found = multipliers(**{"future_recruitment.regimes.poor": {"multiplier": 0.4, "years": [2015, 2020]}})
    assert found[0] == pytest.approx([1] * 14 + [0.4] * 6 + [1] * 10)
    with pytest.raises(sr.InputError, match="belong to the history"):
        multipliers(**{"future_recruitment.regimes.poor": {"multiplier": 0.4, "years": [2005, 2020]}})


def test_a_random_regime_comes_and_goes_at_its_rates_whatever_the_batch():
    settings = {"future_recruitment.regimes.poor": {"multiplier": 0.5, "chance": 0.1, "mean_years": 4}}
    poor = multipliers(1000, **settings) < 0.75
    before, after = poor[:, 9:-1], poor[:, 10:]
    assert [after[~before].mean(), 1 - after[before].mean()] == pytest.approx([0.1, 0.25], rel=0.07)
    assert not poor[:, :9].any() and ((multipliers([17], **settings) < 0.75) == poor[17]).all()


def test_a_change_of_carrying_capacity_moves_the_stock_and_its_yield():
    change = {"years": [2011, 2300], "multiply": {"stocks.*.recruitment.unfished_recruits": 0.5}}
    overrides = {"changes.low": change, "time.last_year": 2300}
    assert sr.simulate(COD, replicates=1, overrides=overrides).ssb[0, -1] == pytest.approx(SSB0 / 2)
    whole, half = (sr.reference_points(COD, overrides=each)["cod"]["msy"] for each in ({}, overrides))
    assert half == pytest.approx(whole / 2)


def test_fish_start_where_their_past_would_have_left_them():
    table = {"north": {"north": 0.9, "south": 0.1}, "south": {"north": 0.02, "south": 0.98}}
    overrides = {"geography.cells": {"north": {}, "south": {}}, "stocks.cod.movement.tags": {"table": table}}
    biomass = sr.simulate(
        COD, replicates=1, overrides=overrides | {"stocks.cod.recruitment.nursery": {"north": 1}}
    ).biomass
    age = np.arange(1, 400)
    mass = np.exp(-0.2 * age) * (1 - np.exp(-0.2 * np.minimum(age, 15))) ** 3
    north = (biomass.sel(cell="north") / biomass.sum("cell")).values
    assert north == pytest.approx(mass @ (1 / 6 + 5 / 6 * 0.88**age) / mass.sum(), rel=1e-9)


@pytest.mark.filterwarnings("ignore:.*it has no effect with")
@given(ponds())
def test_any_unfished_stock_without_noise_stays_put_in_every_cell(scenario):
    calm = {"stocks.*.movement.*.cv": 0, "stocks.fish.mortality_cv": 0, "stocks.fish.recruitment.deviate_sd": 0}
    calm |= {"history.landings": None, "stocks.fish.losses": None}
    biomass = sr.simulate(scenario, replicates=1, overrides=calm).biomass.sel(stock=["fish", "other"])[0].values
    np.testing.assert_allclose(biomass, np.broadcast_to(biomass[0], biomass.shape), rtol=1e-8, atol=1e-9)


def test_lorenzen_mortality_is_refused_for_fish_that_have_no_length():
    with pytest.raises(sr.InputError, match="age_at_zero_length: Lorenzen mortality needs a length at age 0"):
        sr.load_scenario(COD, {"stocks.cod.youngest_age": 0, "stocks.cod.lorenzen_exponent": 1})

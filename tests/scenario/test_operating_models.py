"""The models of the paper's Table 1."""

import numpy as np
import pytest

import spatial_redfish as sr
from spatial_redfish.scenario.study import load_study

CENTRAL = {"history.uncertainty": False}
# MSY, U_MSY and depletion of S. mentella and S. fasciatus: a few rows of Tables 7 and 8, one for each mechanism.
REFITTED = {
    "om8": ((20, 0.031, 0.307), (30, 0.079, 0.143)),
    "om10": ((29, 0.040, 0.272), (29, 0.094, 0.150)),
    "om14a": ((16, 0.043, 0.312), (22, 0.096, 0.176)),
    "om15": ((26, 0.048, 0.244), (32, 0.090, 0.140)),
    "om17": ((29, 0.058, 0.296), (29, 0.129, 0.218)),
}


def run(name, procedure="no-fishing", **overrides):
    return sr.simulate(name, procedure=procedure, replicates=1, overrides=CENTRAL | overrides).isel(replicate=0)


@pytest.mark.parametrize("name", REFITTED)
def test_refitted_models_give_the_published_estimates(name):
    ssb = run(name).ssb.sel(year=2017)
    for (stock, ours), (msy, u_msy, depletion) in zip(sr.reference_points(name).items(), REFITTED[name], strict=True):
        assert ours["msy"] == pytest.approx(msy, rel=0.05) and ours["u_msy"] == pytest.approx(u_msy, abs=0.004)
        assert ssb.sel(stock=stock) / ours["ssb0"] == pytest.approx(depletion, rel=0.01)


def test_every_model_changes_gulf_and_stays_spatial():
    names = [*load_study("published").settings.models[1:], "ricker", "crowded-growth"]
    study = sr.evaluate(["gulf", *(f"gulf+{name}" for name in names)], "mp1", replicates=12)
    assert study.mean_biomass.sizes["cell"] == 8 and np.isfinite(study.mean_biomass).all()
    assert len({study.ssb[n].values.tobytes() for n in range(len(names) + 1)}) == len(names) + 1


def test_mortality_doubles_for_twenty_years_and_u_msy_follows():
    base, high = run("om1"), run("om3")
    share = (high.died / high.numbers).sel(stock="mentella", year=[2018, 2037, 2038])
    assert share.values == pytest.approx(1 - np.exp([-0.2, -0.2, -0.1]))
    differs = (high.u_msy != base.u_msy).all("stock")
    assert differs.year[differs].values.tolist() == list(range(2018, 2038))


def test_u_msy_does_not_collapse_while_mortality_or_growth_is_changed():
    """With steepness held, OM 3 gives 0.086 and 0.208 by a per-recruit calculation."""
    high, slow, base = (np.array([x["u_msy"] for x in sr.reference_points(m).values()]) for m in ("om3", "om4", "om1"))
    assert high == pytest.approx([0.086, 0.208], abs=0.002) and slow == pytest.approx(base)
    assert sr.reference_points("om3", overrides={"objectives.hold_steepness": False})["mentella"]["u_msy"] < 0.001


def test_the_published_history_gives_figures_that_it_was_not_fitted_to():
    """The last harvest rates of Tables 5 and 6, and the peak that the text gives."""
    rate = run("om1").harvest_rate
    assert rate.sel(year=2017).values == pytest.approx([0.029, 0.019], abs=0.003)
    assert rate.max("year").values == pytest.approx([0.475, 0.475], abs=0.03)


def test_u_msy_follows_each_draw():
    model = sr.build_model("om1", replicates=20)
    compensation = model.world.curves["mentella"].compensation[7]
    same = sr.reference_points(
        "om1", overrides={"stocks.mentella.recruitment.steepness": compensation / (4 + compensation)}
    )
    ours = sr.simulate("om1", replicates=20).u_msy.sel(year=2030, stock="mentella")
    assert ours[7] == pytest.approx(same["mentella"]["u_msy"]) and ours.std() > 0.005


def test_slow_growth_scales_weight():
    ratio = (run("om4").total_biomass / run("om1").total_biomass).sel(year=[2017, 2018])
    assert ratio.values == pytest.approx(np.array([[1, 1], [(2 / 3) ** 3.193] * 2]), rel=1e-3)


def test_high_discarding_kills_twice_the_landings():
    result = run("om23", "mp45").sum("stock").sel(year=[2018, 2020, 2021])
    assert (result.discards / result.annual_catch).values == pytest.approx([1, 1, 0.1])


def test_a_dome_hides_old_fish_from_the_fleet():
    model = sr.build_model("om2")
    selected = model.fleets[0].gear.vulnerability(model.stocks["mentella"])
    assert selected.max() == 1 and selected[18] == pytest.approx(0.5, abs=0.01) and selected[30] < 1e-4


def test_a_crowded_cohort_stays_small_and_weighs_less():
    model = sr.build_model("crowded-growth", overrides=CENTRAL)
    model.run_until(2012)
    stock = model.stocks["mentella"]
    huge, ordinary = stock.cohorts[:2]
    expected = (huge.numbers.sum() / (5 * 420)) ** -0.2
    model.run_until(2017)
    assert huge.growth == pytest.approx(expected) and ordinary.growth == 1 and 0.6 < expected < 0.75
    by_cohort = sum(c.numbers.sum() * 0.00762e-3 * c.length[0] ** 3.193 for c in stock.cohorts)
    model.step()
    assert model.record["total_biomass"][2017 - 1951, 0, 0] == pytest.approx(by_cohort, rel=1e-3)


def test_ricker_recruitment_falls_at_high_biomass():
    curve = sr.build_model("ricker", overrides=CENTRAL).world.curves["fasciatus"]
    low, unfished, high = (curve.recruits(x * curve.unfished_ssb)[0] for x in (1e-9, 1, 3))
    assert unfished == pytest.approx(623) and low == pytest.approx(6.52 * 623e-9, rel=1e-3) and high < 0.1 * unfished

"""The two recruitment bootstraps of McAllister et al. 2021, Appendix D."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from worlds import COD, pond, stock

import spatial_redfish as sr
from spatial_redfish.biology.year_classes import well_spaced
from spatial_redfish.simulation.setup.world import World

OM1 = sr.load_scenario("om1")
PARAMETRIC = {"future_recruitment": {"method": "parametric", "spacing_rules": False, "drought_years": 0}}


def futures(overrides=None, replicates=300):
    """(replicate, year, stock), from the year class that recruits in 2018."""
    world = World(sr.load_scenario(OM1, overrides), 1, range(replicates))
    return np.array(list(world.year_classes.values())).T[:, 66:] / np.exp(-0.5)


def obeys_the_paper(future):
    """Conditions 3 to 6, for one future (year, stock), in every 40 years."""
    episodes = []
    for year in np.flatnonzero((future >= 4.8 - 1e-9).any(axis=1)):
        if episodes and year - episodes[-1][0] < 3:
            episodes[-1].append(year)
        elif episodes and year - episodes[-1][-1] < 8:
            return False
        else:
            episodes.append([year])
    exceptional = [next(y for y in each if future[y].max() >= 10) for each in episodes if future[each].max() >= 10]
    return all(
        (future[start : start + 40] >= 4.8 - 1e-9).sum(axis=0).max() <= 4
        and sum(start <= year < start + 40 for year in exceptional) <= 2
        for start in range(len(future))
    )


@given(st.dictionaries(st.tuples(st.integers(0, 59), st.integers(0, 1)), st.sampled_from([5, 20]), max_size=6))
def test_the_spacing_rules_are_the_plain_ones(strong):
    future = np.ones((60, 2))
    for place, value in strong.items():
        future[place] = value
    assert well_spaced(future[..., None], OM1.future_recruitment)[0] == obeys_the_paper(future)


def test_futures_are_blocks_of_the_past_that_obey_the_conditions():
    past = np.array([stock.recruitment.strengths for stock in OM1.stocks.values()]).T[19:63]
    blocks = [past[start : start + 5] for start in range(40)]
    drawn = futures()
    used = {
        next(n for n, block in enumerate(blocks) if np.allclose(block, each))
        for each in drawn[:80, :40].reshape(-1, 5, 2)
    }
    assert used == set(range(40))
    assert all(map(obeys_the_paper, drawn)) and drawn[:, :5].max() < 4.8
    assert not all(map(obeys_the_paper, futures({"future_recruitment.spacing_rules": False})))


def test_a_longer_projection_extends_a_shorter_one_and_keeps_the_conditions():
    long = futures({"time.last_year": 2150}, 40)
    np.testing.assert_array_equal(long[:, :41], futures(replicates=40))
    assert all(map(obeys_the_paper, long))


def test_the_parametric_bootstrap_has_the_published_moments():
    mentella, fasciatus = np.log(futures(PARAMETRIC, 2000)).T

    assert [mentella.std(), fasciatus.std()] == pytest.approx([1.59, 1.06], abs=0.03)
    assert correlation(mentella, fasciatus) == pytest.approx(0.72, abs=0.02)
    assert [correlation(x[1:], x[:-1]) for x in (mentella, fasciatus)] == pytest.approx([0.33, 0.5], abs=0.02)


@pytest.mark.parametrize("method", [{}, PARAMETRIC])
@pytest.mark.parametrize("years", [7, 20])
def test_a_drought_lasts_as_long_as_asked(method, years):
    drawn = futures({**method, "future_recruitment.drought_years": years})
    assert drawn[:, :years].max() < 4.8 < drawn[:, years : years + 3].max()


def test_a_long_future_never_reaches_a_dead_end():
    world = World(sr.load_scenario("gulf", {"time.last_year": 3020}), 1, range(400))
    assert np.isfinite(world.year_classes["mentella"]).all()


def two_stocks(leader, follower, replicates=3000, **overrides):
    """Log strengths (stock, year class, replicate), from the first that is drawn."""
    ling = COD.stocks["cod"].model_dump(exclude_unset=True)
    settings = {"stocks.ling": ling, "fleets.boats.retention": None, "stocks.cod.recruitment": leader}
    settings |= {"stocks.ling.recruitment": {"follows": "cod"} | follower, "time.last_year": 2060}
    scenario = sr.load_scenario(COD, settings | overrides)
    return np.log(list(World(scenario, 1, range(replicates)).year_classes.values()))[:, 9:], scenario


def correlation(a, b):
    return np.corrcoef(a.ravel(), b.ravel())[0, 1]


@pytest.mark.parametrize(("leading", "own", "cross"), [(0, 0, 1), (0.8, 0.8, 1), (0.7, -0.2, 0.5), (0.3, 0.6, -0.8)])
def test_a_stock_that_follows_another_keeps_its_mean_spread_and_correlations_in_every_year(leading, own, cross):
    follower = {"deviate_sd": 0.5, "autocorrelation": own, "cross_correlation": cross}
    (cod, ling), _ = two_stocks({"deviate_sd": 0.9, "autocorrelation": leading}, follower)
    assert ling.std(axis=1) == pytest.approx(0.5, rel=0.06) and ling.std() == pytest.approx(0.5, rel=0.015)
    assert np.exp(ling).mean() == pytest.approx(1, abs=0.015)
    assert correlation(ling[1:], ling[:-1]) == pytest.approx(own, abs=0.015)
    assert correlation(cod, ling) == pytest.approx(cross * 0.5**0.5, abs=0.015)


def test_a_correlation_that_cannot_be_had_is_named_and_the_rest_still_hold():
    (cod, ling), scenario = two_stocks({"deviate_sd": 0.9}, {"deviate_sd": 0.5, "autocorrelation": 0.9})
    with pytest.warns(sr.InputWarning, match="allow only 0.61"):
        sr.build_model(scenario)
    assert [ling.std(), correlation(ling[1:], ling[:-1])] == pytest.approx([0.5, 0.9], abs=0.015)
    assert correlation(cod, ling) == pytest.approx((1 - 0.9**2) ** 0.5, abs=0.015)


@pytest.mark.parametrize("sigma", [{}, {"sigma": 0.6}])
@pytest.mark.parametrize("listed", [6, 9, 14])
def test_the_future_carries_on_from_the_last_listed_year_class(listed, sigma):
    """The list stops short of the projection, meets it, or runs on into it."""
    poor = {"deviate_sd": 0.6, "autocorrelation": 0.8, "strengths": [0.3] * listed} | sigma
    (cod, _), _ = two_stocks(poor, {"deviate_sd": 0.1})
    last = np.log(0.3) + (0 if sigma else 0.18)
    since = np.arange(max(listed, 9), 25) - (listed - 1)
    drawn = cod[max(listed, 9) - 9 : 16] + 0.18
    assert drawn.mean(axis=1) == pytest.approx(0.8**since * last, abs=0.04)
    assert drawn.std(axis=1) == pytest.approx(0.6 * np.sqrt(1 - 0.8 ** (2 * since)), rel=0.05)


@pytest.mark.parametrize("cv", [0.05, 0.3, 1.0, 3.0])
def test_pulses_have_their_stated_mean_and_cv(cv):
    visitors = stock(recruitment={"kind": "pulses", "usual": 4.0, "cv": cv})
    scenario = sr.load_scenario(pond(stocks={"fish": visitors}), {"time.last_year": 200})
    found = World(scenario, 1, range(1000)).year_classes["fish"][1:]
    assert found.min() >= 0 and [found.mean(), found.std()] == pytest.approx([4, 4 * cv], rel=0.02)

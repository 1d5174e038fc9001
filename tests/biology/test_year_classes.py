"""The two recruitment bootstraps of McAllister et al. 2021, Appendix D."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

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

    def correlation(a, b):
        return np.corrcoef(a.ravel(), b.ravel())[0, 1]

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

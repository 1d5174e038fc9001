from itertools import combinations

import numpy as np
import plain_spatial
import pytest
from plain_features import FEATURES, PAIRS, REFUSED, combined, covering
from pydantic import ValidationError

import spatial_redfish as sr
from spatial_redfish.errors import InputError
from spatial_redfish.simulation.state import Ledger

pytestmark = pytest.mark.filterwarnings("ignore::spatial_redfish.errors.InputWarning")

COMPARED = ("ssb", "biomass", "catch", "fleet_catch", "discards", "harvest_rate", "index", "large_index")
COMBINATIONS = covering(size=20, seed=1)
SHOWN_BY = {
    "spread of lengths": "large fish",
    "moves at end": "movement by age",
    "no carry-over": "a short opening",
    "units by season": "limits by unit",
    "limits by species": "two species",
}
"""Features that do little or nothing alone."""


def simulated(names):
    scenario, decision = combined(names)
    model = sr.build_model(scenario, procedure=lambda _: decision)
    model.run_until()
    return {name: model.record[name][..., 0] for name in COMPARED}


def both(names):
    """Each result's name, and its values in the engine and in the plain model."""
    scenario, decision = combined(names)
    record = plain_spatial.Sea(scenario).run(decision)
    for name, ours in simulated(names).items():
        expected = np.zeros_like(ours)
        for (year, *rest), value in record[name].items():
            expected[(year - scenario.time.first_year, *rest)] = value
        yield name, ours, expected


def assert_they_agree(names):
    for name, ours, expected in both(names):
        message = f"{name}, with {', '.join(names)}"
        np.testing.assert_allclose(ours, expected, rtol=1e-9, atol=1e-11, equal_nan=False, err_msg=message)


@pytest.mark.parametrize("names", COMBINATIONS, ids=range(len(COMBINATIONS)))
def test_many_features_at_once_give_the_plain_model(names):
    assert_they_agree(names)


@pytest.mark.parametrize("more", [[], ["continuous"], ["limits by species"], ["closed to a fleet"]], ids=str)
def test_fleets_that_compete_for_two_species_give_the_plain_model(more):
    assert_they_agree(["two species", "a fleet ahead", "ceiling", *more])


def test_every_pair_is_among_those_combinations():
    assert {pair for names in COMBINATIONS for pair in combinations(names, 2)} == set(PAIRS)


@pytest.mark.slow
@pytest.mark.parametrize("feature", FEATURES)
def test_a_feature_alone_and_with_each_later_one_gives_the_plain_model(feature):
    for names in [(feature,), *(pair for pair in PAIRS if pair[0] == feature)]:
        assert_they_agree(names)


@pytest.mark.parametrize("feature", FEATURES)
def test_every_feature_changes_the_results(feature):
    beside = [SHOWN_BY[feature]] if feature in SHOWN_BY else []
    usual, changed = simulated(beside), simulated([feature, *beside])
    assert any(x.shape != usual[name].shape or not np.allclose(x, usual[name]) for name, x in changed.items())


@pytest.mark.parametrize("names", [sorted(each) for each in REFUSED], ids=", ".join)
def test_the_combinations_that_are_left_out_are_refused(names):
    with pytest.raises((ValidationError, InputError)):
        simulated(names)


def test_an_engine_whose_fleets_do_not_compete_is_caught(monkeypatch):
    monkeypatch.setattr(Ledger, "room", lambda _self, _haul, _species, ceiling, may_fish: ceiling * may_fish)
    assert_they_agree(["a fleet ahead"])
    assert_they_agree(["ceiling"])
    with pytest.raises(AssertionError, match="a fleet ahead, ceiling"):
        assert_they_agree(["a fleet ahead", "ceiling"])

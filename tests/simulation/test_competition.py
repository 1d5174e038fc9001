"""Fleets that share a stock, and fleets that are altered after a fit."""

import numpy as np
import pytest
from worlds import COD, MIXED

import spatial_redfish as sr
from spatial_redfish.scenario.printing import to_toml

EVEN = {"stocks.cod.ages": 4, "stocks.cod.weight": [1.0] * 4, "stocks.cod.initial_numbers": [100.0] * 4}
EVEN |= {"stocks.cod.maturity": [0, 1, 1, 1], "time.first_year": 2011, "time.last_year": 2012, "fleets.boats": None}


def two_fleets(first, second, **settings):
    """100 kt at each of four ages, and two fleets with these selectivities and a ceiling of 0.3."""
    fleets = {
        f"fleets.{name}": {"share": 0.5, "max_harvest_rate": 0.3, "selectivity": {"cod": selected}}
        for name, selected in (("first", first), ("second", second))
    }
    return sr.load_scenario(COD, EVEN | fleets | settings)


@pytest.mark.parametrize(
    ("first", "second", "limits", "landed", "rate"),
    [
        ([1, 1, 0, 0], [0, 0, 1, 1], (40, 50), (40, 50), 0.25),
        ([1, 1, 0, 0], [0, 0, 1, 1], (99, 99), (60, 60), 0.3),
        ([1, 1, 1, 1], [1, 1, 1, 1], (80, 80), (80, 40), 0.3),
        ([1, 1, 0, 0], [0, 0.5, 1, 1], (40, 99), (40, 0.1 / 0.5 * 250), 0.3),
        ([1, 0.5, 0, 0], [0, 1, 1, 1], (30, 99), (30, (0.3 - 0.1) * 300), 0.3),
    ],
)
def test_fleets_compete_only_for_the_ages_that_both_catch(first, second, limits, landed, rate):
    decision = sr.Decision(by_fleet=dict(zip(("first", "second"), limits, strict=True)))
    run = sr.simulate(two_fleets(first, second), procedure=lambda _: decision, replicates=1).sel(year=2011)
    assert run.fleet_catch.values.ravel() == pytest.approx(landed) and run.harvest_rate.item() == pytest.approx(rate)


@pytest.mark.parametrize("fishing", ["pulse", "continuous"])
@pytest.mark.parametrize("way", ["selectivity", "availability"])
def test_a_fleet_on_another_species_takes_no_room(way, fishing):
    settings = {"stocks.ling": MIXED.stocks["fish"].model_dump(exclude_unset=True), "fishing": fishing}
    for fleet, other in (("boats", "ling"), ("more", "fish")):
        settings[f"fleets.{fleet}"] = {"share": 0.5, "max_harvest_rate": 0.3}
        if way == "selectivity":
            settings[f"fleets.{fleet}.selectivity"] = {name: [int(name != other)] * 6 for name in ("fish", "ling")}
        else:
            settings |= {f"gears.{fleet}.availability": {other: 0}, f"fleets.{fleet}.gear": fleet}
    run = sr.simulate(MIXED, procedure=lambda _: 1e3, replicates=1, overrides=settings).sel(year=3)
    np.testing.assert_allclose(*run.fleet_catch.values.ravel())
    np.testing.assert_allclose(run.harvest_rate, 1 - 0.7**2)


@pytest.mark.parametrize("fishing", ["pulse", "continuous"])
@pytest.mark.parametrize("ceiling", [0.12, 0.9])
def test_fleets_on_different_ages_land_the_msy_at_u_msy(fishing, ceiling):
    settings = {"fishing": fishing, "time.last_year": 2400, "fleets.*.max_harvest_rate": ceiling}
    scenario = two_fleets([1, 0.3, 0, 0], [0, 0.6, 1, 1], **settings, **{"stocks.cod.initial_numbers": None})
    points = sr.reference_points(scenario)["cod"]
    last = sr.simulate(scenario, procedure=lambda _: 0.9999 * points["msy"], replicates=1).isel(year=-1)
    assert last.shortfall == 0 and last.harvest_rate.item() == pytest.approx(points["u_msy"], rel=0.05)
    assert sr.simulate(scenario, procedure=lambda _: 1.02 * points["msy"], replicates=1).shortfall[0, -1] > 0


def test_a_kill_ratio_holds_beside_a_selectivity_and_what_it_overrides_is_named():
    mesh = {"fleets.boats.selectivity": {"cod": {"age50": 2.0, "spread": 0.5}}, "fleets.boats.kill_ratio": 1.5}
    change = {"changes.mesh": {"years": [2015, 2030], "set": mesh}}
    with pytest.warns(sr.InputWarning, match=r"in 2015, fleets\.boats\.kill_ratio: it sets the discards"):
        run = sr.simulate(COD, procedure=lambda _: 4, replicates=1, overrides=change)
    assert run.discards.sel(year=2015).item() == pytest.approx(0.5 * 4)


ALTERED = {
    "places": {"fleets.trawl.places": ["unit1"]},
    "search": {"fleets.trawl.targeting": 4, "fleets.trawl.port": [-64.4, 48.8], "fleets.trawl.travel_cost": 0.5},
    "gear": {"fleets.trawl.gear": "midwater", "fleets.trawl.max_harvest_rate": 0.1},
    "another": {"fleets.trawl.share": 0.6, "fleets.gulf": {"like": "trawl", "share": 0.4, "places": ["unit1"]}},
}


@pytest.mark.parametrize("case", ALTERED)
def test_altering_the_fleets_of_a_fitted_model_leaves_its_past_alone(case, tmp_path):
    def spawners(scenario):
        return sr.simulate(scenario, procedure=lambda _: 30, replicates=2).ssb.sel(year=slice(2019))

    fitted, altered = spawners("gulf"), sr.load_scenario("gulf", ALTERED[case])
    (tmp_path / "printed.toml").write_text(to_toml(altered))
    for scenario in (altered, sr.load_scenario(sr.load_scenario("gulf"), ALTERED[case]), tmp_path / "printed.toml"):
        found = spawners(scenario)
        np.testing.assert_allclose(found[:, :-1], fitted[:, :-1], rtol=1e-9)
        assert not np.allclose(found[:, -1], fitted[:, -1], rtol=1e-5)


def test_a_file_that_adds_a_fleet_leaves_the_past_alone_and_a_change_can_still_rewrite_it():
    fitted, added = (sr.simulate(name, replicates=2).sel(year=slice(2017)) for name in ("gulf", "two-fleets"))
    np.testing.assert_allclose(added.ssb, fitted.ssb, rtol=1e-9)
    change = {"changes.then": {"years": [1960, 1990], "set": {"fleets.trawl.targeting": 4}}}
    assert not np.allclose(sr.simulate("two-fleets", replicates=2, overrides=change).ssb[:, :67], fitted.ssb)


def test_the_room_that_one_species_has_left_is_not_charged_to_another():
    """The first fleet takes 0.2 of the cod and the second 0.2 of the ling, which leaves it 0.1 for both together."""
    scenario = two_fleets([1] * 4, [1] * 4)
    ling = {"stocks.ling": scenario.stocks["cod"].model_dump(exclude_unset=True), "fleets.*.selectivity": None}
    landings = {"first cod": [80], "second ling": [80], "second": [500]}
    past = {"history.landings": landings, "time.first_projection_year": 2012}
    with pytest.warns(sr.InputWarning, match="cannot be taken"):
        run = sr.simulate(scenario, replicates=1, overrides=ling | past).sel(year=2011)
    assert run.fleet_catch.values.ravel() == pytest.approx([80, 80 + 0.1 * 800])

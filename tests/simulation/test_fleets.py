"""Fleets, quotas and closures."""

import json

import numpy as np
import pytest
from worlds import pond, stock

import spatial_redfish as sr
from spatial_redfish.scenario.procedures import Procedure

SHORT = {"time.last_year": 2030}
FUTURE = {"year": slice(2018, None)}


def gulf(procedure=lambda _: 20, scenario="gulf", replicates=2, **overrides):
    return sr.simulate(scenario, procedure=procedure, replicates=replicates, overrides=SHORT | overrides).sel(FUTURE)


def catch_in(run, cells):
    return run.catch.where(cells, 0).sum(["season", "stock", "cell"])


def cause(run):
    return {run.constraint.flag_meanings.split()[int(code)] for code in run.constraint.values.flat}


def test_limits_by_unit_follow_the_seasonal_boundary():
    run = gulf(lambda _: sr.Decision(by_unit={1: 2, 2: 6}))
    assert catch_in(run, run.unit == 1).values == pytest.approx(2)
    assert catch_in(run, run.unit == 2).values == pytest.approx(6) and (run.catch_limit == 8).all()
    composed = gulf(Procedure(rule="constant", limit=8, unit_shares={"1": 0.25, "2": 0.75}))
    np.testing.assert_array_equal(composed.catch, run.catch)
    beside = gulf(Procedure(rule="constant", limit=2, unit_shares={"1": 1}, unit_limits={"2": 6}))
    np.testing.assert_array_equal(beside.catch, run.catch)


def test_a_closed_season_gives_its_share_to_the_other():
    run = gulf(lambda _: 10, closures={"winter": {"seasons": ["winter"]}})
    assert (run.catch.sel(season="winter") == 0).all() and run.landings.values == pytest.approx(10)


def test_a_unit_that_is_closed_in_summer_is_fished_in_winter():
    run = gulf(lambda _: sr.Decision(by_unit={1: 2, 2: 2}, closures=[sr.Closure(places=["unit1"], seasons=["summer"])]))
    assert catch_in(run, (run.unit == 1) & (run.season == "winter")).values == pytest.approx(2)


def test_the_record_says_which_constraint_bound():
    assert cause(gulf(lambda _: 5, closures={"a": {"places": ["deep"]}})) == {"limit"}
    assert cause(gulf(lambda _: 5, closures={"a": {}})) == {"closures"}
    assert cause(gulf(lambda _: 1e5, closures={"a": {"places": ["deep"]}})) == {"too_few_fish"}


def test_a_procedure_closes_a_place_in_some_replicates():
    run = gulf(lambda seen: sr.Decision(limit=5, closures=[("upper_gulf", np.array([True, False]))]))
    upper = catch_in(run, run.area == "upper_gulf")
    assert (upper[0] == 0).all() and (upper[1] > 0).all() and run.landings.values == pytest.approx(5)
    assert run.closed.sel(cell="upper_gulf_deep").mean(["year", "season", "fleet"]).values.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("decision", "message"),
    [
        (sr.Decision(limit=1, closures=["atlantis"]), "no place 'atlantis'"),
        (sr.Decision(limit=1, closures=[sr.Closure(seasons=["fall"])]), "no season 'fall'"),
        (sr.Decision(limit=1, closures="deep"), "closures must be a list"),
        (sr.Decision(by_unit={1: 1, 3: 1}), "no Unit 3"),
        (sr.Decision(by_unit={1: 1}, limit=2), "one kind of limit"),
    ],
)
def test_a_bad_decision_fails_only_its_procedure(decision, message):
    with pytest.warns(UserWarning, match=message):
        study = sr.evaluate(sr.load_scenario("gulf", SHORT), [lambda _: decision, "mp1"], replicates=1)
    assert study.failed.values.tolist() == [[True, False]]


def closed_share(closure, **cell):
    scenario = pond(geography={"cells": {"only": cell}}, closures={"x": closure})
    return sr.simulate(scenario, replicates=1).closed.sel(year=5).values.ravel()


def test_a_cell_is_closed_in_proportion_to_its_depths_and_the_days():
    slope = {"depth_m": 150.0, "depth_deciles": [100.0 + 10 * n for n in range(11)]}
    assert closed_share({"shallower_than": 182.0}, **slope) == pytest.approx(0.82)
    assert closed_share({"dates": ["03-01", "06-30"]}) == pytest.approx([2 / 4, 2 / 8])
    assert closed_share({"dates": ["11-01", "01-31"]}) == pytest.approx([1 / 4, 2 / 8])
    both = closed_share({"unless": {"dates": ["05-01", "08-31"], "deeper_than": 150.0}}, **slope)
    assert both == pytest.approx([1, 1 - 0.5 * 0.5])


def test_only_the_open_part_of_a_cell_can_be_fished_out():
    cell = {"depth_m": 150.0, "depth_deciles": [100.0 + 10 * n for n in range(11)]}
    options = {"geography": {"cells": {"only": cell}}, "closures": {"x": {"deeper_than": 130.0}}}
    for fleets in ({"one": {}}, {"a": {"share": 0.5}, "b": {"like": "a"}}):
        run = sr.simulate(pond(**options, fleets=fleets), procedure=lambda _: 1e6, replicates=1).sel(year=3)
        assert (run.catch / run.biomass).values == pytest.approx(0.95 * 0.3)


def test_a_polygon_closes_the_same_as_its_box_and_as_its_file(tmp_path):
    corners = [[-63, 47], [-61, 47], [-61, 51], [-63, 51], [-63, 47]]
    (tmp_path / "box.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    (tmp_path / "s.toml").write_text('extends = "gulf"\nclosures.x.polygon = "box.geojson"')
    box = gulf(closures={"x": {"longitudes": [-63, -61], "latitudes": [47, 51]}}).closed
    np.testing.assert_allclose(gulf(closures={"x": {"polygon": corners}}).closed, box)
    np.testing.assert_allclose(gulf(scenario=tmp_path / "s.toml").closed, box)
    by_cell = box.mean(["replicate", "year", "season", "fleet"])
    assert 0.15 < by_cell.sel(cell="upper_gulf_deep") < 0.4 and (by_cell[2:] == 0).all()


def test_the_real_unit_1_rules():
    run = gulf(lambda _: 10, "unit1-rules")
    assert (
        catch_in(run, (run.unit == 1) & (run.season == "winter")) == 0
    ).all() and run.landings.values == pytest.approx(10)
    open_share = 1 - run.closed.sel(season="summer").mean(["replicate", "year", "fleet"])
    assert 0.5 * 4.5 / 7 < open_share.sel(cell="upper_gulf_deep") < 4.6 / 7
    assert open_share.sel(cell="upper_gulf_shallow") < 0.2 and (open_share.where(run.unit[1] == 2, 1) == 1).all()


def test_fishing_deep_spares_s_fasciatus():
    def share(run):
        return (run.annual_catch.sel(stock="fasciatus") / run.landings).sel(year=slice(2022, None)).mean()

    assert (
        share(gulf(**{"fleets.trawl.depths": [300, 700]}))
        < share(gulf())
        < 0.5 * share(gulf(**{"fleets.trawl.depths": [100, 250]}))
    )


def test_catch_is_effort_times_catch_rate_and_fleets_land_their_shares():
    run = gulf(lambda _: 10, "two-fleets")
    landed = run.effort * run.catch_rate / 1000
    np.testing.assert_allclose(landed.sum("fleet"), run.catch.sum("stock"), rtol=1e-9)
    by_fleet = landed.sum(["season", "cell"])
    assert by_fleet.mean(["replicate", "year"]).values == pytest.approx([3, 7])
    np.testing.assert_allclose(run.annual_catch_rate, 1000 * by_fleet / run.effort.sum(["season", "cell"]))


def test_midwater_gear_needs_less_effort_and_lands_smaller_fish():
    bottom, midwater = (gulf(**{"fleets.trawl.gear": gear}).sel(year=2018) for gear in ("bottom", "midwater"))
    assert midwater.effort.sum() < 0.5 * bottom.effort.sum()
    assert (midwater.share_below.sel(length=25) > 2 * bottom.share_below.sel(length=25)).all()


def test_travel_cost_discounts_a_cell_by_its_distance():
    cells = {name: {"longitude": 0.0, "latitude": lat} for name, lat in (("near", 45.0), ("far", 46.8))}  # 200 km
    scenario = pond(geography={"cells": cells}, fleets={"boats": {"port": [0.0, 45.0], "travel_cost": 0.5}})
    near, far = sr.simulate(scenario, procedure=lambda _: 1, replicates=1).effort.sel(year=3).values[0, 0, 0]
    assert far / near == pytest.approx(0.25, rel=0.002)


def test_a_fleet_that_relies_on_memory_finds_moved_fish_only_by_exploring():
    def rate_after_the_move(**fleet):
        scenario = pond(
            2,
            time={"first_year": 1, "first_projection_year": 1, "last_year": 20},
            stocks={"fish": stock(movement={"all": {"shares": {"c0": 0.6, "c1": 0.4}}})},
            surveys={},
            fleets={"boats": {"allocation": "richest-first", **fleet}},
            changes={"move": {"years": [5, 20], "set": {"stocks.fish.movement.all.shares": {"c0": 0.25, "c1": 0.75}}}},
        )
        scenario = sr.load_scenario(scenario, {"geography.cells.c1.area_km2": 150})
        return sr.simulate(scenario, procedure=lambda _: 0.5, replicates=1).annual_catch_rate.values[0, :, 0]

    knowing = rate_after_the_move()
    stuck, exploring = (rate_after_the_move(knowledge="remembered", exploration=x) / knowing for x in (0.0, 0.2))
    assert stuck[:4] == pytest.approx(1) and stuck[4] == pytest.approx(0.5, rel=0.01)
    assert exploring[4] < 0.6 < 0.9 < exploring[-1]


def test_a_study_carries_a_fleets_memory_from_the_history():
    scenario = sr.load_scenario("two-fleets", SHORT)
    run, study = sr.simulate(scenario, procedure="mp1", replicates=2), sr.evaluate(scenario, "mp1", replicates=2)
    np.testing.assert_allclose(study.annual_catch_rate[0, 0], run.annual_catch_rate, rtol=1e-6)

"""The scripts that bring agents of their own, against closed forms and limiting cases."""

import runpy

import numpy as np
import pytest
from places import ROOT
from worlds import COD, pond, stock

import spatial_redfish as sr


def names(script):
    return runpy.run_path(str(ROOT / "scenarios" / script))


def test_vessels_stay_in_port_if_fuel_is_dear_and_else_spread_by_the_ideal_free_distribution():
    own = names("vessels.py")
    own["Vessels"].fuel = 1e6
    model = sr.build_model(own["SCENARIO"], model=own["WithVessels"], procedure=lambda _: 1)
    model.run_until(2023)
    assert {vessel.cell[0] for vessel in model.fleets[0].vessels} == {
        model.sea.distance_km(*port).argmin() for port in own["PORTS"].values()
    }
    # With free fuel, even density and a few cells, every vessel does equally well if numbers follow area.
    own["Vessels"].fuel, own["Vessels"].trips = 0, 30
    coarse = {"geography.map": "gulf", "stocks.resident.movement.all_year.neighbour_steps": 0}
    model = sr.build_model(own["SCENARIO"], model=own["WithVessels"], procedure=lambda _: 0, overrides=coarse)
    model.run_until(2023)
    area = model.sea.area_km2
    assert model.record["vessels"][2] == pytest.approx(60 * area / area.sum(), abs=1.5)


def test_vessels_fish_the_edge_of_a_reserve_only_if_fish_swim_out(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(str(ROOT / "scenarios" / "vessels.py"), run_name="__main__")["by_ring"]
    edge = {case: rings[0] / np.mean(rings[2:]) for case, rings in found.items()}
    assert edge.pop("Reserve") > 1.5 and list(edge.values()) == pytest.approx([0.9, 0.9], abs=0.15)
    assert (tmp_path / "vessels.png").is_file()


def test_under_a_bycatch_cap_landings_are_the_cap_times_the_ratio_of_the_stocks():
    own = names("bycatch_cap.py")
    hake = own["Hake"]
    hake.variation = 0
    knife_edge = {"fleets.boats.retention": None}
    run = sr.simulate(COD, model=own["WithHake"], procedure=lambda _: 50, replicates=1, overrides=knife_edge)
    later = run.sel(year=slice(2011, None))
    efficiency = sr.load_scenario(COD).gear_of("boats").efficiency
    np.testing.assert_allclose(later.landings, hake.cap / hake.biomass * efficiency * later.total_biomass[..., 0])
    np.testing.assert_allclose(later.hake_bycatch, hake.cap)


def test_a_depth_rule_that_avoids_all_hake_frees_the_whole_limit():
    own = names("bycatch_cap.py")
    own["Hake"].depth_m, own["Hake"].depth_spread_m = 100, 10
    sea = pond(stocks={"fish": stock(recruitment={"unfished_recruits": 1e4, "steepness": 0.7})})
    rules = {"anywhere": own["deeper_than"](1), "deep": own["deeper_than"](250)}
    study = sr.evaluate(sea, rules, model=own["WithHake"], replicates=2).sel(year=4).squeeze()
    np.testing.assert_allclose(study.hake_bycatch, [[own["Hake"].cap] * 2, [0, 0]], atol=1e-7)
    assert (study.catch[0] < 60).all() and study.catch[1].values == pytest.approx(60)


def test_warming_lowers_the_index_by_a_logistic_while_the_stock_is_unchanged():
    warming = names("warming.py")["Warming"]
    warming.places, warming.first_year = ("c2",), 3
    sea = pond(stocks={"fish": stock(movement={"all": {}})}, surveys={"deep": {"season": "b", "places": ["c2"]}})
    usual, warm = (sr.simulate(sea, model=kind, procedure="no-fishing", replicates=1) for kind in (None, warming))
    appeal = np.exp(-0.1 * np.maximum(usual.year - 3, 0))  # the cell has half of the area
    np.testing.assert_allclose((warm["index"] / usual["index"]).squeeze(), 2 * appeal / (1 + appeal))
    np.testing.assert_allclose(warm.ssb, usual.ssb)

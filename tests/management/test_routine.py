"""Management as it happens: intervals, late data, errors of implementation and reporting, and limits on effort."""

import numpy as np
import pytest
import xarray as xr
from worlds import COD, NOISY, TWO_FLEETS

import spatial_redfish as sr

RATE = {"rule": "harvest-rate", "harvest_rate": 0.05, "recent_years": 1}


def composed(**settings):
    return sr.load_procedure("no-fishing", settings)


def share_of_index(seen):
    return 0.05 * seen.index("spring")[:, -1, 0]


def future(procedure, replicates=1, overrides=None):
    return sr.simulate(COD, procedure=procedure, replicates=replicates, overrides=overrides).sel(year=slice(2011, None))


def cause(run):
    return {run.constraint.flag_meanings.split()[int(code)] for code in run.constraint.values.ravel()}


@pytest.mark.parametrize("rule", [composed(**RATE), share_of_index], ids=["composed", "function"])
@pytest.mark.parametrize(("interval", "lag"), [(3, 0), (1, 2), (4, 1)])
def test_the_limit_is_set_at_its_interval_from_data_that_are_late(rule, interval, lag):
    timed = sr.load_procedure(rule, {"interval": interval, "data_lag": lag})
    run = sr.simulate(COD, procedure=timed, replicates=2)
    seen = [2011 + n // interval * interval - 1 - lag for n in range(20)]
    expected = 0.05 * run["index"].sel(year=seen).values[..., 0, 0]
    assert run.catch_limit.sel(year=slice(2011, None)).values == pytest.approx(expected)
    assert sr.evaluate(COD, timed, replicates=2).catch_limit.values[0, 0, :, 10:] == pytest.approx(expected, rel=1e-6)
    assert not hasattr(share_of_index, "interval")


def test_a_function_may_state_its_own_routine_and_keeps_it_when_tuned():
    def rule(seen, limit=1.0):
        assert (
            seen.years[-1] == seen.year - 3 and seen.catch.shape[1] == len(seen.years) and (seen.year - 2011) % 5 == 0
        )
        return limit

    rule.interval, rule.data_lag = 5, 2
    assert sr.tune(rule, COD, {"limit": (1, 2)}, replicates=2).procedure.interval == 5
    rule.interval = 0
    with pytest.raises(sr.InputError, match="procedure rule: interval: 0 will not do"):
        sr.evaluate(COD, rule)


def test_a_change_limit_binds_each_setting_from_the_rule_s_second_and_fixed_years_stand():
    settings = RATE | {"harvest_rate": 0.002, "interval": 3, "data_lag": 1, "start_year": 2012, "before_start": 20}
    late = {"changes.blind": {"years": [2013, 2030], "multiply": {"surveys.*.species.*.catchability": 100}}}
    limits = future(composed(**settings, change_limit={"share": 0.1}, fixed={"2018": 7}), 1, late).catch_limit.values[0]
    first = limits[3]
    assert first < 2 and limits[:12] == pytest.approx(
        [20] * 3 + [first] * 3 + [1.1 * first, 7, 1.1 * first] + [1.21 * first] * 3
    )


def test_the_catch_sought_is_the_limit_times_a_lognormal_factor():
    exact = future(lambda _: 5, 500, NOISY)
    run = future(lambda _: 5, 500, NOISY | {"fleets.boats.implementation": {"mean": 0.8, "cv": 0.2}})
    factor = run.landings.values / 5
    assert [factor.mean(), factor.std() / factor.mean()] == pytest.approx([0.8, 0.2], rel=0.02)
    assert (run.catch_limit == 5).all() and run.shortfall.values == pytest.approx(np.maximum(5 - 5 * factor, 0))
    assert cause(run) == {"limit", "uptake"}
    for name in ("index", "recruits"):  # its noise is its own
        np.testing.assert_array_equal(run[name][:, 0], exact[name][:, 0])
    alone = future(lambda _: 2, [17], NOISY | {"fleets.*.implementation.mean": 0.8, "fleets.*.implementation.cv": 0.2})
    assert alone.landings.values[0] / 2 == pytest.approx(factor[17])


def test_a_rule_sees_catch_effort_and_catch_rates_as_reported():
    def watching(seen):
        last.update(catch=seen.catch, by_fleet=seen.catch_by_fleet, effort=seen.effort, rate=seen.catch_rate)
        return 8.0

    last, errors = {}, {"catch_reporting": {"mean": 0.7, "cv": 0.1}, "effort_reporting": {"mean": 1.2}}
    overrides = TWO_FLEETS | {"history.landings": {"all": [0] + [8] * 9}, "fleets.boats": errors}
    run = sr.simulate(COD, procedure=watching, replicates=300, overrides=overrides).sel(year=slice(2029))
    boats, trawl = np.moveaxis(last["by_fleet"][:, 1:], -1, 0)
    assert [boats.mean(), boats.std() / boats.mean()] == pytest.approx(
        [0.7 * 6, 0.1], rel=0.03
    ) and trawl == pytest.approx(2)
    assert last["catch"][:, 1:] == pytest.approx(boats + trawl) and run.landings[:, 1:].values == pytest.approx(8)
    assert last["effort"] == pytest.approx(run.effort.sum(["season", "cell"]).values * [1.2, 1])
    assert np.isnan(last["rate"][:, 0]).all() and 1000 * last["rate"][:, 1:, 1] == pytest.approx(
        run.annual_catch_rate.values[:, 1:, 1]
    )


def test_a_study_gives_a_rule_the_effort_of_the_history_in_every_batch(monkeypatch):
    def steady(seen):
        return sr.Decision(effort=seen.effort[:, 9, 0])

    monkeypatch.setattr("spatial_redfish.studies.execution.batches.LARGEST", 16)
    scenario = sr.load_scenario(COD, NOISY | {"history.landings": {"all": [9] * 10}})
    study, run = (
        sr.evaluate(scenario, ["no-fishing", steady], replicates=32),
        sr.simulate(scenario, procedure=steady, replicates=32),
    )
    np.testing.assert_allclose(study.catch[0, 1], run.annual_catch, rtol=1e-6)
    assert run.harvest_rate.values[:, 10:] == pytest.approx(run.harvest_rate.values[0, 9, 0])
    values = sr.metrics_table(study).query("procedure == 'steady'").set_index("metric").value
    assert np.isnan(values["stable_limit"]) and values["mean_catch"] > 0


def test_a_limit_on_effort_sweeps_that_area_wherever_the_fish_are():
    run = sr.simulate(
        "two-fleets", procedure=lambda _: sr.Decision(effort={"trawl": 900, "offshore": 300}), replicates=2
    )
    later = run.sel(year=slice(2018, None))
    by_season = later.effort.sum("cell").values
    assert by_season == pytest.approx(np.broadcast_to(np.outer([0.4, 0.6], [900, 300]), by_season.shape))
    assert later.fleet_catch.values == pytest.approx(
        (later.effort * later.catch_rate).sum(["season", "cell"]).values / 1000
    )
    assert later.catch_limit.isnull().all() and (later.effort_limit == [900, 300]).all() and cause(later) == {"effort"}


def test_the_effort_rule_is_a_harvest_rate_in_one_cell():
    sea = {"geography.cells.sea.area_km2": 5000, "gears.net.efficiency": 0.5, "fleets.boats.gear": "net"}
    run = future(composed(rule="effort", effort=1000, multiplier=0.8), 1, sea)
    assert run.harvest_rate.values == pytest.approx(800 * 0.5 / 5000)


@pytest.mark.parametrize("seasons", [{"year": 12}, {"year": 3, "rest": 9}])
def test_a_ceiling_on_effort_stops_the_fleet_and_is_named(seasons):
    free = future(lambda _: 15, 1, {"time.seasons": seasons})
    needed = free.effort.sum(["season", "cell"]).values.ravel()
    ceiling = needed[4:6].mean()
    own = future(lambda _: 15, 1, {"time.seasons": seasons, "fleets.boats.max_effort": ceiling})
    assert own.effort.sum(["season", "cell"]).values.ravel() == pytest.approx(np.minimum(needed, ceiling))
    assert (own.landings + own.shortfall).values == pytest.approx(15) and (own.shortfall[0, :5] == 0).all()
    assert cause(own.isel(year=slice(5, None))) == {"effort"}
    ordered = future(composed(limit=15, effort=ceiling), 1, {"time.seasons": seasons})
    xr.testing.assert_equal(own.landings, ordered.landings)


@pytest.mark.parametrize(
    "rule",
    [
        lambda _: sr.Decision(by_fleet={"boats": 1, "trawl": 4}),
        composed(limit=5, fleet_shares={"boats": 0.2, "trawl": 0.8}),
    ],
)
def test_limits_by_fleet_replace_their_shares(rule):
    run = future(rule, 1, TWO_FLEETS)
    assert run.fleet_catch.values == pytest.approx(np.tile([1, 4], (1, 20, 1))) and (run.catch_limit == 5).all()
    study = sr.evaluate(sr.load_scenario(COD, TWO_FLEETS), rule, replicates=2)
    assert study.fleet_catch.sel(year=2020).values.ravel() == pytest.approx([1, 4, 1, 4])


@pytest.mark.parametrize(
    ("decision", "message"),
    [
        (sr.Decision(by_fleet={"boats": 1}), "no limit for 'trawl'"),
        (sr.Decision(by_fleet=1), "not a dictionary"),
        (sr.Decision(effort=1), "one effort for 2 fleets"),
        (sr.Decision(effort={"boats": 1}), "no limit for 'trawl'"),
        (sr.Decision(limit=1, effort={"boat": 1}), "no fleet 'boat'"),
        (sr.Decision(limit=1, effort={"boats": -1}), "limit of -1"),
    ],
)
def test_a_decision_that_does_not_suit_the_fleets_is_refused(decision, message):
    with pytest.raises(sr.InputError, match=message):
        future(lambda _: decision, 1, TWO_FLEETS)


def test_a_rule_s_own_chance_does_not_depend_on_the_batch():
    def erratic(seen):
        assert seen.normal("a", 3).shape == (seen.replicates, 3) and (seen.uniform("a") != seen.uniform("b")).all()
        return np.exp(0.3 * seen.normal("error"))

    many, one = (np.log(future(erratic, which).catch_limit.values) for which in (200, [17]))
    assert (many[17] == one[0]).all() and [many.mean(), many.std()] == pytest.approx([0, 0.3], abs=0.01)
    assert abs(np.corrcoef(many[:, 1:].ravel(), many[:, :-1].ravel())[0, 1]) < 0.04


@pytest.mark.parametrize(
    ("procedure", "overrides", "message"),
    [
        ({"harvest_rate": 0.1}, {}, 'harvest_rate: it has no effect with rule = "constant"'),
        ({}, {"stocks.cod.recruitment.pulse": 5}, "recruitment.pulse: it has no effect"),
        ({}, {"fleets.boats": {"kill_ratio": 2, "discarding": "retention"}}, "kill_ratio: it has no effect"),
        ({}, {"closures.old.years": [201, 209]}, "they end before 2001"),
    ],
)
def test_a_setting_that_would_do_nothing_is_named(procedure, overrides, message):
    with pytest.warns(sr.InputWarning, match=message):
        future(composed(**procedure), 1, overrides)

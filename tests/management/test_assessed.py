"""Assessment models inside the loop."""

import numpy as np
import pandas as pd
import pytest
from plain_schaefer import simulated

import spatial_redfish as sr
from spatial_redfish.assessment.models import fit
from spatial_redfish.errors import InputError
from spatial_redfish.management.procedures import Composed
from spatial_redfish.scenario.procedures import Assessment, Procedure

SHORT = {"time.last_year": 2021}
TABLE = simulated(sd=0.15)


def procedure(rule="harvest-rate", **assessment):
    return Procedure(rule=rule, harvest_rate=0.1, assessment=Assessment(**{"model": "schaefer"} | assessment))


def decisions(settings, years, table=TABLE):
    rule, memory, index = Composed(settings), {}, table["index"].to_numpy()[:, None, None, None]
    series = {"index": index, "landings": table[["catch"]].to_numpy(), "catch_limit": np.full((len(table), 1), np.nan)}
    common = {"first_year": 1900, "first_projection_year": years[0], "species": ["all"], "surveys": ["unit1"]}
    return [rule(sr.Observations(year=year, series=series, memory=memory, **common)) for year in years]


def single(years, model="schaefer", **options):
    return fit(model, catch=TABLE[:years], index=TABLE[:years], **options)


def test_warm_started_refits_equal_the_single_fit_with_its_lag_and_interval():
    options = {"priors": {"r": [0.3, 0.3]}}
    found = decisions(procedure(interval=3, lag=2, options=options), range(1934, 1939))
    first, second = (single(n, intervals=False, **options).trajectory["biomass"].iloc[-1] / 10 for n in (32, 35))
    assert [each.limit[0] for each in found] == pytest.approx([first] * 3 + [second] * 2, rel=1e-3)
    assert [each.fit_failed is not None for each in found] == [True, False, False, True, False]


def test_a_fixed_setting_year_is_assessed_for_the_rest_of_its_interval():
    usual = procedure().model_copy(update={"interval": 3})
    fixed, held = decisions(usual.model_copy(update={"fixed": {"1934": 1.0}}), [1934, 1935])
    assert fixed.limit == 1 and fixed.fit_failed is not None and held.fit_failed is None
    assert held.limit == decisions(usual, [1934])[0].limit


def test_the_risk_rule_gives_the_single_fit_s_safe_catch():
    (found,) = decisions(procedure("risk"), [1940])
    assert found.limit[0] == pytest.approx(single(40)["safe_catch"], rel=0.02)


def test_another_model_can_be_the_estimator():
    (found,) = decisions(procedure(model="delay-difference"), [1930])
    expected = single(30, "delay-difference", profile=False).trajectory["biomass"].iloc[-1]
    assert found.limit[0] == pytest.approx(expected / 10, rel=1e-3)
    with pytest.raises(InputError, match="no option 'speces'"):
        decisions(procedure(model="delay-difference", options={"speces": "both"}), [1930])


@pytest.mark.parametrize("model", ["schaefer", "delay-difference"])
def test_a_failed_fit_falls_back_on_a_share_of_the_last_limit(model):
    found = decisions(procedure(model=model, fallback=0.5), [1930, 1931], TABLE.assign(index=np.nan))
    assert [each.limit[0] for each in found] == pytest.approx(TABLE["catch"][29] * np.array([0.5, 0.25]))
    assert all(each.fit_failed.all() for each in found)


def test_a_replicate_does_not_depend_on_its_batch():
    many, one = (sr.simulate("gulf", procedure="schaefer-3ln", replicates=n, overrides=SHORT) for n in (5, [3]))
    for name in ("catch_limit", "failed_fits"):
        np.testing.assert_array_equal(many[name][3], one[name][0])
    assert many["fits"].sum() == 20 and many["failed_fits"].sum() < 10
    rule = Composed(procedure(options={"priors": {"r": [0.15, 0.4]}}))
    batch, alone = (sr.simulate("om1", procedure=rule, replicates=n, overrides=SHORT) for n in (5, [3]))
    np.testing.assert_array_equal(batch["catch_limit"][3], alone["catch_limit"][0])
    assert (alone["catch_limit"][0, -4:] > 0).all()


def test_failures_are_stored_and_shown_by_run_and_mse(cli, tmp_path):
    text = 'format = 1\nextends = "schaefer-3ln"\nassessment.lag = 100\nassessment.interval = 10\n'
    (tmp_path / "late.toml").write_text(text)
    assert "8 of 8 assessments failed" in cli("run om1 --procedure late.toml --replicates 2 --out run")
    study = "mse published --models om1 --procedures mp45,late.toml --replicates 2 --workers 1 --no-report --out mse"
    assert "late: 8 of 8 assessments failed" in cli(study)
    assert sr.open_results(tmp_path / "mse")["failed_fits"].values.tolist() == [[[0, 0], [4, 4]]]


@pytest.mark.parametrize("scenario", ["om1", "gulf+tows"])
def test_lengths_reach_only_a_procedure_that_asks_and_change_nothing_else(scenario):
    def plain(seen):
        with pytest.raises(InputError, match="needs_lengths"):
            seen.lengths("unit1")
        return 5.0

    def asking(seen):
        numbers = seen.lengths("unit2")
        np.testing.assert_array_equal(np.isnan(numbers).all(axis=-1), np.isnan(seen.index("unit2")))
        return np.nansum(numbers[:, -6:] * seen.length_cm, axis=(1, 2, 3), dtype=float) * 1e-6

    asking.needs_lengths = True
    run, other = (sr.simulate(scenario, procedure=f, replicates=2, overrides=SHORT) for f in (asking, plain))
    np.testing.assert_array_equal(*(each["index"].sel(year=slice(2017)) for each in (run, other)))
    study = sr.evaluate([sr.load_scenario(scenario, SHORT)], [asking], replicates=2, workers=1)
    np.testing.assert_allclose(study["catch_limit"][0, 0], run["catch_limit"], rtol=1e-6)
    assert (run["catch_limit"][:, -1] > 0).all()


def test_a_perfect_survey_s_lengths_add_up_to_the_true_numbers():
    def asking(seen):
        counted.append(seen.lengths("unit1")[0, -1].sum(axis=-1))
        return 0.0

    counted, asking.needs_lengths = [], True
    run = sr.simulate("om1", procedure=asking, replicates=1, overrides=SHORT | {"surveys.unit1.perfect": True})
    np.testing.assert_allclose(counted[0], run["numbers"].sel(year=2017)[0], rtol=1e-4)


def test_the_length_based_model_runs_on_the_surveys_lengths():
    run = sr.simulate("om1", procedure=procedure(model="length-based", interval=5), replicates=1, overrides=SHORT)
    assert (run["fits"].sum(), run["failed_fits"].sum()) == (1, 0)
    assert run["ssb"].sel(year=2017).sum() < 10 * run["catch_limit"][0, -1] < run["total_biomass"].sel(year=2017).sum()


def test_advise_refuses_with_a_cure():
    with pytest.raises(InputError, match=r"fit schaefer.*safe_catch"):
        sr.advise(pd.DataFrame({"year": [2000], "mentella": [1.0]}), procedure="schaefer-3ln")

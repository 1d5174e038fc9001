"""What a manager who knew the truth could have caught."""

import numpy as np
import pytest
from worlds import COD, NOISY, pond, stock

import spatial_redfish as sr

LONG = sr.load_scenario(COD, {"time.last_year": 2110})
SETTLED = {"standard_marks": False, "goal": "settled", "metrics": {"settled": {"of": "catch", "last_years": 10}}}


def best(scenario, objectives=None, procedures="no-fishing", replicates=2):
    return sr.evaluate(scenario, procedures, replicates=replicates, objectives=objectives, best_case=True)


def test_if_the_stock_need_only_hold_steady_it_is_msy():
    steady = {"of": "ssb", "last_years": 40, "over_years": "cv", "pass_at_most": 0.002}
    found = best(LONG, [SETTLED, {"metrics": {"steady": steady}}]).best_case.item()
    assert found == pytest.approx(sr.reference_points(LONG)["cod"]["msy"], rel=0.02)


def test_under_a_floor_on_spawners_it_is_the_equilibrium_yield_at_that_floor():
    floor = {"of": "ssb", "relative_to": "unfished", "over_years": "lowest", "pass_at_least": 0.7}
    found = best(LONG, [SETTLED, {"metrics": {"floor": floor}}]).best_case.item()
    ssb = sr.simulate(LONG, procedure=lambda _: found, replicates=1).ssb.values.ravel()
    assert 0.7 <= ssb[-1] / ssb[0] < 0.71


def test_it_beats_a_rule_tuned_on_a_noisy_survey_and_gives_each_procedure_its_share(tmp_path):
    noisy = sr.load_scenario(COD, NOISY | {"surveys.spring.species.cod.error_sd": 0.5})
    rule = sr.load_procedure("no-fishing", {"rule": "harvest-rate", "harvest_rate": 0.1})
    tuned = sr.tune(rule, noisy, {"harvest_rate": (0.02, 0.4)}, replicates=150).procedure
    study = best(noisy, None, {"tuned": tuned, "none": "no-fishing"}, 150)
    table = sr.best_case_table(study)
    assert table.passed.all() and (table.best_case == study.best_case.item()).all()
    assert 0.75 < table.share[0] < 1 and table.share[1] == 0
    sr.figures.write_report(study, tmp_path / "report.html")
    assert f"At worst, “tuned” gets {table.share[0]:.0%} of that" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )


def test_the_manager_may_adopt_the_closures_of_a_procedure():
    weak = stock(recruitment={"unfished_recruits": 30.0, "steepness": 0.25, "nursery": {"c0": 1.0}})
    strong = stock(recruitment={"unfished_recruits": 100.0, "steepness": 0.9, "nursery": {"c1": 1.0}})
    mixed = pond(2, stocks={"weak": weak, "strong": strong})
    refuge = sr.load_procedure("no-fishing", {"closures.refuge.places": ["c0"]})
    without, using = best(mixed), best(mixed, None, refuge)
    assert using.best_case > 2 * without.best_case and "closures" in using.best_case_rule.item()


def test_objectives_that_nothing_can_meet_give_no_best_case():
    study = best(COD, {"metrics": {"dream": {"of": "ssb", "relative_to": "unfished", "pass_at_least": 2}}})
    assert np.isnan(study.best_case.item()) and sr.best_case_table(study).share.isna().all()

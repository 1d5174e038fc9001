"""An imported survey has the timing, level and scatter of the data that Stock Synthesis fitted."""

import numpy as np
import pytest
from reference_models.synthesis import FIRST, YEARS, edited, report

import spatial_redfish as sr
from spatial_redfish.conditioning.ss3.report import Report

pytestmark = pytest.mark.filterwarnings("error::spatial_redfish.errors.InputWarning")


def rows_changed(change, text=None):
    return edited(text or report(), "INDEX_2", lambda row: [row | change(row, int(row["Yr"]))])


def over_expected(found, path, name="Survey", fleet=3):
    """(replicate, year): our simulated index over the one that the report expects."""
    rows = Report(path).table("INDEX_2", "fleet", "yr", "exp").query("fleet == @fleet")
    scenario = sr.load_scenario(found.scenario, {"time.last_year": found.scenario.time.first_projection_year})
    index = sr.simulate(scenario, replicates=400)["index"].sel(survey=name, year=rows["yr"].to_numpy())
    return index.squeeze().transpose("replicate", "year").to_numpy() / rows["exp"].to_numpy()


def in_numbers(text):
    """The same survey, counting fish of age 1 in the first area as the year opens."""
    rows = [
        x for x in map(str.split, text.partition("\nNUMBERS_AT_AGE")[2].splitlines()) if x[5:8] == ["1", "B", "TIME"]
    ]
    counts = {year: sum(float(x[9]) for x in rows if x[0] == "1" and int(x[4]) == year) for year in range(2001, 2015)}
    text = rows_changed(lambda _, year: dict.fromkeys(("Vuln_bio", "Obs", "Exp"), counts[year]) | {"SE": 0.4}, text)
    only = dict.fromkeys("012345678", 0) | {"1": 1}
    text = edited(text, "AGE_SELEX", lambda x: [x | only if (x["Factor"], x["Fleet"]) == ("Asel2", "3") else x])
    return edited(text, "INDEX_1", lambda row: [row | {"Num=0/Bio=1": 0}])


@pytest.mark.parametrize(
    ("setup", "power", "centre"),
    [
        ({}, 0, np.median),
        ({}, -0.7, np.median),
        ({"BiasAdj": 1}, 0, np.mean),
        ({"BiasAdj": 1, "Float": 0}, 0, np.median),
        ({"Err_type": -1}, 0, np.mean),
        ("numbers", 0, np.median),
    ],
)
def test_the_simulated_index_has_the_level_and_scatter_that_were_fitted(imported, tmp_path, setup, power, centre):
    if setup == "numbers":
        text = in_numbers(report())
    else:
        text = edited(report(power=power), "INDEX_1", lambda row: [row | setup])
        text = rows_changed(lambda row, _: {"SE": 0.4 * (float(row["Exp"]) if "Err_type" in setup else 1)}, text)
    ratios = over_expected(imported(text), tmp_path / "Report.sso")
    assert centre(ratios) == pytest.approx(1, abs=0.025)  # the other centre is 8% away
    assert np.log(ratios).std() == pytest.approx(0.4, rel=0.05)
    assert np.abs(np.log(centre(ratios, axis=0))).max() < 0.15


def test_rows_that_are_not_fitted_set_neither_the_interval_nor_the_error(imported):
    placeholder = {"Obs": 1, "SE": 1, "Dev": "_", "Use": -1}
    survey = imported(rows_changed(lambda _, year: placeholder if year % 3 else {})).scenario.surveys["Survey"]
    assert (survey.first_year, survey.every, survey.species["fish"].error_sd) == (2001, 3, 0.2)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda text: rows_changed(lambda *_: {"Dev": "_", "Use": -1}, text), "none of its rows is fitted"),
        (lambda text: rows_changed(lambda _, year: {"Use": -1 if year > 2005 else 1}, text), "it ended in 2005"),
        (lambda text: text.replace("Spawn_month", "Surv_lambda: _ 1 1 0\nSpawn_month"), "it is not fitted"),
    ],
)
def test_an_index_that_the_fit_ignores_is_no_survey(imported, change, reason):
    found = imported(change(report()))
    assert list(found.scenario.surveys) == ["assumed"]
    assert f"The index Survey is left out: {reason}" in " ".join(found.approximated)


def test_a_retrospective_run_is_warned_of_and_its_surveys_go_on(imported):
    text = rows_changed(lambda row, year: {"Obs": 50 * float(row["Obs"])} if year > 2007 else {})
    with pytest.warns(sr.InputWarning, match="retrospective run, which saw no .* after 2007"):
        found = imported(text.replace("Spawn_month", "Retro_year: 2007\nSpawn_month"))
    assert found.scenario.surveys["Survey"].species["fish"].error_sd == 0.2


def test_a_catchability_that_has_changed_keeps_its_last_value(imported, tmp_path):
    def doubled(row, year):
        return {x: 2 * float(row[x]) for x in ("Obs", "Exp")} if year >= FIRST + YEARS - 3 else {}

    found = imported(rows_changed(doubled))
    assert np.median(over_expected(found, tmp_path / "Report.sso")[:, -3:]) == pytest.approx(1, abs=0.08)
    assert "catchability of Survey varies 2.00-fold" in " ".join(found.approximated)


def test_a_real_index_with_an_idle_bias_adjustment_is_centred_as_its_data_are(folder, tmp_path):
    """Its weighted residuals add up to zero, with no half of the variance taken off."""
    path = folder / "ss3-pope-growth" / "Report.sso"
    rows = Report(path).table("INDEX_2", "fleet", "dev", "se").query("fleet == 3")
    assert np.average(rows["dev"], weights=rows["se"] ** -2) == pytest.approx(0, abs=1e-3)
    assert np.nanmedian(over_expected(sr.import_ss3(path, tmp_path / "model"), path, "Surv1")) == pytest.approx(
        1, abs=0.03
    )

"""The length-based model, against data simulated by independent code."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from places import ROOT
from plain_length_based import INITIAL, MULTIPLIER, POOR, STRONG, Q, simulate

import spatial_redfish as sr
from spatial_redfish.assessment.length_based.fitting import compare_versions, fit
from spatial_redfish.errors import InputError


@pytest.fixture(scope="module")
def tables():
    return simulate(1)[0]


@pytest.mark.parametrize("objective", ["smoothed", "weighted", "cumulative"])
def test_lengths_alone_find_the_strong_year_classes(objective):
    data, _ = simulate(2, recruitment_cv=0.1)
    data["index"]["index_kt"] = data["index"]["index_kt"].to_numpy()[::-1]  # misleading, if it were used
    result = fit(**data, index_weight=0, length_objective=objective)
    seen = result.trajectory.query("1980 <= year <= 1994")  # measured in three years or more
    assert set(seen.nlargest(3, "strength")["year"]) == set(STRONG)
    assert any("do not identify R0" in each for each in result.warnings)


@pytest.mark.parametrize(
    "options", [{}, {"index_objective": "log", "length_objective": "weighted"}, {"initial_f": 0.05}]
)
def test_nearly_exact_data_give_back_the_truth(options):
    data, truth = simulate(3, fish=100_000, index_cv=0, initial_f=options.get("initial_f", 0))
    result = fit(**data, version=1, strong_years=STRONG, **options)
    assert result.converged and not result.warnings and result["sse_landings"] == 0
    assert [result[name] for name in ("R0", "multiplier", "q")] == pytest.approx([INITIAL, MULTIPLIER, Q], rel=0.03)
    assert result["R_poor"] == pytest.approx(POOR, rel=0.1)
    assert result.trajectory["biomass"].to_numpy() == pytest.approx(truth["biomass"], rel=0.03)
    assert result.trajectory["fishing_mortality"].iloc[-1] == pytest.approx(0.268, rel=0.03)


def test_growth_spread_and_selection_are_recovered_from_wrong_starts():
    wrong = {"length_sd": 1.0, "growth_rate": 0.072, "survey_slope": 0.15}
    data, _ = simulate(4, fish=50_000, index_cv=0.02)
    result = fit(**data, version=1, strong_years=STRONG, catch_lengths="commercial", estimate=list(wrong), **wrong)
    assert [result[name] for name in wrong] == pytest.approx([1.5, 0.07, 0.1], rel=0.05)
    assert set(result.lengths["series"]) == {"survey", "commercial"}


def test_the_sums_of_squares_rank_as_in_table_2(tables):
    fits = compare_versions(**tables).fits
    lengths, index = ([each[name] for each in fits.values()] for name in ("sse_lengths", "sse_index"))
    assert lengths[0] > 3 * lengths[1] and lengths[1] > lengths[2] > lengths[4] and lengths[3] > lengths[2]
    assert index[3] < index[2] < index[4]
    assert fits["1"].settings["strong_years"][0] == list(STRONG)


def test_each_sum_of_squares_is_the_papers(tables):
    plain, logged = (
        fit(**tables, version=0, intervals=False, **options)
        for options in ({}, {"index_objective": "log", "length_objective": "cumulative"})
    )
    index, gap = plain.fitted, plain.lengths.eval("observed - fitted")
    assert index.observed.sum() == pytest.approx(index.fitted.sum())
    assert [plain["sse_index"], plain["sse_lengths"]] == pytest.approx(
        [((index.observed - index.fitted) ** 2).sum(), (gap**2).sum()]
    )
    ratio, gap = np.log(logged.fitted.eval("observed / fitted")), logged.lengths.eval("observed - fitted")
    assert ratio.mean() == pytest.approx(0, abs=1e-9)
    assert [logged["sse_index"], logged["sse_lengths"]] == pytest.approx(
        [(ratio**2).sum(), (gap.groupby(logged.lengths.year).cumsum() ** 2).sum()]
    )


def test_intervals_cover_the_truth():
    covered = []
    for seed in range(8):
        found = fit(**simulate(seed)[0], version=1, strong_years=STRONG).estimates
        truth = {"R0": INITIAL, "multiplier": MULTIPLIER, "q": Q}
        covered += [found[name].lower < value < found[name].upper < 1.5 * value for name, value in truth.items()]
    assert np.mean(covered) > 0.8


def test_a_rising_index_cannot_set_the_stocks_size(tables):
    rising = tables["index"].assign(index_kt=np.linspace(100, 200, 13))
    result = fit(**tables | {"index": rising}, version=0)
    assert result.bounds_hit == ["R0"] or any("hardly touch" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"version": 5}, "no version '5'"),
        ({"growth": 0.1}, "no option 'growth'"),
        ({"natural_mortality": float("nan")}, "natural_mortality is nan"),
        ({"survey_lengths": ["spring"]}, "no series 'spring'"),
        ({"index_series": ["spring"]}, "no series 'spring'"),
        ({"survey_lengths": "survey", "catch_lengths": "survey"}, "both"),
        ({"max_length": 7}, "too little data"),
        ({"version": 1, "strong_years": [1950]}, "outside the catch's years"),
        ({"length_objective": "cumulative", "estimate": ["length_sd"]}, "cannot estimate"),
        ({"asymptotic_length": 400, "growth_rate": 1}, "growth curve"),
    ],
)
def test_bad_options_are_named(tables, options, message):
    with pytest.raises(InputError, match=message):
        fit(**tables, **options)


def test_few_years_of_lengths_are_refused(tables):
    with pytest.raises(InputError, match="too little data: 3 of"):
        fit(**tables | {"lengths": tables["lengths"].query("year > 1994")})


def test_the_command_writes_its_files_once(cli, tables):
    for name, table in tables.items():
        table.to_csv(f"{name}.csv", index=False)
    command = "fit length-based --catch catch.csv --index index.csv --lengths lengths.csv"
    printed = json.loads(cli(f"{command} --set length_sd=1.4 --out fit --json"))
    assert [each["year"] for each in printed["strong_year_classes"]] == list(STRONG)
    assert printed["settings"]["length_sd"]["value"] == 1.4 and len(printed["lengths"]) == 13 * 20
    assert {each.name for each in Path("fit").iterdir()} == {"fit.json", "fit.html", "lengths.png"}
    assert "--overwrite" in cli(f"{command} --out fit", fails=True)
    assert "NAME=VALUE" in cli(f"{command} --set length_sd", fails=True)


def test_3ln_has_strong_year_classes_around_1990(real_data):
    result = fit(
        catch=real_data / "3ln_catch_1959_2007.csv",
        index=real_data / "3ln_indices_1959_2007.csv",
        lengths=real_data / "3ln_length_compositions_1990_2007.csv",
        index_series=["3LN_FALL", "3LN_RSSN", "CPUE"],
        survey_lengths="autumn_survey",
        index_objective="log",
        **{"natural_mortality": 0.125, "asymptotic_length": 41.238, "growth_rate": 0.1056, "survey_time": 0.85},
        **{"catch_l50": 24, "catch_slope": 0.6, "survey_l50": 18, "survey_slope": 0.4},
    )
    assert result.converged and result.tables["strong_year_classes"]["year"].between(1988, 1993).all()


def test_a_run_becomes_tables():
    run = sr.simulate("gulf+tows", procedure="no-fishing", replicates=2)
    data, one = (
        sr.assessment_data(run, surveys=("unit1", "unit2"), replicate=1, last_year=2004),
        run.sel(replicate=1, year=2004),
    )
    assert data.index["year"].tolist() == data.lengths["year"].unique().tolist() == [2000, 2002, 2004]
    assert data.index["index_kt"].iloc[-1] == pytest.approx(float(one["index"].sum()))
    assert data.lengths.query("year == 2004")["number"].sum() == pytest.approx(float(one.survey_numbers.sum()), 1e-5)
    assert data.catch["catch_kt"].iloc[-1] == pytest.approx(float(one.catch.sum()))


@pytest.mark.slow
def test_contraction_misleads_the_quick_models_as_the_manual_says(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["assessment_bias.py", "1", "2010", "schaefer", "length-based"])
    fits = runpy.run_path(str(ROOT / "scenarios" / "assessment_bias.py"))["fits"]
    assert len(fits.groupby(["world", "model"])) == 4 and Path("assessment-bias.png").is_file()
    left = fits.set_index("world")["depletion"]
    assert (left["gulf"] < 0.6).all() and left["gulf-static"].between(0.7, 1.4).all()

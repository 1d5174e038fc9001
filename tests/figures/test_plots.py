"""Each plot shows the numbers that it says it does."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from worlds import pond, stock

import spatial_redfish as sr
from spatial_redfish import figures
from spatial_redfish.figures.reports.future_charts import future_view
from spatial_redfish.results.model_view import ModelView
from spatial_redfish.results.run_as_study import as_study
from spatial_redfish.results.standings import Summary

ODD = "_odd $x^$"
FUTURE = slice(3, None)


def light(seen):
    return 0.05 * seen.index("unit1")[:, -1].sum(axis=-1)


def heavy(seen):
    return 12 * light(seen)


def world(**survey):
    recruitment = {"unfished_recruits": 100.0, "steepness": 0.7, "deviate_sd": 0.6}
    return pond(
        time={"first_year": 1, "first_projection_year": 3, "last_year": 20, "seasons": {"a": 4.0, "b": 8.0}},
        stocks={"fish": stock(recruitment=recruitment), "other": stock(natural_mortality=0.1)},
        surveys={"unit1": {"season": "a", **survey}},
    )


@pytest.fixture(scope="module")
def study():
    return sr.evaluate(
        {"a": world(), "b": world(species={"fish": {"error_sd": 0.3}})}, {"light": light, ODD: heavy}, replicates=20
    )


@pytest.fixture
def ax():
    return Figure().subplots()


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label() == label)
    return found.get_xydata().T


def key(ax):
    ax.figure.draw_without_rendering()
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_biomass_and_catch_are_medians(study, ax):
    own = study.sel(model="b", procedure=ODD, year=slice(2, None))
    assert figures.plot_ssb(study, ax, model="b", stock="other") is ax
    np.testing.assert_allclose(line(ax, ODD), [own.year, own.ssb.sel(stock="other").median("replicate")], rtol=1e-6)
    assert line(ax, "LRP")[1, 0] == pytest.approx(float(own.lrp.sel(stock="other").median()))
    assert key(ax) == ["History", "light", ODD, "USR", "LRP"] and "(kt)" in ax.get_ylabel()
    ax = figures.plot_catch(study, Figure().subplots(), model="b")
    np.testing.assert_allclose(line(ax, ODD)[1], own.catch.sum("stock").median("replicate"), rtol=1e-6)


def test_worms_are_single_replicates(study, ax):
    figures.plot_worms(study, ax, procedure=ODD)
    ssb = study.ssb.sel(model="a", procedure=ODD, stock="fish", year=FUTURE)
    np.testing.assert_allclose([each.get_ydata() for each in ax.lines[:5]], ssb[:5])
    np.testing.assert_allclose(line(ax, "Median")[1], ssb.median("replicate"), rtol=1e-6)


def test_kobe_paths_are_medians_of_ratios(study, ax):
    figures.plot_kobe(study, ax)
    own = study.sel(model="a", procedure=ODD, stock="fish", year=FUTURE)
    expected = [ratio.median("replicate") for ratio in (own.ssb / own.usr, own.harvest_rate / own.u_msy)]
    np.testing.assert_allclose(line(ax, ODD), expected, rtol=1e-5)
    assert line(ax, "LRP")[0, 0] == pytest.approx(0.5) and ax.get_ylim()[1] > expected[1].max()


def test_the_tradeoff_is_mean_catch_against_the_worst_case(study, ax):
    figures.plot_tradeoff(study, ax)
    catch = study.catch.sel(year=FUTURE).sum("stock").mean(["model", "replicate", "year"])
    healthy = (study.ssb > study.usr).sel(year=slice(13, None)).mean(["replicate", "year"]).min(["model", "stock"])
    expected = np.array([catch, healthy])
    np.testing.assert_allclose(line(ax, "Meets every objective"), expected[:, :1], rtol=1e-5)
    np.testing.assert_allclose(line(ax, "Misses at least one"), expected[:, 1:], rtol=1e-5)
    assert [text.get_text() for text in ax.texts] == ["light", ODD]


def test_convergence_ends_at_the_score_and_its_error(study, ax):
    figures.plot_convergence(study, ax, procedures=["light"], metric="mean_catch")
    row = sr.metrics_table(study).query("model == 'a' and procedure == 'light' and metric == 'mean_catch'").iloc[0]
    catch = study.catch.sel(model="a", procedure="light", year=FUTURE).sum("stock").mean("year")
    np.testing.assert_allclose(line(ax, "light")[1], [catch[:n].mean() for n in range(1, 21)], rtol=1e-5)
    x, y = ax.collections[0].get_paths()[0].vertices.T
    assert np.ptp(y[x == 20]) == pytest.approx(4 * row.standard_error)


@pytest.mark.parametrize(
    ("place", "choice", "label"),
    [("kobe", {}, "light"), ("worms", {}, "Median"), ("convergence", {"metric": "mean_catch"}, "light")],
)
def test_a_plot_ends_where_the_chart_of_the_report_does(study, ax, place, choice, label):
    getattr(figures, f"plot_{place}")(study, ax, **choice)
    charts = future_view(Summary(study), ModelView(study))["charts"]
    (chart,) = (each for each in charts if each["place"] == place and ax.get_title().endswith(each["title"]))
    last = chart["procedures"]["light"][-1]
    assert line(ax, label)[:, -1].tolist() == [last["x"][-1], last["y"][-1]]
    assert ax.get_ylabel() == chart["y"]["label"]


@pytest.mark.parametrize("plot", [figures.plot_kobe, figures.plot_worms, figures.plot_convergence])
def test_limits_that_were_set_before_are_widened(study, ax, plot):
    ax.set_ylim(1e-3, 2e-3)
    plot(study, ax)
    assert ax.get_ylim()[0] <= 1e-3 and ax.get_ylim()[1] >= max(max(each.get_ydata()) for each in ax.lines[:2])


@pytest.mark.parametrize("exponent", [1.0, 1.6])
def test_an_imposed_exponent_is_recovered_as_the_slope(ax, exponent):
    run = sr.simulate(world(species={"fish": {"exponent": exponent}}), procedure=heavy, replicates=4)
    assert key(figures.plot_index(run, ax))[0] == f"unit1: slope {exponent:.2f}"


def test_a_catch_rate_with_a_known_slope(study, ax):
    fishable = (study.catch / study.harvest_rate).sum("stock")[:, :, :16].rename(replicate="sample")
    planted = study.assign(annual_catch_rate=(0 * study.annual_catch_rate + fishable**0.6).assign_attrs(units="t"))
    assert key(figures.plot_catch_rate(planted, ax))[0] == "boats: slope 0.60"


def test_a_run_is_scored_as_a_study_would_score_it(study):
    run = as_study(sr.simulate(world(), procedure=light, replicates=20))
    ours, theirs = run.score[0, 0], study.score[0, 0]
    xr.testing.assert_allclose(ours.drop_vars("model"), theirs.drop_vars("model"))


@pytest.mark.parametrize("choice", [{"model": "c"}, {"stock": "fsh"}, {"procedures": ["ligth"]}])
def test_an_unknown_name_is_refused(study, ax, choice):
    with pytest.raises(sr.InputError, match=r"have no .*(Did you mean|Choose from)"):
        figures.plot_ssb(study, ax, **choice)


def test_a_miss_is_never_rounded_up_to_its_mark():
    least, most = sr.Metric("a", None, unit="share", pass_at_least=0.95), sr.Metric("b", None, pass_at_most=30)
    assert [least.text(x) for x in (0.94, 0.9496, 0.95)] == ["94%", "94.96%", "95%"]
    assert [most.text(x) for x in (29.96, 30.04)] == ["30.0", "30.04"]


def test_pyplot_is_imported_only_to_make_new_axes():
    code = "import sys; from spatial_redfish.figures import *; assert 'matplotlib.pyplot' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)

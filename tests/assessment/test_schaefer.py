"""The Schaefer model against Cadigan's lecture, plain references and simulated truth."""

import json

import numpy as np
import pytest
from plain_schaefer import RATES, simulated
from scipy import optimize, stats

from spatial_redfish.assessment.models import fit
from spatial_redfish.assessment.schaefer.status import safe_catch, stochastic_msy
from spatial_redfish.errors import InputError
from spatial_redfish.scenario.procedures import Risk

HAKE = {
    1: {"r": (0.37065, 0.28760, 0.45990), "K": (2820.3, 2420.4, 3377.5), "q": (4.2734e-4, 3.3475e-4, 5.2726e-4)},
    2: {"r": (0.35325, 0.29457, 0.41293), "K": (2993.3, 2656.4, 3476.3), "q": (3.3297e-4, 2.6248e-4, 4.0600e-4)},
}


def quick(table, **options):
    return fit("schaefer", catch=table, index=table, intervals=False, **options)


@pytest.mark.parametrize(("initial", "sigma"), [(1, 0.1331), (2, 0.0971)])
def test_hake_as_in_the_lecture(real_data, cli, initial, sigma):
    file = real_data / "namibian_hake_1965_1988.csv"
    found = json.loads(cli(f"fit schaefer --json --initial {initial} --catch", file, "--index", file))
    for name, expected in HAKE[initial].items():
        each = found["estimates"][name]
        assert (found[name], each["lower"], each["upper"]) == pytest.approx(expected, rel=0.005)
    assert found["sigma"] == pytest.approx(sigma, rel=0.005)
    row = next(row for row in found["bootstrap"] if row["quantity"] == "B_over_B_MSY")
    assert row["median"] == pytest.approx(found["B_over_B_MSY"], rel=0.02)
    if initial == 1:  # the lecture's status of 3.38 does not follow from its own r and K
        r, k, biomass = 0.37065, 2820.3, 2820.3
        for year in found["trajectory"][:-1]:
            biomass += r * biomass * (1 - biomass / k) - year["catch"]
        assert found["B_over_B_MSY"] == pytest.approx(2 * biomass / k, rel=0.005)
    else:
        assert [row[end] / 0.4 for end in ("median", "lower", "upper")] == pytest.approx((3.35, 3.13, 3.56), rel=0.01)
        tests = found["residual_tests"][0]
        assert (tests["shapiro_w"], tests["runs_z"], tests["runs_p"]) == pytest.approx(
            (0.98012, -0.83485, 0.4038), 1e-3
        )
        assert not found["warnings"]


def test_3ln_ends_on_the_lecture_s_bound_and_says_so(real_data):
    files = {"catch": real_data / "3ln_catch_1959_2007.csv", "index": real_data / "3ln_indices_1959_2007.csv"}
    found = fit("schaefer", **files, initial=0.5, r_bounds=(0.01, 0.3), k_bounds=(100, 2000), intervals=False)
    assert (found["r"], found["K"], len(found.fitted)) == pytest.approx((0.3, 322, 101), rel=0.005)
    assert found.converged and found.bounds_hit == ["r"] and "r ended on a bound" in found.warnings[0]


def test_two_indices_with_gaps_and_an_estimated_start_recover_the_truth():
    table = simulated(sd=0.01, initial=0.6)
    table["other_index"] = (3 * table["index"]).where(table["year"] % 3 == 0)
    table.loc[5:12, "index"] = np.nan
    found = quick(table, initial="estimate")
    names = ("r", "K", "initial", "q_index", "q_other_index")
    assert [found[name] for name in names] == pytest.approx([0.4, 1000, 0.6, 0.01, 0.03], rel=0.03)


def test_a_fixed_msy_holds_and_a_prior_pulls_by_its_precision():
    table = simulated()
    fixed, free = quick(table, msy=110), quick(table)
    assert fixed["r"] * fixed["K"] / 4 == pytest.approx(110)
    assert fixed.negative_log_likelihood > free.negative_log_likelihood
    sd = free.estimates["r"].se / free["r"]
    pulled = quick(table, priors={"r": (free["r"] * np.exp(sd), sd)})
    assert np.log(pulled["r"] / free["r"]) == pytest.approx(sd / 2, rel=0.15)


def test_process_error_is_a_regression_of_each_index_on_the_last():
    table = simulated(sd=0, process_sd=0.05)
    found = quick(table, version="process-error", initial="estimate")
    index, catch = table["index"].to_numpy(), table["catch"].to_numpy()

    def errors(logs):
        r, k, q = np.exp(logs)
        b = index[:-1] / q
        return np.log(index[1:] / q / (b + r * b * (1 - b / k) - catch[:-1])) + found["process_sd"] ** 2 / 2

    plain = np.exp(optimize.least_squares(errors, np.log([0.4, 1000, 0.01])).x)
    assert [found[name] for name in ("r", "K", "q")] == pytest.approx(plain, rel=0.005)


def test_state_space_tells_the_errors_apart_and_its_likelihood_matches_a_grid_filter():
    table = simulated(np.tile(RATES, 3), sd=0.12, process_sd=0.07)
    found = quick(table, version="state-space")
    r, k, q, sigma, process = (found[name] for name in ("r", "K", "q", "sigma", "process_sd"))
    assert (r, sigma, process) == pytest.approx((0.4, 0.12, 0.07), rel=0.3)
    assert found["stochastic_MSY"] < found["MSY"]
    sigma, process = np.array([sigma, process]) * np.sqrt(115 / 120)  # as at the likelihood's peak
    grid = np.linspace(-3, 0.8, 300)
    share, width, total = np.exp(grid), grid[1] - grid[0], 0.0
    chance = stats.norm.pdf(grid, 0, process) * width
    for _, catch, index in table.to_numpy():
        chance = chance * stats.norm.pdf(np.log(index / q / k), grid, sigma)
        total -= np.log(chance.sum())
        ahead = np.log(np.maximum(share + r * share * (1 - share) - catch / k, 1e-9)) - process**2 / 2
        chance = stats.norm.pdf(grid[:, None], ahead, process) * width @ chance / chance.sum()
    assert found.negative_log_likelihood == pytest.approx(total, abs=1.0)


def test_the_corrected_stochastic_msy_matches_simulation_and_the_slide_s_does_not():
    msy, b_msy, f_msy = stochastic_msy(0.4, 1.0, 0.01)
    random, rates, biomass, total = np.random.default_rng(1), f_msy + np.array([[-0.005], [0], [0.005]]), 0.5, 0.0
    for year in range(1100):
        noise = random.uniform(-1, 1, 1000) * np.sqrt(0.03)
        biomass = biomass * (1.4 - rates - 0.4 * biomass) * (1 + np.r_[noise, -noise])
        total += biomass.mean(axis=1) / 1000 * (year >= 100)
    yields = total * rates[:, 0]
    assert yields.argmax() == 1
    assert (yields[1], total[1]) == pytest.approx((msy, b_msy), rel=5e-4)
    assert yields[1] != pytest.approx(0.09692, rel=2e-3)


@pytest.mark.parametrize(
    ("share", "risk", "expected"),
    [(0.5, Risk(), 100), (0.45, Risk(), 90), (0.2, Risk(), 0), (0.39, Risk(years=1), 78), (0.32, Risk(years=1), 7.04)],
)
def test_the_safe_catch_of_a_known_stock(share, risk, expected):
    stock = np.array([0.4, 1000, share])[:, None, None]
    assert safe_catch(stock, np.empty((1, 0)), risk)[0] == pytest.approx(expected, abs=0.02)


def test_a_one_way_trip_is_called_one():
    assert "one-way trip" in " ".join(quick(simulated(np.linspace(0.02, 0.3, 20))).warnings)
    assert not quick(simulated()).warnings


def test_a_knife_edge_is_fitted_and_named():
    found = quick(simulated(np.r_[RATES[:15], np.full(40, 0.36), np.full(8, 0.02)], sd=0.02))
    assert found.converged and (found["r"], found["K"]) == pytest.approx((0.4, 1000), rel=0.03)
    assert "knife edge" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"verison": "x"}, "no option"),
        ({"initial": "half"}, "the word estimate"),
        ({"r_bounds": (0.3, 0.1)}, "two that rise"),
        ({"priors": {"r": 0.1}}, "wrong kind"),
        ({"msy": 90, "priors": {"MSY": (90, 0.1)}}, "MSY is fixed"),
        ({"k_bounds": (100, 200)}, "outlasts"),
    ],
)
def test_bad_options_get_a_cure(options, message):
    with pytest.raises(InputError, match=message):
        quick(simulated(), **options)


def test_too_few_years_are_refused():
    with pytest.raises(InputError, match="too little data"):
        quick(simulated()[:6])

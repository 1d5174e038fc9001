"""Composed procedures against the paper's Tables 3, 4 and H.1, worked by hand."""

import numpy as np
import pytest

import spatial_redfish as sr
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.studies.named_procedures import load_procedure


def limits(procedure, recent, *, years=range(2018, 2058), unit2=None, edit=None):
    """Limits by year when both species' index is 1 through 2016 and `recent(year)` after it."""
    index = np.full((107, 2, 2, 1), np.nan)
    for year in range(1984, 2058):
        index[year - 1951, 0] = 1 if year <= 2016 else recent(year)
        if unit2 and year >= 2000 and year % 2 == 0:
            index[year - 1951, 1] = unit2(year)
    if edit:
        edit(index)
    record, memory, rule = np.full((107, 1), np.nan), {}, load_procedure(procedure).rule
    for year in years:
        seen = sr.Observations(
            year=year,
            first_year=1951,
            first_projection_year=2018,
            species=["mentella", "fasciatus"],
            surveys=["unit1", "unit2"],
            series={"large_index": index, "catch_limit": record},
            memory=memory,
        )
        record[year - 1951] = rule(seen).total
    return dict(zip(years, record[np.array(years) - 1951, 0], strict=True))


@pytest.mark.parametrize(
    ("name", "start", "end", "first_cap", "cap"),
    [
        ("mp1", 2020, 2027, 14.5, 40), ("mp4", 2018, 2025, 14.5, 40), ("mp6", 2018, 2029, 17, 60),
        ("mp8", 2020, 2047, 14.5, 120), ("mp14", 2020, 2027, 14.5, 40), ("mp16", 2018, 2035, 14.5, 80),
        ("mp17", 2020, 2037, 14.5, 80), ("mp18", 2018, 2029, 17, 60), ("mp19", 2018, 2028, 20, 60),
        ("mp22", 2020, 2031, 17, 60), ("mp24", 2022, 2029, 14.5, 40), ("mp34", 2022, 2029, 14.5, 40),
        ("mp40", 2020, 2027, 14.5, 40),
    ],
)  # fmt: skip
def test_ramps_start_and_end_as_in_table_3(name, start, end, first_cap, cap):
    found = limits(name, lambda _: 1e6)
    assert all(found[year] == 2.838 for year in range(2018, start))
    assert found[start] == first_cap and found[end - 1] < cap == found[end] == found[2057]


@pytest.mark.parametrize(
    ("name", "first_four"),
    [
        ("mp12", [2.838, 2.838, 32, 32, 32]), ("mp20", [2.838, 2.838, 40, 40, 40]), ("mp25", [5, 5, 10, 10, 40]),
        ("mp26", [2.838] * 4 + [40]), ("mp27", [10.5] * 4 + [40]), ("mp29", [2.838] * 4 + [32]),
        ("mp43", [7.5, 10, 15, 20, 32]), ("mp44", [5, 5, 32, 32, 32]), ("mp45", [5] * 4 + [40]),
        ("mp46", [7.5, 10, 15, 20, 61.6]), ("mp47", [5, 5, 61.6, 61.6, 61.6]), ("mp48", [5] * 4 + [77]),
        ("mp45+table-d4", [5] * 4 + [48]),
    ],
)  # fmt: skip
def test_uncapped_procedures_open_as_in_tables_4_and_h1(name, first_four):
    assert list(limits(name, lambda _: 11.5, years=range(2018, 2023)).values()) == pytest.approx(first_four)


@pytest.mark.parametrize(("j", "expected"), [(1.5, 10), (1, 6.5), (0.5, 0), (0, 0)])
def test_the_penalty_applies_below_the_threshold(j, expected):
    assert limits("mp20", lambda _: j)[2030] == pytest.approx(expected)
    assert limits("mp40", lambda _: j)[2030] == pytest.approx(max(expected, 2.5))


def test_change_limits_slow_a_fall():
    def collapse(year):
        return 1e3 if year < 2039 else 0

    assert [limits("mp14", collapse)[year] for year in (2039, 2040, 2041)] == pytest.approx([40, 34, 28.9])
    assert [limits("mp18", collapse)[year] for year in (2039, 2040, 2041)] == pytest.approx([60, 55, 50])


def test_a_share_of_a_zero_limit_does_not_shut_the_fishery_for_ever():
    found = limits("mp14", lambda year: 0 if year < 2035 else 11.5)
    assert found[2034] == 0 and found[2045] == pytest.approx(40)


def test_gaps_are_skipped_and_the_latest_index_stands():
    def drop(index):
        index[2028 - 1951] = index[2040 - 1951 :] = np.nan

    found = limits("mp20", lambda year: year - 2016, edit=drop)
    assert found[2030] == pytest.approx(2 * (5 + 1.5 * ((11 * 13) ** 0.5 - 1.5)))
    assert found[2050] == pytest.approx(2 * (5 + 1.5 * (23 - 1.5)))


def test_the_summed_index_fills_in_unit_2():
    found = limits("mp45-summed", lambda _: 30, unit2=lambda year: 4 if year <= 2016 else 20)
    assert found[2030] == found[2031] == pytest.approx(2 * (5 + 1.5 * (50 / 5 - 1.5)))


def test_limits_by_species_are_caught_by_species():
    run = sr.simulate("gulf", procedure=lambda _: sr.Decision(by_species={"mentella": 7, "fasciatus": 2}), replicates=2)
    assert run.annual_catch.sel(year=2030).values == pytest.approx(np.array([[7, 2, 0]] * 2))


def test_the_small_fish_protocol_shuts_the_fishery_in_the_years_that_trigger_it():
    rule = Procedure(rule="constant", limit=5, small_fish={"length": 25})
    run = sr.simulate("om1", procedure=rule, replicates=5).sel(year=slice(2018, None))
    triggered = run.share_below.sel(length=25) > 0.15
    assert triggered.sel(year=2019).all() and not triggered.sel(year=2026).any()
    assert ((run.landings == 0) == triggered).all() and ((run.constraint[..., 0] == 3) == triggered).all()


def test_a_perfect_survey_gives_a_procedure_the_truth():
    scenario = sr.load_scenario("gulf", {"surveys.truth": {"season": "year_end", "perfect": True}})
    run = sr.simulate(
        scenario,
        procedure=Procedure(rule="harvest-rate", harvest_rate=0.02, recent_years=1, surveys=["truth"]),
        replicates=2,
    )
    future = run.sel(year=slice(2018, None))
    np.testing.assert_allclose(future.catch_limit, 0.02 * future.total_biomass.sum("stock"))


def test_a_corrected_index_undoes_a_power():
    corrected = Procedure(**load_procedure("mp45").rule.settings.model_dump() | {"exponent": 2.0})
    assert limits(corrected, lambda _: 36)[2030] == pytest.approx(limits("mp45", lambda _: 6)[2030])


def test_limits_by_unit_follow_each_units_survey():
    run = sr.simulate("gulf", procedure="unit-rate", replicates=2, overrides={"time.last_year": 2031})
    index = np.exp(np.log(run.large_index.sel(year=slice(2028, 2030))).mean("year")).sum("species")
    in_unit_1 = run.catch.sel(year=2031).where(run.unit == 1).sum(["season", "stock", "cell"])
    np.testing.assert_allclose(in_unit_1 / run.landings.sel(year=2031), index.sel(survey="unit1") / index.sum("survey"))


@pytest.mark.parametrize(
    ("brake", "index", "limit"),
    [
        ({"slow_below": 200}, (300, 100), 40),
        ({"slow_below": 800}, (300, 100), 20),
        ({"slow_below": 800, "stop_at": 0.25}, (300, 100), 40 / 3),
        ({"slow_below": 800, "stop_at": 0.6}, (300, 100), 0),
        ({"slow_below": {"mentella": 200, "fasciatus": 400}}, (300, 100), 10),
        ({"slow_below": {"mentella": 600, "fasciatus": 50}}, (300, 100), 20),
        ({"slow_below": {"mentella": 200, "fasciatus": 400}, "by_species": True}, (300, 100), 30 + 2.5),
    ],
)
def test_a_hockey_stick_slows_for_the_weakest_species(brake, index, limit):
    rule = Procedure(rule="harvest-rate", harvest_rate=0.1, large_fish=True, **brake)
    assert limits(rule, lambda _: np.array(index)[:, None], years=[2030])[2030] == pytest.approx(limit)

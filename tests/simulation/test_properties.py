"""What must hold in any scenario."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from worlds import pond, ponds, stock

import spatial_redfish as sr
from spatial_redfish.studies.execution import batches

pytestmark = pytest.mark.filterwarnings("ignore:.*(it has no effect with|cannot be taken)")
LIMITS = st.sampled_from([0, 1e-9, 0.5, 20, 1e3, 1e300])


class Empty(sr.Model):
    pass


@given(ponds(), LIMITS)
def test_an_empty_subclass_is_the_plain_model_in_a_run(scenario, limit):
    plain, own = (sr.simulate(scenario, procedure=lambda _: limit, replicates=3, model=x) for x in (None, Empty))
    xr.testing.assert_equal(plain, own)


@pytest.mark.parametrize(("scenario", "procedure"), [("gulf", "mp45"), ("gulf-2026-left", "calm-brake")])
def test_an_empty_subclass_is_the_plain_model_in_every_batch_of_a_study(scenario, procedure, monkeypatch):
    monkeypatch.setattr(batches, "LARGEST", 16)
    plain, own = (sr.evaluate(scenario, ["no-fishing", procedure], replicates=32, model=x) for x in (None, Empty))
    xr.testing.assert_equal(plain, own.drop_vars("removed_biomass"))
    assert not own.removed_biomass.any()


class Audited(sr.Model):
    """It works out each season's deaths for itself, from the fish that the surveys meet and the fleets' rates."""

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.died, self.killed = np.zeros((2, 8, len(self.stocks), self.replicates))

    def fish_of(self, name):
        return np.array([cohort.numbers for cohort in self.stocks[name].cohorts])

    def take_surveys(self, season):
        if season in self.seasons:
            self.met = {name: self.fish_of(name) for name in self.stocks}
        super().take_surveys(season)

    def step(self):
        now, season, years = self.now, self.season, self.season_years
        super().step()
        for n, (name, settings) in enumerate(self.settings.stocks.items()):
            fish, age = self.met[name], np.array(settings.age_range)[:, None, None]
            assert (fish >= 0).all()
            luck = self.world.noise(f"mortality/{name}/{season}")[now]
            survival = np.clip(1 - (1 - np.exp(-0.2 * years)) * (1 + settings.mortality_cv * luck), 0, 1)
            for loss in settings.losses.values():
                survival = survival * np.exp(-loss.rate * (1 - loss.leaving) * years * (2 <= now + 1 <= 6))
            rate, species = 0, settings.species or name
            for fleet in self.fleets:
                selected = (age >= 1) / (1 + np.exp(-(age + 1 - fleet.settings.retention[species].age50) / 0.5))
                rate = rate + selected * fleet.harvest_rate[species]
            if self.settings.fishing == "continuous":
                natural = -np.log(np.maximum(survival, 1e-300))
                total = np.maximum(rate + natural, 1e-12)
                killed, died = (fish * -np.expm1(-total) * cause / total for cause in (rate, natural))
            else:
                early = np.maximum(survival, 1e-300) ** settings.mortality_before_fishing
                killed, died = fish * rate, fish / early - fish + fish * (1 - rate) * (1 - survival / early)
            self.killed[now, n] += killed.sum(axis=(0, 1))
            self.died[now, n] += died.sum(axis=(0, 1))


@given(ponds(), LIMITS)
def test_every_fish_is_alive_dead_caught_or_emigrated(scenario, limit):
    model = sr.build_model(scenario, procedure=lambda _: limit, replicates=3, model=Audited)
    model.run_until()
    record, close = model.record, {"rtol": 1e-9, "atol": 1e-9}
    np.testing.assert_allclose(record["killed"], model.killed, **close)
    np.testing.assert_allclose(record["died"], model.died, **close)
    arriving, fish = record["recruits"][:-1].copy(), scenario.stocks["fish"]
    if not fish.youngest_age and fish.spawning_month == 1:  # the count that opens a year includes its own recruits
        arriving[:, 0] = record["recruits"][1:, 0]
    left = record["numbers"] - model.died - model.killed - record["emigrated"]
    np.testing.assert_allclose(record["numbers"][1:], left[:-1] + arriving, **close)
    for name in ("numbers", "biomass", "catch", "discards", "ssb", "harvest_rate", "shortfall", "index", "share_below"):
        assert np.isfinite(record[name]).all() and (record[name] >= 0).all(), name


@given(ponds())
def test_movement_conserves_every_cohort(scenario):
    """Each season the surveys meet the fish that the last one left, unless they are born or die first."""
    model = sr.build_model(scenario, replicates=3, model=Audited, overrides={"stocks.fish.mortality_before_fishing": 0})
    for _ in range(8):
        before = {name: model.fish_of(name).sum(axis=1) for name in model.stocks}
        model.step()
        for name, settings in scenario.stocks.items():
            born = 1 - settings.youngest_age
            np.testing.assert_allclose(model.met[name].sum(axis=1)[born:], before[name][born:], rtol=1e-12)


@given(ponds(), LIMITS)
def test_catch_and_shortfall_add_up_to_the_limit(scenario, limit):
    run = sr.simulate(scenario, procedure=lambda _: limit, replicates=3).sel(year=slice(3, None))
    catch = run.catch.sum(["season", "stock", "cell"])
    np.testing.assert_allclose(catch + run.shortfall, run.catch_limit, rtol=1e-8)
    assert ((run.shortfall > 0) == (run.constraint > 0).any("fleet")).all()
    if limit <= 0.5:
        np.testing.assert_allclose(catch, limit, rtol=1e-12)
    if limit >= 1e3:
        assert (run.shortfall > 0).all()


def test_a_limit_just_within_reach_is_caught_although_the_best_cells_fill():
    scenario = pond(
        time={"first_year": 1, "first_projection_year": 1, "last_year": 1},
        stocks={"fish": stock(movement={"all": {"depth": 100.0}})},
        fleets={"boats": {"targeting": 3.0}},
        surveys={},
    )
    reach = 0.95 * sr.simulate(scenario, replicates=1).biomass.sum().item()
    within, beyond = (sr.simulate(scenario, procedure=lambda _, x=x: x * reach, replicates=1) for x in (0.999, 1.5))
    assert within.catch.sum() == pytest.approx(0.999 * reach) and within.shortfall == 0
    assert beyond.catch.sum() == pytest.approx(reach) and beyond.shortfall.item() == pytest.approx(0.5 * reach)
    assert beyond.constraint.flag_meanings.split()[int(beyond.constraint.item())] == "too_few_fish"


def test_an_empty_sea_stays_finite_and_records_the_shortfall():
    run = sr.simulate(pond(stocks={"fish": stock(initial_numbers=0.0)}), procedure=lambda _: 5, replicates=2)
    assert (run.biomass == 0).all() and (run.catch == 0).all() and (run["index"] == 0).all()
    assert (run.shortfall.sel(year=slice(3, None)) == 5).all()


@pytest.mark.parametrize("allocation", ["density", "richest-first"])
@pytest.mark.parametrize("limit", [30, 900])
def test_two_half_fleets_equal_one_whole(allocation, limit):
    whole = sr.load_scenario("gulf", {"fleets.trawl.allocation": allocation, "time.last_year": 2026})
    half = {**whole.fleets["trawl"].model_dump(exclude_none=True), "share": 0.5}
    halves = sr.load_scenario(whole, {"fleets.trawl": half, "fleets.second": half})
    one, two = (sr.simulate(each, procedure=lambda _: limit, replicates=2) for each in (whole, halves))
    for name in ("biomass", "catch", "ssb", "harvest_rate", "shortfall"):
        np.testing.assert_allclose(one[name], two[name], rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("scenario", ["gulf", "om1"])
def test_a_replicate_is_the_same_alone_or_in_any_batch(scenario):
    many, few, alone = (
        sr.simulate(scenario, procedure="mp45-summed", replicates=which, seed=3).sel(replicate=[17])
        for which in (37, [40, 17, 2], [17])
    )
    xr.testing.assert_equal(many, alone)
    xr.testing.assert_equal(few, alone)


@given(ponds())
def test_a_replicate_is_the_same_alone_in_any_scenario(scenario):
    many, alone = (sr.simulate(scenario, procedure=lambda _: 9, replicates=x).sel(replicate=[5]) for x in (9, [5]))
    xr.testing.assert_equal(many, alone)


def test_every_procedure_meets_the_same_recruitment_and_survey_error():
    def draws(procedure, seed=1):
        run = sr.simulate(
            "gulf", procedure=procedure, replicates=3, seed=seed, overrides={"surveys.*.species.*.selectivity": None}
        )
        mentella = run.sel(stock="mentella", species="mentella", season="summer", year=slice(2018, None))
        curve = sr.build_model("gulf", replicates=3).world.curves["mentella"]
        strength = mentella.recruits.values.T / curve.recruits(mentella.ssb.values.T)
        error = mentella["index"].sel(survey="unit1") / mentella.biomass.where(mentella.unit == 1).sum("cell")
        return np.array([strength, error.values.T]), mentella.ssb

    (unfished, high), (fished, low) = draws("no-fishing"), draws("mp45")
    np.testing.assert_allclose(unfished, fished, rtol=1e-10)
    assert (low[:, -1] < 0.9 * high[:, -1]).all()
    assert not np.allclose(unfished, draws("no-fishing", seed=2)[0])

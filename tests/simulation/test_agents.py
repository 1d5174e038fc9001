"""Users' own agents, and their edits to ours."""

import copy
import gc
import pickle
import weakref

import mesa
import numpy as np
import pytest
import xarray as xr
from worlds import COD, MIXED, NOISY, TWO_FLEETS, having, run

import spatial_redfish as sr


class Seals(sr.Agent):
    def step(self):
        for cohort in self.model.agents_by_type[sr.Cohort]:
            cohort.numbers = cohort.numbers * 0.98


class Growing(sr.Agent):
    """A herd that wanders in size, and eats in proportion."""

    def __init__(self, model):
        super().__init__(model)
        self.herd = np.ones(model.replicates)

    def step(self):
        self.herd = self.herd * np.exp(0.1 * self.normal("births"))
        self.record("herd", self.herd)
        for cohort in self.model.cohorts:
            cohort.numbers *= np.exp(-0.02 * self.herd)


class WithHerd(sr.Model):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.seals = Growing(self)


def ssb_at_end(model):
    model.run_until()
    return model.record["ssb"]


class Frail(sr.Cohort):
    def natural_mortality(self):
        return super().natural_mortality() - np.log(0.98)


@pytest.mark.parametrize("own", [having(Seals), having(cohort_class=Frail)])
def test_two_percent_eaten_a_year_is_that_much_more_natural_mortality(own):
    change = {"changes.seals": {"years": [2001, 2030], "set": {"stocks.cod.natural_mortality": 0.2 - np.log(0.98)}}}
    np.testing.assert_allclose(run(model=own, limit=5).ssb[:, 1:], run(limit=5, **change).ssb[:, 1:], rtol=1e-12)


@pytest.mark.parametrize("fleets", [{}, {"fleets.boats.share": 0.5, "fleets.more": {"share": 0.5}}])
@pytest.mark.parametrize(
    "timing",
    [
        {"fishing": "continuous"},
        {"stocks.fish.mortality_before_fishing": 0.5},
        {"stocks.fish.mortality_cv": 0.5, "stocks.fish.losses.odd": {"rate": 0.3}, "stocks.fish.spawning_month": 8},
    ],
)
def test_a_cohorts_own_mortality_acts_wherever_the_scenarios_would(timing, fleets):
    class Dying(sr.Cohort):
        def natural_mortality(self):
            return super().natural_mortality() + 0.4 * (self.model.year >= 3)

    change = {"changes.worse": {"years": [3, 8], "set": {"stocks.fish.natural_mortality": 0.6}}}
    own = run(MIXED, having(cohort_class=Dying), 5, **timing, **fleets)
    stated = run(MIXED, None, 5, **timing, **fleets, **change)
    for name in ("harvest_rate", "ssb", "index", "catch", "killed", "died"):
        np.testing.assert_allclose(own[name], stated[name], rtol=1e-10, err_msg=name)


@pytest.mark.parametrize("replicates", [1, 3])
def test_mortality_by_cell_competes_with_continuous_fishing_as_in_baranovs_equation(replicates):
    class ByDepth(sr.Cohort):
        def natural_mortality(self):
            return self.model.sea.depth_m / 200

    found = run(MIXED, having(cohort_class=ByDepth), 5, replicates, fishing="continuous").sel(year=3, season="a")
    fishing = found.effort.sum("fleet") / found.area_km2
    total = fishing + found.depth_m / 200 * 4 / 12
    xr.testing.assert_allclose(found.catch, found.biomass * fishing / total * -np.expm1(-total), rtol=1e-9)


def test_an_agent_finds_the_cohorts_by_type_although_they_are_of_a_subclass():
    class Mine(sr.Cohort):
        pass

    xr.testing.assert_equal(run(model=having(Seals, cohort_class=Mine)), run(model=having(Seals)))
    with pytest.raises(KeyError):
        sr.build_model(COD).agents_by_type[Mine]


def test_the_fish_that_an_agent_removes_are_accounted_for():
    found = run(MIXED, WithHerd, limit=3)
    lost = found.killed + found.died + found.removed - found.recruits
    np.testing.assert_allclose(-found.numbers.diff("year"), lost[:, :-1], atol=1e-10)
    assert (found.removed > 1).all() and (found.removed_biomass > 0).all()


def test_an_agents_draws_are_standard_and_do_not_depend_on_the_batch():
    many, one = run(model=WithHerd, replicates=200), run(model=WithHerd, replicates=[17])
    xr.testing.assert_equal(one, many.sel(replicate=[17]))
    steps = np.log(many.herd).diff("year").values / 0.1
    assert [steps.mean(), steps.std(), np.mean(steps[:, 1:] * steps[:, :-1])] == pytest.approx([0, 1, 0], abs=0.04)


def test_its_state_carries_from_the_history_into_each_procedure_and_into_the_report(tmp_path):
    study = sr.evaluate(COD, {"none": lambda _: 0, "some": lambda _: 5}, model=WithHerd, replicates=3).squeeze("model")
    for name, limit in (("none", 0), ("some", 5)):
        alone = run(model=WithHerd, limit=limit, replicates=3)
        for variable in ("ssb", "herd"):
            np.testing.assert_allclose(study[variable].sel(procedure=name), alone[variable], rtol=1e-6)
    sr.figures.write_report(alone, tmp_path / "report.html")
    assert 'id="agents"' in (tmp_path / "report.html").read_text()
    median = sr.figures.plot_recorded(alone, variable="herd").lines[0].get_ydata()
    np.testing.assert_allclose(median[:10], alone.herd.median("replicate")[:10])
    assert alone.attrs["model_class"] == "WithHerd"


def test_tuning_allows_for_the_agents():
    floor = sr.Metric("floor", lambda outcome: outcome.ssb[:, -1, 0] / 150, pass_at_least=1)
    usual, eaten = (
        sr.tune(lambda _, kt: kt, COD, {"kt": (0, 40)}, objectives=floor, replicates=1, model=kind).constants["kt"]
        for kind in (None, having(Seals))
    )
    assert eaten < 0.9 * usual
    assert run(model=having(Seals), limit=eaten).ssb[0, -1, 0] == pytest.approx(150, rel=0.03)


def test_a_cohort_chooses_its_cells():
    class Deep(sr.Cohort):
        def choose_cells(self, usual):
            return self.model.sea.depth_m

    biomass = run(MIXED, having(cohort_class=Deep)).biomass
    np.testing.assert_allclose((biomass / biomass.sum("cell")).values.reshape(-1, 3) * 6 - [1, 2, 3], 0, atol=1e-12)


def test_a_cohort_in_poor_condition_weighs_less():
    class Thin(sr.Cohort):
        def grow(self):
            self.condition = 0.8

    thin, usual = run(model=having(cohort_class=Thin)), run()
    youngest = sr.build_model(COD).cohorts[0]
    recruits = float((youngest.numbers * youngest.weight).sum())
    assert thin.total_biomass[0, 1, 0] - recruits == pytest.approx(0.8 * (usual.total_biomass[0, 1, 0] - recruits))


@pytest.mark.parametrize("fishing", ["pulse", "continuous"])
def test_a_fleet_chooses_where_and_for_how_long_it_fishes(fishing):
    class Inshore(sr.Fleet):
        def choose_cells(self, density):
            return self.model.sea.within("c1")

        def fishes_for(self):
            return 0.5

    settings = {"fleets.boats.carry_over": False} | ({"fishing": fishing} if fishing == "continuous" else {})
    found = run(MIXED, having(fleet_class=Inshore), limit=2, **settings).sel(year=slice(3, None))
    np.testing.assert_allclose(found.catch.sum(["season", "stock"]).values.reshape(-1, 3) - [0, 1, 0], 0, atol=1e-9)
    np.testing.assert_allclose(found.shortfall, 1)
    assert (found.constraint == found.constraint.flag_meanings.split().index("closures")).all()


def test_a_survey_sees_what_it_is_told_and_a_manager_decides():
    class Dim(sr.Survey):
        def sees(self, cohort):
            return 0.25

    class Halving(sr.Manager):
        def decide(self, seen):
            return super().decide(seen) / 2

    own, usual = run(model=having(survey_class=Dim, manager_class=Halving), limit=8), run(limit=4)
    np.testing.assert_allclose(own["index"], usual["index"] / 4)
    np.testing.assert_allclose(own.landings, usual.landings)


@pytest.mark.parametrize("twin_of", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_is_a_true_branch_even_within_a_year(twin_of):
    def start():
        return sr.build_model("gulf-2026", procedure="calm-brake", model=WithHerd, overrides={"time.last_year": 2036})

    model = start()
    model.run_until(2030)
    model.step()
    twin, spoilt = twin_of(model), twin_of(model)
    spoilt.cohorts[15].numbers = 0
    assert ssb_at_end(spoilt)[-1].sum() < ssb_at_end(twin)[-1].sum() and model.year == 2030
    np.testing.assert_array_equal(ssb_at_end(twin), ssb_at_end(start()))
    np.testing.assert_array_equal(ssb_at_end(model), ssb_at_end(twin))


def test_two_futures_from_one_past():
    model = sr.build_model(COD, procedure=lambda _: 20, overrides=NOISY)
    model.run_until(2011)
    np.testing.assert_array_equal(ssb_at_end(model.branch("no-fishing"))[..., 0], run(**NOISY).ssb[0])
    np.testing.assert_array_equal(ssb_at_end(model)[..., 0], run(limit=20, **NOISY).ssb[0])


def test_assigning_editing_in_place_and_removing_all_take_effect():
    def assign(cohort):
        cohort.numbers = 0

    def in_place(cohort):
        cohort.numbers[:] = 0

    for edit in (assign, in_place, sr.Cohort.remove):
        model = sr.build_model(COD)
        before, cohort = model.biomass().sum(), model.cohorts[5]
        own = (cohort.numbers * cohort.weight).sum()
        edit(cohort)
        model.step()
        assert own > 1 and model.record["total_biomass"][0, 0, 0] == pytest.approx(before - own)


def test_a_removed_fleet_stops_fishing_and_a_removed_agent_stops_stepping():
    model = sr.build_model(COD, procedure=lambda _: 4, overrides=TWO_FLEETS, model=WithHerd)
    model.run_until(2015)
    model.fleets[1].remove()
    model.seals.remove()
    model.run_until()
    assert model.record["landings"][13:16, 0] == pytest.approx([4, 3, 3])
    assert np.isnan(model.record["herd"][14:]).all() and not model.record["removed"][14:].any()


@pytest.mark.parametrize(
    "edit",
    [
        "model.year = 2020",
        "model.cohorts[0].age = 3",
        "model.cohorts[0].numbers = -1",
        "model.cohorts[0].numbers = [1, 2, 3]",
        "model.cohorts[0].weight[:] = 1",
        "model.stocks['cod'].numbers = 0",
        "model.stocks['cod'].at_age[:] = 0",
        "model.stocks['cod'].weight[:] = 0",
        "model.stocks['cod'].spawning_biomass[:] = 0",
        "model.stocks['cod'].numbers[:] = -1; model.step()",
        "old = model.stocks['cod'].numbers; model.step(); old[:] = 0",
        "old = model.stocks['cod'].numbers; model.cohorts[0].numbers = 1; old[0] = 0",
        "model.step(); model.fleets[0].harvest_rate['cod'][:] = 1",
        "model.step(); model.fleets[0].offered['cod'][:] = 1",
        "model.fleets[0].settings.share = 0.5",
        "model.manager.remove()",
        "model.fleets.pop()",
        "old = model.cohorts[3].numbers; model.step(); old[:] = 0",
        "sr.Agent(model).record('ssb', 1)",
    ],
)
def test_an_edit_that_would_be_lost_raises(edit):
    with pytest.raises((AttributeError, ValueError, sr.InputError)):
        exec(edit, {"model": sr.build_model(COD, replicates=2), "sr": sr})


def test_ids_are_unique_and_agent_sets_and_collectors_work_as_in_mesa():
    model = sr.build_model(COD, overrides=NOISY)
    collector = mesa.DataCollector(
        {"oldest": lambda m: m.cohorts[-1].numbers}, agenttype_reporters={sr.Cohort: {"age": "age"}}
    )
    seals, seen = Seals(model), []
    for _ in range(3):
        model.step()
        collector.collect(model)
        seen.append(float(model.cohorts[-1].numbers.sum()))
    assert len({agent.unique_id for agent in model.agents}) == len(model.agents) and seals in model.agents
    assert [each.sum() for each in collector.model_vars["oldest"]] == seen and seen[0] > seen[1] > seen[2]
    assert collector.get_agenttype_vars_dataframe(sr.Cohort).groupby("Step").size().to_dict() == {1: 15, 2: 15, 3: 15}
    model.agents.select(agent_type=sr.Cohort).select(lambda cohort: cohort.age > 1).set("numbers", 0)
    assert model.biomass().sum() == pytest.approx((model.cohorts[0].numbers * model.cohorts[0].weight).sum())


@pytest.mark.parametrize("call", ["schedule_event(print, at=15)", "schedule_recurring(print, None)", "run_for(3)"])
def test_mesas_events_are_refused_with_the_way_to_do_it(call):
    with pytest.raises(sr.InputError, match="an agent's step, and run_until"):
        exec(f"model.{call}", {"model": sr.build_model(COD)})


def test_a_step_that_raises_does_not_hang_and_a_finished_model_is_freed():
    class Broken(sr.Agent):
        def step(self):
            raise KeyError("mine")

    model = sr.build_model(COD, model=having(Broken))
    for _ in range(2):
        with pytest.raises(KeyError, match="mine"):
            model.run_until()
    alive, model = weakref.ref(model), None
    gc.collect()
    assert alive() is None


def test_a_model_draws_its_density_and_shows_itself():
    model = sr.build_model("gulf")
    drawn = model.draw().collections[0].get_array()
    assert drawn.max() == pytest.approx((1000 * model.biomass() / model.sea.area_km2).max())
    page = sr.build_model(sr.load_scenario(COD, name="<i>"))._repr_html_()
    assert "data:image/" in page and "Cohort: 15" in page and "<i>" not in page

import numpy as np
import plain_published
import plain_spatial
import pytest

import spatial_redfish as sr

DRAWN = ("unfished_recruits", "steepness")
PUBLISHED = {  # McAllister et al. 2021, Tables 5 and 6
    "mentella": {"ssb0": 1508.9, "u_msy": 0.041, "msy": 25.03, "ssb_msy": 606.5},
    "fasciatus": {"ssb0": 1115.5, "u_msy": 0.094, "msy": 33.75, "ssb_msy": 391.7},
}


@pytest.mark.parametrize("stock", PUBLISHED)
def test_reference_points_are_the_published_ones(stock):
    ours = sr.reference_points("om1")[stock]
    for name, value in PUBLISHED[stock].items():
        assert ours[name] == (pytest.approx(value, abs=0.002) if name == "u_msy" else pytest.approx(value, rel=0.02))


@pytest.mark.parametrize("kind", ["beverton-holt", "ricker"])
def test_the_engine_settles_at_the_msy_biomass_when_fished_at_u_msy(kind):
    overrides = {
        "stocks.*.recruitment.kind": kind,
        "future_recruitment.method": "average",
        "history.uncertainty": False,
        "time.last_year": 2700,
    }
    points = sr.reference_points("om1", overrides=overrides)
    model = None

    def at_u_msy(_seen):
        fleet = model.fleets[0]
        return sr.Decision(
            by_species={
                name: points[name]["u_msy"]
                / 1.1
                * (s.at_age * s.weight[:, None] * fleet.gear.vulnerability(s)[:, None]).sum(axis=0)
                for name, s in model.stocks.items()
            }
        )

    model = sr.build_model("om1", procedure=at_u_msy, overrides=overrides)
    model.run_until()
    assert model.record["ssb"][-1, :, 0] == pytest.approx([each["ssb_msy"] for each in points.values()], rel=1e-4)


@pytest.mark.parametrize("procedure", ["mp1", "mp45"])
def test_om1_is_the_plain_published_model(procedure):
    model = sr.build_model("om1", procedure=procedure, replicates=3, seed=4)
    model.run_until()
    world, record = model.world, model.record
    stored = world.conditioned
    for r, draw in enumerate(world.draws):
        names = list(model.stocks)
        expected = plain_published.simulate(
            {
                name: plain_published.Species(
                    name, *(np.exp(stored.shifts[f"stocks.{name}.recruitment.{x}"][draw]) for x in DRAWN)
                )
                for name in names
            },
            getattr(plain_published, procedure),
            dict(zip(names, stored.harvest_rate[:, 0, :, 0, draw].T, strict=True)),
            {name: world.year_classes[name][:, r] / np.exp(-0.5) for name in names},
            {name: world.noise(f"survey/unit1/{name}")[:, 0, r] for name in names},
            world.chance("catch split/mentella")[:, r],
        )
        ours = np.column_stack([record[name][..., r] for name in ("ssb", "annual_catch", "catch_limit")])
        np.testing.assert_allclose(ours, expected, rtol=1e-9)


@pytest.mark.parametrize(("limit", "targeting"), [(20, 1), (600, 2.5), (50, 0)])
def test_a_year_of_gulf_is_the_plain_spatial_step(limit, targeting):
    overrides = {
        "fleets.trawl.targeting": targeting,
        "stocks.grand_banks.recruitment.pulse_probability": 1,
        "history.uncertainty": False,
    }
    model = sr.build_model(
        "gulf", procedure=lambda seen: limit * (seen.year == 2022), replicates=2, overrides=overrides
    )
    model.run_until(2022)
    sea = plain_spatial.Sea(sr.load_scenario("gulf", overrides), model.world.cells)

    def numbers():
        return np.vstack([stock.numbers[stock.rows][..., 1] for stock in model.stocks.values()])

    now, sea.numbers = model.now, numbers()
    sea.open_year(2022, sr.Decision(limit=limit))
    sea.season(0)
    model.step()
    np.testing.assert_allclose(numbers(), sea.numbers, rtol=1e-9)
    sea.season(1)
    model.step()
    for name, rows in sea.rows.items():  # the year has turned, so they are a year older
        older = sea.numbers[rows[:-1]]
        older[-1] += sea.numbers[rows[-1]] * (name != "grand_banks")
        np.testing.assert_allclose(numbers()[rows[1:]], older, rtol=1e-9)
    for name in ("biomass", "catch"):
        expected = [[sea.record[name][2022, season, stock] for stock in range(3)] for season in range(2)]
        np.testing.assert_allclose(model.record[name][now, ..., 1], expected, rtol=1e-9)

"""Making a stored history."""

import numpy as np
import pytest
from worlds import pond

import spatial_redfish as sr
from spatial_redfish.conditioning.from_depletion import Target, condition_on_depletion

TIME = {"first_year": 1, "first_projection_year": 11, "last_year": 11}
FISHED = pond(1, time=TIME, surveys={}, history={"landings": {"fish": [5.0] * 10}})


def test_a_stored_history_replays_its_landings_and_reaches_its_target(tmp_path):
    model, scale = condition_on_depletion(FISHED, {"fish": Target(0.4, 0.1, 0.1, 0.0)}, draws=200)
    model.save(tmp_path / "fish.nc")
    stored = {"history.landings": None, "history.conditioned": str(tmp_path / "fish.nc")}
    run = sr.simulate(FISHED, overrides=stored, replicates=200)
    np.testing.assert_allclose(run.landings[:, :10], 5 * scale[0], rtol=0.003)
    depletion = run.ssb[:, -2, 0] / sr.reference_points(FISHED)["fish"]["ssb0"]
    assert depletion.mean() == pytest.approx(0.4, rel=0.02) and depletion.std() == pytest.approx(0.04, rel=0.2)


def test_an_unreachable_depletion_is_refused_with_the_reachable_range():
    with pytest.raises(sr.InputError, match=r"cannot reach a depletion of 1.5. These landings allow \S+ to 0.9"):
        condition_on_depletion(FISHED, {"fish": Target(1.5, 0.1, 0.1, 0.1)}, draws=2)

"""An observation is made if anything reads it, and is then the same for every reader."""

import numpy as np
import pytest
from worlds import COD, having

import spatial_redfish as sr
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.simulation.observing.reports import Reports
from spatial_redfish.simulation.observing.survey_data import SurveyData
from spatial_redfish.studies.execution import batches

FISHED = sr.load_scenario(COD, {"history.landings": {"all": [3] * 10}, "surveys.autumn": {"season": "year"}})
BLIND = Procedure(rule="constant", limit=5)


def from_everything(seen):
    return seen.effort[:, -3:, 0].sum(axis=1) + seen.catch[:, -1] / 9 + seen.index("autumn")[:, -1, 0] / 99


@pytest.mark.parametrize("before", [from_everything, BLIND])
def test_a_branch_with_less_detail_observes_as_much(before):
    model = sr.build_model(FISHED, procedure=before)
    model.run_until(2015)
    limits = []
    for twin in (model.branch(), model.branch(detail="annual")):
        twin.run_until(2020)
        if before is BLIND:
            twin.manager.procedure = from_everything
        twin.run_until()
        limits.append(twin.record["catch_limit"][10:])
    np.testing.assert_array_equal(*limits)
    with pytest.raises(sr.InputError, match="detail"):
        twin.branch(detail="full")


class Curious(sr.Manager):
    def decide(self, seen):
        return from_everything(seen)


class Interfering(sr.Model):
    def open_year(self):
        super().open_year()
        if not self.in_history:
            self.fleets[0].quotas[0].amount = from_everything(self.manager.seen)


@pytest.mark.parametrize("own", [having(manager_class=Curious), Interfering])
def test_a_users_code_sees_what_the_procedure_did_not_ask_for_in_every_batch(own, monkeypatch):
    monkeypatch.setattr(batches, "LARGEST", 16)
    study = sr.evaluate(FISHED, {"blind": BLIND}, replicates=32, model=own)
    np.testing.assert_array_equal(study.catch, sr.evaluate(FISHED, from_everything, replicates=32).catch)


def test_the_later_batches_of_a_study_observe_only_what_its_procedures_read(monkeypatch):
    taken = set()

    def sample(self, sights, sample=SurveyData.sample):
        taken.add((self.name, self.world.replicates[0]))
        sample(self, sights)

    monkeypatch.setattr(batches, "LARGEST", 16)
    monkeypatch.setattr(SurveyData, "sample", sample)
    monkeypatch.setattr(Reports, "add_effort", lambda self: taken.add(("effort", self.clock.world.replicates[0])))
    sr.evaluate(FISHED, Procedure(rule="harvest-rate", harvest_rate=0.1, surveys=["autumn"]), replicates=32)
    assert taken == {("spring", 0), ("autumn", 0), ("effort", 0), ("autumn", 16)}

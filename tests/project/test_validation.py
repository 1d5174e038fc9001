"""The table of the paper's findings."""

import published_mse

import spatial_redfish as sr
from spatial_redfish.scenario.study import load_study


def test_the_findings_that_hold_still_hold_and_misses_show():
    models = ["om1", "om9", "om10", "om14a"]
    study = sr.evaluate(models, load_study("published").settings.procedures, replicates=300, core=models[:3])
    rows = published_mse.findings(study)
    agrees = {claim: agreed for claim, _, agreed in rows}
    for start in ("MPs 20, 25–27 and 45 fail", "Uncapped procedures catch more", "Capped ones vary", "MP 48 gains"):
        assert [agreed for claim, agreed in agrees.items() if claim.startswith(start)] == [True], start
    assert published_mse.table(rows).count("**miss**") == sum(not agreed for agreed in agrees.values()) > 0

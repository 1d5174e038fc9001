"""A stock that is counted in tonnes gives a thousand times the figures of one in kilotonnes, and says so."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from worlds import COD

import spatial_redfish as sr
from spatial_redfish.scenario.printing import to_toml

SHARED = {
    "surveys.spring.tows": {"count": 20, "catch_cv": 1.0, "half_empty_density": 50.0},
    "geography.cells.sea.area_km2": 9000,
}
KT = sr.load_scenario(COD, SHARED | {"history.landings": {"all": [20] * 10}})
TONNES = sr.load_scenario(
    KT, {"biomass_unit": "t", "stocks.cod.recruitment.unfished_recruits": 50_000, "history.landings.all": [20_000] * 10}
)
RULE = sr.load_procedure("no-fishing", {"rule": "harvest-rate", "harvest_rate": 0.1})


def test_every_variable_scales_as_its_unit_says():
    kt, tonnes = (sr.simulate(each, procedure=RULE, replicates=2) for each in (KT, TONNES))
    for name, values in kt.data_vars.items():
        unit = {"kt": "t", "millions": "thousands"}.get(values.attrs["units"])
        assert tonnes[name].attrs["units"] == (unit or values.attrs["units"]), name
        np.testing.assert_allclose(tonnes[name], values * (1000 if unit else 1), rtol=1e-4, atol=1e-6, err_msg=name)
    for table in ("catch", "index", "lengths", "truth"):
        pd.testing.assert_frame_equal(*(getattr(sr.assessment_data(run), table) for run in (kt, tonnes)), rtol=1e-5)


def test_a_fit_reads_its_files_in_the_scenario_s_unit():
    data = sr.assessment_data(sr.simulate(KT, replicates=1))
    kt, tonnes = (
        sr.condition(each, catch=data.catch, index=data.index, draws=2, retrospective=0) for each in (KT, TONNES)
    )
    assert tonnes.biomass.ssb.values == pytest.approx(1000 * kt.biomass.ssb.values, rel=1e-3)


def test_no_command_speaks_of_kilotonnes(cli):
    Path("cod.toml").write_text(to_toml(TONNES))
    Path("rule.toml").write_text(RULE.definition)
    printed = [
        cli("reference-points cod.toml"),
        cli("run cod.toml --procedure rule.toml --replicates 2 --out run"),
        cli("mse published --models cod.toml --procedures rule.toml,no-fishing --replicates 4 --out study"),
        cli("tune rule.toml --models cod.toml --vary harvest_rate=0.01:0.05 --replicates 4 --workers 1"),
        re.sub(r'src=".*?"', "", Path("study/report.html").read_text(encoding="utf-8")),
    ]
    assert all(re.search(r"\bt\b", text) and not re.search(r"\bkt\b", text) for text in printed)

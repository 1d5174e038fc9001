"""The short verdict, and the labels that it uses."""

import pytest
from worlds import pond

import spatial_redfish as sr
from spatial_redfish.results.standings import Summary
from spatial_redfish.results.verdict import verdict

LONG = " ".join(["word"] * 60)


def constant(catch):
    return sr.load_procedure("no-fishing", {"floor": catch})


def test_a_label_is_dropped_once_it_may_be_untrue(tmp_path):
    (path := tmp_path / "mine.toml").write_text('extends = "gulf"\nstocks.mentella.contraction.strength = 0')
    changed = sr.load_scenario("gulf", {"stocks.mentella.contraction.strength": 0})
    assert [each.label for each in (sr.load_scenario("gulf"), changed, sr.load_scenario(path))] == [
        "Contracting range",
        "",
        "",
    ]
    assert sr.load_scenario("gulf+drought").label == "Contracting range, poor recruitment"
    assert sr.load_procedure("no-fishing", {"floor": 5}).rule.settings.label == ""
    assert sr.load_procedure("no-fishing", {"floor": 5, "label": "Five"}).rule.settings.label == "Five"


@pytest.mark.parametrize("language", ["en", "fr"])
def test_long_labels_cannot_stretch_it(language):
    rules = {f"{name} {LONG}": constant(catch) for name, catch in {"mild": 0.01, "greedy": 1e4}.items()}
    study = sr.evaluate({f"pond {LONG}": pond()}, rules, replicates=3)
    text = " ".join(verdict(Summary(study, language)))
    assert len(text.split()) <= 120 and "greedy word" in text


def test_it_names_the_winner_the_worst_failure_and_the_model_that_overturns_it():
    marks = {
        "standard_marks": False,
        "metrics": {"left": {"of": "ssb", "relative_to": "no_fishing", "pass_at_least": 0.8}},
    }
    small = sr.load_scenario(pond(), {"stocks.*.recruitment.unfished_recruits": 0.01})
    rules = {"tiny": constant(0.01), "mild": constant(0.1), "greedy": constant(1e4)}
    study = sr.evaluate({"pond": pond(), "puddle": small}, rules, replicates=3, core=["pond"], objectives=[marks])
    answer, failure, overturn = verdict(Summary(study))
    assert answer.startswith("“mild” is the best of 2") and "0.1 kt" in answer and "“greedy” fails" in failure
    assert overturn.startswith("The verdict falls if “puddle” is the true model")


def test_a_narrowest_margin_is_given_with_its_objective():
    left = {"of": "ssb", "relative_to": "no_fishing", "pass_at_least": 0.8, "label": "Fish left"}
    marks = {"standard_marks": False, "metrics": {"left": left}}
    study = sr.evaluate(pond(), {"mild": constant(0.1)}, replicates=3, objectives=[marks])
    assert "nearest to failing on “Fish left”" in verdict(Summary(study))[-1]

"""Every text that a study's report can show has its French, with the same blanks to fill."""

import ast
import json
import re
import tomllib
from pathlib import Path

import pytest

import spatial_redfish
from spatial_redfish.results.words import Words, french
from spatial_redfish.scenario.objectives import standard_metrics

PACKAGE = Path(spatial_redfish.__file__).parent


def spoken():
    for path in PACKAGE.rglob("*.py"):
        if "say" in (text := path.read_text()) or path.name == "words.py":
            for call in ast.walk(ast.parse(text)):
                named = isinstance(call, ast.Call) and re.search(r"(\bsay|^self)$", ast.unparse(call.func))
                if named and isinstance(call.args[0], ast.Constant):
                    yield call.args[0].value
    for path in PACKAGE.rglob("*.html"):
        yield from re.findall(r'\bsay\("([^"]+)"', path.read_text())


def built_in():
    def texts(table):
        for key, value in table.items():
            if isinstance(value, dict) and key != "marks":
                yield from texts(value)
            elif key in ("label", "description", "cause") and isinstance(value, str):
                yield value

    for path in PACKAGE.glob("scenario/builtin/*/*.toml"):
        yield from texts(tomllib.loads(path.read_text()))
    for kind in ("mse", "abundance"):
        yield from (metric.label for metric in standard_metrics(kind).values())
    for path in PACKAGE.rglob("*.geojson"):
        layers = json.loads(path.read_text())
        yield layers.get("credit", "")
        yield from (each["properties"].get("label", "") for each in layers["features"])


def test_no_text_lacks_its_french():
    wanted = {text for text in (*spoken(), *built_in()) if text and not re.fullmatch(r"S\. \w+", text)}
    assert len(wanted) > 300 and not wanted - french().keys()


def test_a_translation_has_the_blanks_of_its_english():
    for english, text in french().items():
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", text)), english


def test_numbers_and_quotations_are_french():
    say = Words("fr")
    assert [say.amount(12345.6), say.amount(4.24), say.percent(0.035, ".1%")] == ["12\u00a0346", "4,2", "3,5\u00a0%"]
    assert say.listed(["a", "b"]) == "«\u00a0a\u00a0» et «\u00a0b\u00a0»"


def test_own_labels_are_translated_only_where_the_study_says_how():
    say = Words("fr", {"Seals eat more": "Les phoques mangent plus"})
    assert say.label("Seals eat more, poor recruitment") == "Les phoques mangent plus, faible recrutement"
    assert say.label("Seals eat less") == "Seals eat less"
    with pytest.raises(spatial_redfish.InputError, match="Choose en or fr"):
        Words("de")

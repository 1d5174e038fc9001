"""The report, as a browser shows it."""

import json
import os
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright
from worlds import pond, stock

import spatial_redfish as sr
from spatial_redfish.figures import write_report
from spatial_redfish.figures.reports import slider_map

FLAGS = "gpu quic background-networking component-update sync"
SCRIPT, CLOSER, DOLLARS = "<script>alert(1)</script>", "</script><!--", "_cheap $x^$"


def forty(seen):
    return 40.0


def broken(seen):
    raise ValueError("<b>no quota</b>")


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("there is no chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[f"--disable-{x}" for x in FLAGS.split()])


@pytest.fixture
def visit(browser):
    """Opens a page, and fails the test if it fetches anything, logs anything or opens a dialog."""
    page, trouble = browser.new_page(), []
    for event in ("console", "pageerror"):
        page.on(event, lambda message: trouble.append(str(message)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))

    def go(path):
        page.on("request", lambda sent: sent.url.startswith(("data:", path.as_uri())) or trouble.append(sent.url))
        page.goto(path.as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
        assert not re.search(r"\bnan\b", page.inner_text("body"), re.IGNORECASE)
        return page

    yield go
    page.close()
    assert not trouble


def grid(folder, columns, rows):
    """A pond on a map of square cells."""
    features = [
        {
            "type": "Feature",
            "properties": {"kind": "cell", "name": f"c{x}_{y}", "area_km2": 10.0 + x, "depth_m": 200.0},
            "geometry": {"type": "Polygon", "coordinates": [[[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1], [x, y]]]},
        }
        for x in range(columns)
        for y in range(rows)
    ]
    path = folder / "grid.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "format": 1, "features": features}))
    return pond(geography={"map": str(path)})


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Models that differ in years, stocks and maps, under procedures with awkward names; and their report."""
    folder = tmp_path_factory.mktemp("mixed")
    models = {SCRIPT: "gulf", CLOSER: grid(folder, 25, 20), DOLLARS: pond(stocks={"cod": stock()})}
    with pytest.warns(UserWarning, match="no quota"):
        study = sr.evaluate(models, {DOLLARS: "no-fishing", SCRIPT: forty, "broken": broken}, replicates=3)
    write_report(study, folder / "report.html")
    return study, folder / "report.html"


def test_names_and_errors_stay_text(mixed, visit):
    page = visit(mixed[1])
    assert page.locator(".verdict strong").inner_text().count(CLOSER) == 1
    assert {SCRIPT, CLOSER, DOLLARS} <= set(page.locator("h3").all_inner_texts())
    assert page.locator(".scores tbody th").all_inner_texts() == [DOLLARS, SCRIPT, "broken"] * 3
    assert page.locator("[name=model] option").all_inner_texts() == [SCRIPT, CLOSER]
    assert "<b>no quota</b>" in page.locator("pre").first.inner_text()
    assert page.locator("img").count() == 6


def test_the_table_has_the_scores_and_marks(mixed, visit):
    study, path = mixed
    table = sr.metrics_table(study)
    rows = table[(table.model == DOLLARS) & (table.procedure == SCRIPT) & table.passed.notna()]
    cells = visit(path).locator(".scores").nth(2).locator("tbody tr").nth(1).locator("td").all_inner_texts()
    assert set(rows.passed) == {True, False} and cells[0] == "fails"
    for text, row in zip(cells[1:-4], rows.itertuples(), strict=True):
        mark, value, error = text.replace("%", "").replace("±", "").split()
        assert mark == "✗✓"[int(row.passed)]
        assert [float(value), float(error)] == pytest.approx([100 * row.value, 100 * row.standard_error], abs=0.051)


def test_the_slider_and_selectors_show_the_density(mixed, visit):
    study, path = mixed
    gulf, squares = visit(path).locator(".map").all()
    assert squares.locator(".cell").count() == 500
    assert squares.locator("input").get_attribute("max") == "8"
    colours = "map => [...map.querySelectorAll('.cell')].map(cell => cell.getAttribute('fill'))"
    before = gulf.evaluate(colours)
    gulf.locator("input").fill("1985")
    assert gulf.evaluate(colours) != before and gulf.locator("output").inner_text() == "1985, history"

    for name, choice in {"procedure": SCRIPT, "species": "S. fasciatus", "season": "summer"}.items():
        gulf.locator(f"[name={name}]").select_option(choice)
    gulf.locator("input").fill("2050")
    own = study.sel(model=SCRIPT, procedure=SCRIPT, year=2050, season="summer", stock=["fasciatus", "grand_banks"])
    density = 1000 * own.mean_biomass.sum("stock") / own.area_km2
    shown = [re.match(r"(\w+): about (\S+)", text) for text in gulf.locator(".cell title").all_text_contents()]
    assert sum(map(bool, shown)) >= 6
    for cell, value in (match.groups() for match in shown if match):
        assert float(value) == pytest.approx(float(density.sel(cell=cell)), rel=0.08)


def test_a_map_that_is_too_large_keeps_the_featured_procedure(mixed, monkeypatch):
    monkeypatch.setattr(slider_map, "MOST_VALUES", 1)
    gulf, _ = slider_map.slider_maps(mixed[0], [SCRIPT], [SCRIPT])
    assert gulf["partial"] and [each["name"] for each in gulf["data"]["models"][0]["procedures"]] == [SCRIPT]


def test_a_run_of_one_replicate(cli, tmp_path, visit):
    cli("run gulf --procedure mp1 --replicates 1 --out a --set stocks.mentella.contraction.strength=0.5")
    cli("report a")
    page = visit(tmp_path / "a" / "report.html")
    assert re.match("mp1 (meets|does not meet) every stock objective", page.inner_text(".verdict strong"))
    assert "catch history by species is reconstructed" in page.inner_text("body") and "±" not in page.inner_text("body")
    assert page.locator(".cell").count() == 8 and not page.locator("#convergence").count()
    for path, expected in {
        "stocks.mentella.contraction.strength": ["0.5", "assumed"],
        "stocks.mentella.natural_mortality": ["0.1", "published", "McAllister et al. 2021, Table D.2"],
    }.items():
        row = page.locator(f"tr:has(td:text-is('{path}')) td").all_text_contents()
        assert row[1 : 1 + len(expected)] == expected


def test_a_study_in_which_everything_failed(tmp_path, visit):
    with pytest.warns(UserWarning):
        write_report(sr.evaluate({"pond": pond()}, broken, replicates=2), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert page.inner_text(".verdict strong").startswith("Every procedure stopped")
    assert page.locator("h2").all_inner_texts() == ["Errors", "Assumptions", "Glossary"]
    assert "no quota" in page.inner_text("pre") and "reconstructed" not in page.inner_text("body")

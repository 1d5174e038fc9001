"""The report, as a browser shows it."""

import json
import os
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from worlds import pond, stock

import spatial_redfish as sr
from spatial_redfish.figures import write_report
from spatial_redfish.figures.reports import slider_map
from spatial_redfish.results.standings import Summary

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
    assert DOLLARS not in page.inner_text("h1") and SCRIPT in page.inner_text(".verdict")
    assert {SCRIPT, CLOSER, DOLLARS} <= set(page.locator("summary").all_text_contents())
    assert page.locator(".scores tbody th").all_text_contents() == [DOLLARS, SCRIPT, "broken"] * 3
    assert page.locator(".map [name=model] option").all_inner_texts() == [SCRIPT, CLOSER]
    assert "<b>no quota</b>" in page.locator("pre").first.inner_text()
    assert SCRIPT in page.locator(".sticky ~ figure .legend").first.inner_text()


def test_the_table_has_the_scores_and_marks(mixed, visit):
    study, path = mixed
    table = sr.metrics_table(study)
    rows = table[(table.model == DOLLARS) & (table.procedure == SCRIPT) & table.passed.notna()]
    (page := visit(path)).locator("summary", has_text=DOLLARS).first.click()
    cells = page.locator(".scores").nth(2).locator("tbody tr").nth(1).locator("td").all_inner_texts()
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
    gulf, _ = slider_map.slider_maps(mixed[0], Summary(mixed[0]), [SCRIPT])
    assert gulf["partial"] and [each["name"] for each in gulf["data"]["models"][0]["procedures"]] == [SCRIPT]


def test_a_run_of_one_replicate(cli, tmp_path, visit):
    cli("run gulf --procedure mp1 --replicates 1 --out a --set stocks.mentella.contraction.strength=0.5")
    cli("report a")
    page = visit(tmp_path / "a" / "report.html")
    assert re.match("“Published rule 1” (meets|does not meet) every objective", page.inner_text(".verdict strong"))
    assert (
        "catch history by species is reconstructed" in page.inner_text("body")
        and "±" not in page.locator(".scores").text_content()
    )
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


@pytest.fixture(scope="module")
def reopening(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reopening")
    study = sr.evaluate(["gulf-2026", "gulf-2026-small"], ["no-fishing", "quotas", "half-m", "steady"], replicates=12)
    for language in ("en", "fr"):
        write_report(study, folder / f"{language}.html", language=language)
    return study, folder


def drawn(chart, colour):
    """The values of a chart's line, as a reader would get them from its vertical axis."""
    ticks = chart.locator("text[text-anchor=end]").all()
    heights = [float(each.get_attribute("y")) - 4 for each in ticks]
    values = [float(re.sub("[,%]", "", each.text_content())) for each in ticks]
    points = chart.locator(f"polyline[stroke='{colour}']").get_attribute("points").split()
    return np.polyval(np.polyfit(heights, values, 1), [float(each.split(",")[1]) for each in points])


def test_the_reader_picks_any_model_and_procedure(reopening, visit):
    study, folder = reopening
    page = visit(folder / "en.html")
    for name, label in {"model": "Small stock", "procedure": "DFO's M/2 rule", "rival": "Small constant catch"}.items():
        page.locator(f".sticky [name={name}]").select_option(label=label)
    ssb = study.ssb.sel(model="gulf-2026-small", stock="fasciatus", year=slice(2026, None))
    biomass, share = (page.locator(f"[data-place={place}] > div").nth(1) for place in ("biomass", "effect"))
    for procedure, colour in {"half-m": "#0072B2", "steady": "#D55E00"}.items():
        own = ssb.sel(procedure=procedure)
        assert drawn(biomass, colour) == pytest.approx(own.median("replicate").values, abs=2)
        left = (100 * own / ssb.sel(procedure="no-fishing")).median("replicate").values[1:]
        assert drawn(share, colour) == pytest.approx(left, abs=0.2)


def test_the_observations_are_the_real_ones(reopening, visit):
    chart = visit(reopening[1] / "en.html").locator("[data-place=observed] > div").first
    heights = [float(each.get_attribute("cy")) for each in chart.locator("circle").all()]
    zero = float(chart.locator("text[text-anchor=end]").first.get_attribute("y")) - 4
    assert (zero - heights[-1]) / (zero - min(heights)) == pytest.approx(1900 / 4300, abs=0.01)


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_first_screen_a_phone_and_paper(reopening, visit, language):
    page = visit(reopening[1] / f"{language}.html")
    assert page.get_attribute("html", "lang") == language and 30 < len(page.inner_text(".verdict").split()) <= 120
    for part in ("h1", ".verdict", ".headline"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < page.viewport_size["height"]
    assert not page.locator("table:visible").count()
    order = [each.get_attribute("id") for each in page.locator("h2").all()]
    assert order[:3] == ["observed", "map", "tradeoff"]

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".scores:visible").count() == 2
    page.set_viewport_size({"width": 360, "height": 740})
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    page.wait_for_function(
        "[...document.querySelectorAll('.charts > div > svg')].every(x => x.viewBox.baseVal.width < 360)"
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_french_report_has_no_english_left(reopening, visit):
    page = visit(reopening[1] / "fr.html")
    page.evaluate("document.querySelectorAll('script, [lang=en], code, noscript').forEach(each => each.remove())")
    text = page.locator("body").text_content()
    assert "Biomasse reproductrice (kt)" in page.locator("[data-place=biomass]").text_content()
    assert not re.findall(r"(?i)\b(?:the|and|of|with|years?|catch|model|survey|summer|biomass|history)\b", text)


def test_the_longer_french_figures_fit_a_phone(reopening, visit):
    page = visit(reopening[1] / "fr.html")
    page.set_viewport_size({"width": 360, "height": 740})
    ends = page.locator(".ranking text").evaluate_all("all => all.map(x => x.getBoundingClientRect().right)")
    assert max(ends) <= 360


def test_the_terminal_ends_with_the_verdict_of_the_report(cli, tmp_path, visit):
    printed = cli(
        "mse reopening --models died --procedures quotas,steady --replicates 4 --workers 1 --out a --language fr"
    )
    verdict = visit(tmp_path / "a" / "report.html").inner_text(".verdict").split()
    assert printed.split()[-len(verdict) :] == verdict and "échoue" in verdict

"""The manual's examples run, and its generated pages and links are current."""

import re
import shlex
import sys
from pathlib import Path

import make_references
import pytest
from examples import blocks
from places import ROOT

import spatial_redfish as sr
from spatial_redfish.scenario.study import load_study
from spatial_redfish.studies.named_procedures import load_procedure
from spatial_redfish.studies.plan import plan_study
from spatial_redfish.studies.preflight import check_scenario

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WALKTHROUGHS = ("tutorial.md", "own-stock.md", "advice.md")
"""Pages whose commands need nothing that the page does not make."""


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name in WALKTHROUGHS or any(b[0] in ("python", "toml") for b in blocks(page))],
    ids=lambda p: p.name,
)
def test_the_examples_run(page, cli, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.delitem(sys.modules, "rule", raising=False)
    variables, ran, printed = {}, 0, ""
    for language, name, text in blocks(page):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), variables)
        elif language == "toml":
            Path("example.toml").write_text(text, encoding="utf-8")
            if "models =" in text:
                plan_study(load_study("example.toml"))
            elif re.search(r'(?m)^(rule =|extends = "(mp|schaefer))', text):
                load_procedure("example.toml")
            else:
                check_scenario(sr.load_scenario("example.toml"))
        elif language == "sh" and page.name in WALKTHROUGHS:
            for line in text.splitlines():
                printed = cli("", *shlex.split(line)[1:])
        elif language == "text" and page.name in WALKTHROUGHS:
            assert " ".join(text.split()) in " ".join(printed.split())
        else:
            continue
        ran += 1
    assert ran


def test_the_reference_pages_are_current():
    for name, text in make_references.pages().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run python docs/make_references.py"


def test_links_lead_somewhere_and_every_page_is_linked():
    reached = {ROOT / "docs" / "index.md"}
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
                assert anchor in [re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings], (
                    page.name,
                    anchor,
                )
            reached.add(target)
    assert {*PAGES[1:], *(ROOT / "docs" / "pictures").iterdir()} <= reached


def test_the_architecture_page_names_real_files_and_every_folder():
    named = set(re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")))
    package = ROOT / "spatial_redfish"
    homes = (ROOT, ROOT / "tests", package, package / "studies", package / "figures")
    assert [name for name in named if not any((home / name).exists() for home in homes)] == []
    assert {f"{path.parent.name}/" for path in package.glob("*/__init__.py")} <= named

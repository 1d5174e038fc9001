"""Remake the pictures of the README and the tutorial, by running their commands. It needs Chromium and Playwright.

The other pictures come from the scripts that their pages name.
"""

import contextlib
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from examples import blocks
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parent
SCREENS = {"demo": "report.png", "first": "tutorial-run.png", "third": "tutorial-rule.png"}
FLAGS = [f"--disable-{each}" for each in ("gpu", "quic", "background-networking", "component-update", "sync")]


def command(line: str) -> None:
    subprocess.run([sys.executable, "-m", "spatial_redfish", *shlex.split(line)[1:]], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), sync_playwright() as playwright:
        for language, name, text in blocks(DOCS / "tutorial.md") + blocks(DOCS / "report.md")[-1:]:
            if name:
                Path(name).write_text(text, encoding="utf-8")
            elif language == "python":
                subprocess.run([sys.executable, "-c", text], check=True)
            elif language == "sh":
                for line in text.splitlines():
                    command(line)
        command("spatial-redfish mse reopening --out demo")
        shutil.copy("share.png", DOCS / "pictures" / "tutorial-share.png")
        shutil.copy("gulf-2026.gif", DOCS / "pictures")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS).new_page()
        for results, picture in SCREENS.items():
            page.goto(Path(folder, results, "report.html").as_uri())
            box = page.locator("nav").bounding_box()
            clip = {"x": box["x"] - 16, "y": 0, "width": box["width"] + 32, "height": box["y"]}
            page.screenshot(path=DOCS / "pictures" / picture, clip=clip)

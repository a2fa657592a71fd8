"""Photograph a chart of the `us-today` report for the README. It needs Chromium on the path."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parent.parent
CAPTION = "Value of the baseline to each birth cohort"


def main(report: Path = ROOT / "results/us-today/report.html") -> None:
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        sys.exit("Error: there is no Chromium on the path.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(offline=True, device_scale_factor=1.5)
        page.goto(report.resolve().as_uri())
        page.add_style_tag(content=".figures { display: none } .chart { padding: 1rem }")
        page.locator(".chart", has_text=CAPTION).screenshot(path=ROOT / "docs/value-by-cohort.png")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

"""Pages in headless Chromium, and what can be wrong with them."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import sync_playwright

_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]

_OVERLAPS = """() => [...document.querySelectorAll(".plot svg")].flatMap((svg) => {
  const frame = svg.getBoundingClientRect();
  const caption = svg.closest("figure").querySelector("figcaption").textContent;
  const labels = [...svg.querySelectorAll("text")].map((label) => (
    { box: label.getBoundingClientRect(), text: label.textContent }));
  const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
  const meet = (a, b) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 2;
  const cut = ({ box }) => shared(box, frame, "left", "right") < box.width - 1;
  return labels.flatMap((one, place) => [
    ...labels.slice(0, place).filter((other) => meet(one.box, other.box))
      .map((other) => `${one.text} overlaps ${other.text} in: ${caption}`),
    ...(cut(one) ? [`${one.text} is cut off in: ${caption}`] : []),
  ]);
})"""
_REDRAWN = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"

# Names of files and of settings are meant to be typed, and have a dot.
_RAW = r"""() => {
  const page = document.body.cloneNode(true);
  page.querySelectorAll("pre, script").forEach((code) => code.remove());
  page.querySelectorAll("td, th").forEach((cell) => cell.append(" "));
  return page.textContent.split(/\s+/).filter((word) =>
    /^\W*(nan|inf|NaN|undefined)\W*$/.test(word)
    || /[a-z]_[a-z]/.test(word) && !/\w[./]\w/.test(word));
}"""


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET)


def offline_page(browser, file, found, **options):
    """With the network off. Whatever it complains of, or tries to load, is added to `found`."""
    page = browser.new_page(offline=True, **options)
    page.on("console", lambda note: note.type in ("error", "warning") and found.append(note.text))
    page.on("pageerror", lambda error: found.append(str(error)))
    page.on("request", lambda r: r.url.startswith("http") and found.append(f"it loads {r.url}"))
    page.goto(file.resolve().as_uri())
    return page


def faults(browser, file):
    """In words; none for a sound page."""
    found = []
    page = offline_page(browser, file, found)
    page.evaluate("document.querySelectorAll('details:not(.figures)').forEach(d => d.open = true)")
    page.evaluate(_REDRAWN)

    def each(selector, script):
        return page.eval_on_selector_all(selector, f"(all) => all.map({script}).filter(Boolean)")

    for link in map(urlsplit, each("a:not([download])", "(a) => a.href")):
        there = (
            page.locator(f"#{link.fragment}").count()
            if link.fragment
            else Path(unquote(link.path)).is_file()
        )
        found += [] if there else [f"a broken link to {link.geturl()}"]
    found += each(".chart", "(chart) => !chart.querySelector('svg') && 'a chart is not drawn'")
    found += each(".chart", "(chart) => !chart.querySelector('td') && 'a chart has no table'")
    found += each("figure", "(f) => !f.querySelector('figcaption').textContent && 'no caption'")
    found += each("figure:has(table)", "(f) => !f.querySelector('a[download]') && 'no download'")
    found += [f"a raw name: {word}" for word in page.evaluate(_RAW)]
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate(_REDRAWN)
        found += page.evaluate(_OVERLAPS)
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"it is wider than a window of {width} pixels")
    page.close()
    found += ["it is over 3 MB"] * (file.stat().st_size >= 3e6)
    return found

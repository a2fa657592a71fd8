"""Pages in headless Chromium, and what can be wrong with them."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import sync_playwright

_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]

# Charts are SVG images, in which each label is a group with an id. They are laid out here.
_OVERLAPS = """() => [...document.images].flatMap((image) => {
  if (!image.src.startsWith("data:image/svg")) return [];
  const holder = document.body.appendChild(document.createElement("div"));
  holder.innerHTML = new TextDecoder().decode(
    Uint8Array.from(atob(image.src.split(",")[1]), (c) => c.charCodeAt(0)));
  const frame = holder.querySelector("svg").getBoundingClientRect();
  const labels = [...holder.querySelectorAll("g[id^=text_]")].map((label) => ({
    box: label.getBoundingClientRect(),
    text: [...label.childNodes].filter((n) => n.nodeType == 8).map((n) => n.data).join(""),
  }));
  holder.remove();
  const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
  const meet = (a, b) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 1;
  const cut = ({ box }) => shared(box, frame, "left", "right") < box.width - 1;
  return labels.flatMap((one, place) => [
    ...labels.slice(0, place).filter((other) => meet(one.box, other.box))
      .map((other) => `${one.text} overlaps ${other.text} in: ${image.alt}`),
    ...(cut(one) ? [`${one.text} is cut off in: ${image.alt}`] : []),
  ]);
})"""

# Names of files and of settings are meant to be typed, and have a dot.
_RAW = r"""() => {
  const page = document.body.cloneNode(true);
  page.querySelectorAll("pre, script").forEach((code) => code.remove());
  page.querySelectorAll("td, th").forEach((cell) => cell.append(" "));
  return page.textContent.split(/\s+/).filter((word) =>
    /^\W*(nan|inf)\W*$/.test(word) || /[a-z]_[a-z]/.test(word) && !/\w[./]\w/.test(word));
}"""


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET)


def faults(browser, file):
    """In words; none for a sound page."""
    found, page = [], browser.new_page()
    page.on("console", lambda note: note.type == "error" and found.append(note.text))
    page.on("pageerror", lambda error: found.append(str(error)))
    page.on("request", lambda r: r.url.startswith("http") and found.append(f"it loads {r.url}"))
    page.goto(file.resolve().as_uri())
    page.evaluate("document.querySelectorAll('details').forEach((part) => part.open = true)")

    def each(selector, script):
        return page.eval_on_selector_all(selector, f"(all) => all.map({script}).filter(Boolean)")

    for link in map(urlsplit, each("a:not([download])", "(a) => a.href")):
        there = (
            page.locator(f"#{link.fragment}").count()
            if link.fragment
            else Path(unquote(link.path)).is_file()
        )
        found += [] if there else [f"a broken link to {link.geturl()}"]
    found += each("img", "(image) => !image.naturalWidth && `no image: ${image.alt}`")
    found += each("figure", "(f) => !f.querySelector('figcaption').textContent && 'no caption'")
    found += each("figure:has(table)", "(f) => !f.querySelector('a[download]') && 'no download'")
    found += [f"a raw name: {word}" for word in page.evaluate(_RAW)]
    found += page.evaluate(_OVERLAPS)
    for width in (360, 1400):
        page.set_viewport_size({"width": width, "height": 800})
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"it is wider than a window of {width} pixels")
    page.close()
    return found

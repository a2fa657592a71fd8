"""A report into its page. All text is escaped."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pension import __version__
from pension.report.blocks import Block, Directory, Report, Section, unfolded
from pension.report.chart_data import chart_data
from pension.report.charts import Chart

# The files that a study's pages link to, if it has them, in this order.
COMPANIONS = {
    "report.html": "Report",
    "valuation.html": "Valuation",
    "fiscal_note.html": "Fiscal note",
    "tables.xlsx": "Excel",
    "valuation.xlsx": "Excel",
}
_FRONT_PAGE = "../index.html"

_TEMPLATES = Path(__file__).parent / "templates"
_ENVIRONMENT = Environment(
    loader=FileSystemLoader(_TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
_VENDOR = Path(__file__).parent / "vendor"
_LIBRARIES = {"d3": "7.9.2", "plot": "0.6.19"}


def render(template: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(version=__version__, **values)


def compile_templates() -> None:
    """Do now what would otherwise delay the first page."""
    for name in _ENVIRONMENT.list_templates():
        _ENVIRONMENT.get_template(name)


def templates_with(folder: Path) -> Environment:
    """For pages whose templates are in that folder, and can extend and import the reports'."""
    return _ENVIRONMENT.overlay(loader=FileSystemLoader([folder, _TEMPLATES]))


def render_report(
    report: Report, nearness: str = "", *, name: str = "", beside: Iterable[str] = ()
) -> str:
    """The page of a report, with its charts' library if it has any charts.

    `nearness` is a sentence on how near a paper it is, for the front page. `name` is that of the
    study's folder among the results, and `beside` names the other files in that folder.
    """
    taken = {"content", "summary", "caveats"}
    answers, sections, method = (
        _by_anchor(part, taken) for part in (report.answers, report.sections, report.method)
    )
    contents = {"summary": "Summary", **_titles(answers)}
    if report.caveats:
        contents["caveats"] = "Before you quote these"
    return render(
        "report.html",
        report=report,
        nearness=nearness,
        answers=answers,
        sections=sections,
        method=method,
        contents=contents | _titles(sections | method),
        **_frame((block for _, block in report.blocks()), name, beside),
    )


def render_sections(
    title: str, sections: Sequence[Section], *, name: str = "", beside: Iterable[str] = ()
) -> str:
    """A page that is not a study's main report. `name` and `beside` are as for that one."""
    anchored = _by_anchor(sections, {"content"})
    blocks = (block for section in sections for block in unfolded(section.blocks))
    frame = _frame(blocks, name, beside)
    return render(
        "sections.html", title=title, sections=anchored, contents=_titles(anchored), **frame
    )


def render_blocks(blocks: Sequence[Block]) -> str:
    """The HTML of some blocks, for a live page to put in place of others."""
    return str(vars(_ENVIRONMENT.get_template("blocks.html").module)["show"](blocks))


def chart_update(chart: Chart) -> dict[str, Any]:
    """What a page's `updateChart` needs to show this chart in place of another, as JSON."""
    drawing, tables = chart_data(chart)
    return {"caption": chart.caption, "drawing": drawing, "tables": render_blocks(tables)}


def chart_libraries() -> list[str]:
    """The scripts that a page with charts embeds, each with the licence that it must carry."""
    return [
        "/*\n{}*/\n{}".format(
            (_VENDOR / f"{library}-LICENSE.txt").read_text("utf-8"),
            (_VENDOR / f"{library}-{version}.min.js").read_text("utf-8"),
        )
        for library, version in _LIBRARIES.items()
    ]


def anchor(title: str, taken: set[str]) -> str:
    """What follows `#` in a link to that title. It is not among `taken`, to which it is added."""
    name = stem = "-".join(re.findall("[a-z0-9]+", title.lower().replace("'", ""))) or "part"
    count = 1
    while name in taken:
        count += 1
        name = f"{stem}-{count}"
    taken.add(name)
    return name


def _frame(blocks: Iterable[Block], name: str, beside: Iterable[str]) -> dict[str, Any]:
    """What `page.html` needs: the study's name, the masthead's links and the libraries."""
    files = set(beside)
    return {
        "name": name,
        "front_page": _FRONT_PAGE if name else "",
        "links": {file: label for file, label in COMPANIONS.items() if file in files},
        "libraries": chart_libraries() if any(isinstance(b, Chart) for b in blocks) else [],
    }


def _by_anchor(sections: Iterable[Section | None], taken: set[str]) -> dict[str, Section]:
    return {anchor(section.title, taken): section for section in sections if section}


def _titles(sections: Mapping[str, Section]) -> dict[str, str]:
    return {name: section.title for name, section in sections.items() if section.title}


def _directory_data(directory: Directory) -> dict[str, Any]:
    """The parts go as a list, since the keys of a JSON object have no order."""
    entries = [vars(entry) | {"parts": list(entry.parts.items())} for entry in directory.entries]
    return {"prompt": directory.prompt, "entries": entries}


_ENVIRONMENT.filters |= {"chart_data": chart_data, "directory_data": _directory_data}

"""A report into its page."""

from collections.abc import Sequence
from pathlib import Path

from pension.report.blocks import Report, Section
from pension.report.chart_data import chart_data
from pension.report.charts import Chart
from pension.report.downloads import csv_link, file_name
from pension.report.templating import ENVIRONMENT, render

ENVIRONMENT.filters |= {"csv_link": csv_link, "file_name": file_name, "chart_data": chart_data}
ENVIRONMENT.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}

_VENDOR = Path(__file__).parent / "vendor"
_LIBRARIES = {"d3": "7.9.2", "plot": "0.6.19"}


def render_report(report: Report, nearness: str = "") -> str:
    """`nearness` is a sentence on how near a paper it is, for the front page."""
    draws = any(isinstance(block, Chart) for _, block in report.blocks())
    libraries = [*map(_script, _LIBRARIES)] if draws else []
    return render("report.html", report=report, nearness=nearness, libraries=libraries)


def render_sections(title: str, sections: Sequence[Section]) -> str:
    """A page of text and tables that is not one study's report."""
    return render("sections.html", title=title, sections=sections)


def _script(library: str) -> str:
    """With its licence, which every copy must carry."""
    licence = (_VENDOR / f"{library}-LICENSE.txt").read_text("utf-8")
    code = (_VENDOR / f"{library}-{_LIBRARIES[library]}.min.js").read_text("utf-8")
    return f"/*\n{licence}*/\n{code}"

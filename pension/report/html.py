"""Templates into pages."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pension import __version__
from pension.report.blocks import Report
from pension.report.chart_data import chart_data
from pension.report.charts import Chart
from pension.report.downloads import csv_link, file_name

_ENVIRONMENT = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters |= {"csv_link": csv_link, "file_name": file_name, "chart_data": chart_data}
_ENVIRONMENT.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}

_VENDOR = Path(__file__).parent / "vendor"
_LIBRARIES = {"d3": "7.9.2", "plot": "0.6.19"}


def render(template: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(version=__version__, **values)


def render_report(report: Report) -> str:
    draws = any(isinstance(block, Chart) for _, block in report.blocks())
    return render("report.html", report=report, libraries=[*map(_script, _LIBRARIES)] * draws)


def _script(library: str) -> str:
    """With its licence, which every copy must carry."""
    licence = (_VENDOR / f"{library}-LICENSE.txt").read_text("utf-8")
    code = (_VENDOR / f"{library}-{_LIBRARIES[library]}.min.js").read_text("utf-8")
    return f"/*\n{licence}*/\n{code}"

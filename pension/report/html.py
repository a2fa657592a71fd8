"""Templates into pages."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pension import __version__
from pension.report.blocks import Report
from pension.report.downloads import csv_link, file_name

_ENVIRONMENT = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters |= {"csv_link": csv_link, "file_name": file_name}


def render(template: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(version=__version__, **values)


def render_report(report: Report) -> str:
    return render(
        "report.html",
        study=report.study,
        answer=report.answers,
        caveats=report.caveats,
        sections=list(filter(None, report.sections)),
        sortable=any(table.sortable for _, table in report.tables()),
    )

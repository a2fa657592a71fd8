"""Templates into pages."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pension import __version__
from pension.config.study import Study
from pension.report.blocks import Note, Section

_ENVIRONMENT = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(template: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(version=__version__, **values)


def render_report(
    study: Study,
    answers: Sequence[Section],
    caveats: Sequence[Note],
    sections: Sequence[Section | None],
) -> str:
    """The answer first, then what to know before quoting it, then the sections that apply."""
    present = list(filter(None, sections))
    return render("report.html", study=study, answer=answers, caveats=caveats, sections=present)

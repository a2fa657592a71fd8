"""What every kind of report reads and writes."""

from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import xarray as xr

from pension.config.claims import Claim
from pension.config.plain_yaml import from_yaml
from pension.pipeline.task import Task
from pension.report.blocks import Report
from pension.report.findings import StudyFindings
from pension.report.html import compile_templates, render_report
from pension.report.replication import nearness, opening
from pension.report.summary import Summary
from pension.report.workbook import workbook
from pension.steps.index import renew_entry
from pension.store import netcdf, tables
from pension.store.files import replacing, write_text

Found = TypeVar("Found", bound=StudyFindings)

compile_templates()  # on import, so that a run does it once for all the jobs that it forks


def read_findings(task: Task, kind: type[Found], **given: Any) -> Found:
    """A field that is not `given` is the table or dataset among the inputs of that name, if any."""
    settings = from_yaml(task.inputs["config"].read_bytes())
    known: dict[str, Any] = given | {
        "study": get_type_hints(kind)["study"].model_validate(settings),
        "summary": Summary(tables.read(task.inputs["summary"])),
        "claims": [Claim.model_validate(claim) for claim in task.settings["claims"]],
        "sources": {name: netcdf.read(path) for name, path in task.inputs_under("source").items()},
    }
    rest = {field.name for field in fields(kind)} - set(known)
    return kind(**known, **{name: _read(task.inputs.get(name)) for name in rest})


def _read(path: Path | None) -> Any:
    return path and (netcdf.read(path) if path.suffix == ".nc" else tables.read(path))


def _unread(findings: StudyFindings) -> list[str]:
    """The columns that were left out of the user's own files."""
    own = [source for source in findings.sources.values() if source.attrs["origin"] == "own"]
    own += [value for value in vars(findings).values() if isinstance(value, xr.Dataset)]
    notes = [table.attrs.get("unread") for table in own]
    return list(filter(None, dict.fromkeys(notes)))


def files_beside(task: Task, page: Path) -> list[str]:
    """The names of the job's other files in that page's folder, which the page may link to."""
    files = [*task.inputs.values(), *task.outputs.values()]
    return [file.name for file in files if file.parent == page.parent and file != page]


def write_report(task: Task, compose: Callable[[Found], Report], findings: Found) -> None:
    report = compose(findings)
    notices = [*report.notices, *task.settings["notices"], *_unread(findings)]
    report = replace(report, notices=notices, answers=[*opening(findings), *report.answers])
    page = task.outputs["report"]
    place: dict[str, Any] = {"name": page.parent.name, "beside": files_beside(task, page)}
    write_text(page, render_report(report, nearness(findings), **place))
    renew_entry(page)
    with replacing(task.outputs["workbook"]) as partial:
        partial.write_bytes(workbook(report, findings.summary.table))

"""What every kind of report reads and writes."""

from typing import Any

import yaml

from pension.config.study import Study
from pension.pipeline.task import Task
from pension.report.blocks import Report
from pension.report.html import render_report
from pension.report.summary import Summary
from pension.report.workbook import workbook
from pension.store import netcdf, tables
from pension.store.files import replacing, write_text


def report_inputs(task: Task, model: type[Study], *datasets: str) -> dict[str, Any]:
    inputs = task.inputs
    return {
        "study": model.model_validate(yaml.safe_load(inputs["config"].read_bytes())),
        "summary": Summary(tables.read(inputs["summary"])),
        "sources": {name: netcdf.read(path) for name, path in task.inputs_under("source").items()},
        "replication": tables.read(inputs["replication"]) if "replication" in inputs else None,
    } | {name: netcdf.read(inputs[name]) for name in datasets}


def write_report(task: Task, report: Report) -> None:
    write_text(task.outputs["report"], render_report(report))
    with replacing(task.outputs["workbook"]) as partial:
        partial.write_bytes(workbook(report, tables.read(task.inputs["summary"])))

"""A study's results into its report."""

import yaml

from pension.config.fund_study import FundStudy
from pension.report.fund.findings import Findings
from pension.report.fund.study import study_report
from pension.report.summary import Summary
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.store.files import read_json, write_text


def run(task: Task) -> None:
    inputs = task.inputs
    findings = Findings(
        study=FundStudy.model_validate(yaml.safe_load(inputs["config"].read_bytes())),
        summary=Summary(tables.read(inputs["summary"])),
        cohorts=netcdf.read(inputs["cohorts"]),
        sample=netcdf.read(inputs["sample"]),
        calibration=netcdf.read(inputs["calibration"]),
        martingale=netcdf.read(inputs["martingale"]),
        sources={name: netcdf.read(path) for name, path in task.inputs_under("source").items()},
        compared={
            name: Summary(tables.read(path)) for name, path in task.inputs_under("compared").items()
        },
        replication=tables.read(inputs["replication"]) if "replication" in inputs else None,
        plan_facts=read_json(inputs["facts"])["facts"] if "facts" in inputs else None,
    )
    write_text(task.outputs["report"], study_report(findings))

"""The results of an `optimal-funding` study into its report."""

import yaml

from pension.config.funding_study import FundingStudy
from pension.report.funding.findings import FundingFindings
from pension.report.funding.study import funding_report
from pension.report.summary import Summary
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.store.files import write_text


def run(task: Task) -> None:
    inputs = task.inputs
    findings = FundingFindings(
        study=FundingStudy.model_validate(yaml.safe_load(inputs["config"].read_bytes())),
        summary=Summary(tables.read(inputs["summary"])),
        policies=netcdf.read(inputs["policies"]),
        obligations=netcdf.read(inputs["obligations"]),
        calibration=netcdf.read(inputs["calibration"]),
        sources={name: netcdf.read(path) for name, path in task.inputs_under("source").items()},
        replication=tables.read(inputs["replication"]) if "replication" in inputs else None,
    )
    write_text(task.outputs["report"], funding_report(findings))

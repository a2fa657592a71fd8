"""The results of a `db-fund` study into its report."""

from pension.models.db_fund.report.findings import Findings
from pension.models.db_fund.report.study import study_report
from pension.models.db_fund.settings import DbFundStudy
from pension.pipeline.task import Task
from pension.report.summary import Summary
from pension.steps.report_files import report_inputs, write_report
from pension.store import netcdf, tables
from pension.store.files import read_json


def run(task: Task) -> None:
    inputs = task.inputs
    findings = Findings(
        **report_inputs(task, DbFundStudy, "cohorts", "sample", "calibration", "martingale"),
        compared={
            name: Summary(tables.read(path)) for name, path in task.inputs_under("compared").items()
        },
        database_totals=read_json(inputs["totals"])["totals"] if "totals" in inputs else None,
        tables=netcdf.read(inputs["tables"]) if "tables" in inputs else None,
        sensitivity=tables.read(inputs["sensitivity"]),
    )
    write_report(task, study_report(findings))

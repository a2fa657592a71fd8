"""The results of a `db-fund` study into its report."""

from functools import cache

from pension.models.db_fund.report.findings import FundFindings
from pension.models.db_fund.report.study import study_report
from pension.pipeline.task import Task
from pension.report.summary import Summary
from pension.steps.report_files import read_findings, write_report
from pension.store import netcdf, tables


def run(task: Task) -> None:
    compared = {n: Summary(tables.read(path)) for n, path in task.inputs_under("compared").items()}
    read = cache(netcdf.read)  # the baseline's tables are an input twice
    by_key = {key: read(path) for key, path in task.inputs_under("tables").items()}
    own = read(task.inputs["tables"]) if "tables" in task.inputs else None
    findings = read_findings(
        task, FundFindings, compared=compared, tables=own, tables_by_key=by_key
    )
    write_report(task, study_report, findings)

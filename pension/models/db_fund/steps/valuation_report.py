"""A plan's exhibits into its valuation report and workbook, and the two files behind them."""

from pension.models.db_fund.report import made_up
from pension.models.db_fund.report.members import census_notices
from pension.models.db_fund.report.tables_read import doubts
from pension.models.db_fund.report.valuation import valuation_report
from pension.models.db_fund.report.valuation_page import ValuationPage
from pension.models.db_fund.settings import DbFundStudy
from pension.pipeline.task import Task
from pension.plan.fund import Fund
from pension.report.html import render_report
from pension.report.workbook import workbook
from pension.steps.funds import read_closing, read_past
from pension.steps.study_files import by_case
from pension.store import netcdf, tables
from pension.store.files import replacing, write_text


def run(task: Task) -> None:
    study, outputs = DbFundStudy.model_validate(task.settings["study"]), task.outputs
    rows = by_case({study.baseline: tables.read(task.inputs["exhibits"])}).reset_index(drop=True)
    closing = read_closing(task.inputs["carry_over"], study.first_year)
    page = ValuationPage(study, rows, closing, read_past(task.inputs.get("last_year")))
    report, file = valuation_report(page, _notices(task, page.fund)), outputs["valuation_page"]
    beside = ["report.html", outputs["valuation_workbook"].name]
    write_text(file, render_report(report, name=file.parent.name, beside=beside))
    with replacing(outputs["valuation_workbook"]) as partial:
        partial.write_bytes(workbook(report, rows))
    tables.write(outputs["exhibits"], rows)
    write_text(outputs["carry_over"], task.inputs["carry_over"].read_text("utf-8"))


def _notices(task: Task, fund: Fund) -> list[str]:
    """What the main report says of the plan's tables and census, since this one is read alone."""
    by_key = {key: netcdf.read(path) for key, path in task.inputs_under("tables").items()}
    census = None
    if path := task.inputs.get("census"):
        with netcdf.open_lazily(path) as rows:
            census = made_up.reading_of(rows)
    notes = made_up.notices(fund, by_key.values(), census)
    for own in map(fund.of_class, fund.all_classes):
        notes += doubts(by_key[own.tables.key], own, by_key.values()) if own.tables else []
    return list(dict.fromkeys([*notes, *census_notices(census), *task.settings["notices"]]))

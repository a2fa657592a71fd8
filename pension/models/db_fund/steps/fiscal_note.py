"""A study's fiscal note into a page that stands alone."""

from contextlib import ExitStack

from pension.config.plain_yaml import from_yaml
from pension.models.db_fund.report.fiscal_note import FiscalNoteReport
from pension.models.db_fund.settings import DbFundStudy
from pension.pipeline.task import Task
from pension.report.html import render_sections
from pension.store import netcdf, tables
from pension.store.files import write_text

_BESIDE = ("report.html", "tables.xlsx")


def run(task: Task) -> None:
    study = DbFundStudy.model_validate(from_yaml(task.inputs["config"].read_bytes()))
    with ExitStack() as files:  # of a census, which may be large, only the attributes are read
        data = {
            name: files.enter_context(netcdf.open_lazily(path))
            for name, path in task.inputs_under("data").items()
        }
        note = FiscalNoteReport(study, tables.read(task.inputs["fiscal_note"]), data)
        sections = note.page(task.settings["notices"])
    page, title = task.outputs["page"], f"Fiscal note: {study.title}"
    write_text(page, render_sections(title, sections, name=page.parent.name, beside=_BESIDE))

"""Starting a study of one's own plan, from the invented one."""

import csv
import re
import shutil
from pathlib import Path

from xlsxwriter import Workbook

from pension.config.base import NAME_PATTERN, NAME_RULE
from pension.data.plan_tables.files import plan_files
from pension.errors import PensionError
from pension.shipped_files import EXAMPLE_TABLES, SHIPPED
from pension.store.files import write_text

TEMPLATE = SHIPPED / "config" / "template"
# The invented plan's tables that valuation reports seldom print.
_LEFT_OUT = ("mortality", "refunds")


def new_plan(name: str, *, workbook: bool) -> tuple[Path, Path]:
    """Write a study and its tables under `config`, and give their paths."""
    if not re.fullmatch(NAME_PATTERN, name):
        raise PensionError(f"Choose another name than '{name}': {NAME_RULE}.")
    study = Path("config", "studies", f"{name}.yaml")
    tables = Path("config", "plans", f"{name}.xlsx" if workbook else name)
    for path in (study, tables):
        if path.exists():
            raise PensionError(f"{path} exists already, and is left as it is. Choose another name.")
    tables.parent.mkdir(parents=True, exist_ok=True)
    if workbook:
        _write_workbook(tables)
    else:
        tables.mkdir()
        for file in _template_tables().values():
            shutil.copyfile(file, tables / file.name)
    settings = (TEMPLATE / "study.yaml").read_text("utf-8").replace("TABLES", tables.as_posix())
    write_text(study, f'title: "{name}"\n\n{settings}')
    return study, tables


def _template_tables() -> dict[str, Path]:
    """The invented plan's, with the template's own in their place."""
    files = plan_files(SHIPPED / EXAMPLE_TABLES) | {
        f.stem: f for f in sorted(TEMPLATE.glob("*.csv"))
    }
    return {name: file for name, file in files.items() if name not in _LEFT_OUT}


def _write_workbook(path: Path) -> None:
    with Workbook(path, {"strings_to_numbers": True}) as book:
        for name, file in _template_tables().items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 5, 13)
            for row, cells in enumerate(csv.reader(file.read_text("utf-8").splitlines())):
                sheet.write_row(row, 0, cells)

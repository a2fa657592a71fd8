"""Starting a study of one's own plan, from the invented one."""

import csv
import shutil
from pathlib import Path

from xlsxwriter import Workbook

from pension.commands.schema import SCHEMA_LINE, write_schema
from pension.config.base import NAME_RULE
from pension.data.plan_tables.files import plan_files
from pension.errors import PensionError
from pension.shipped_files import EXAMPLE_TABLES, SHIPPED
from pension.store.files import write_text
from pension.studies import is_study_name, study_paths

TEMPLATE = SHIPPED / "config" / "template"
# The invented plan's tables that valuation reports seldom print.
_LEFT_OUT = ("mortality", "refunds")


def new_plan(name: str, *, workbook: bool) -> tuple[Path, Path]:
    """Write a study and its tables under `config`, and give their paths."""
    study = new_study_path(name)
    tables = Path("config", "plans", f"{name}.xlsx" if workbook else name)
    if tables.exists():
        raise _taken(tables)
    tables.parent.mkdir(parents=True, exist_ok=True)
    if workbook:
        _write_workbook(tables)
    else:
        tables.mkdir()
        for file in _template_tables().values():
            shutil.copyfile(file, tables / file.name)
    settings = (TEMPLATE / "study.yaml").read_text("utf-8").replace("TABLES", tables.as_posix())
    write_study(study, f'title: "{name}"\n\n{settings}')
    return study, tables


def new_study_path(name: str) -> Path:
    """Where a new study of this name goes. No two studies may differ only in letter case."""
    if not is_study_name(name):
        raise PensionError(f"Choose another name than '{name}': {NAME_RULE}.")
    folder = Path("config", "studies")
    for known, path in study_paths(folder).items():
        if known.lower() == name.lower():
            raise _taken(path)
    return folder / f"{name}.yaml"


def write_study(path: Path, settings: str) -> None:
    """Write a study into `config/studies`, with the schema by which an editor checks it."""
    write_text(path, SCHEMA_LINE + settings)
    write_schema(path.parent.parent)


def _taken(path: Path) -> PensionError:
    return PensionError(f"{path} exists already, and is left as it is. Choose another name.")


def _template_tables() -> dict[str, Path]:
    """The files of the invented plan's tables, or the template's own where it has one."""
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

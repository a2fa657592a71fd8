"""The example plan's folder, with some of its tables written anew."""

import shutil

from pension.data.plan_tables.files import plan_files, unread_files
from pension.data.plan_tables.read import read_plan_tables
from pension.plan.plan_reading import Reading
from pension.plan.plan_tables import Tables
from tests.support import ROOT


def example_in(folder):
    return shutil.copytree(ROOT / "config/plans/example", folder / "my plan")


def read(folder, written=None, **settings):
    for name, text in (written or {}).items():
        (folder / (name if "." in name else f"{name}.csv")).write_text(text, "utf-8")
    tables = Tables(path=str(folder), **settings)
    files = plan_files(folder, tables)
    return read_plan_tables(files, tables, unread_files(folder, files.values()))


def reading(tables):
    return Reading.model_validate_json(tables.reading)


def at_the_top(tables):
    return "\n".join([*reading(tables).unread, *reading(tables).doubts])

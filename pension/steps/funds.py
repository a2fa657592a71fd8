"""What the steps that value funds share."""

from collections.abc import Mapping
from datetime import date
from functools import cache
from pathlib import Path

import xarray as xr
from pydantic import ValidationError

from pension.actuarial.basis import MemberData
from pension.actuarial.mortality import LifeTable
from pension.data.standard_mortality import standard_table
from pension.data.typical_tables import typical_tables
from pension.errors import file_error
from pension.pipeline.task import Task
from pension.plan.census import in_years
from pension.plan.exhibits import Closing, PastYear
from pension.plan.member_rows import rows_in
from pension.store import netcdf
from pension.store.files import read_json

_LIFE_TABLES = ("life_table_male", "life_table_female")
_BY_KEY = "tables/"


def member_data(
    cleaned: Mapping[str, xr.Dataset], first_year: int, valued_on: date | None = None
) -> MemberData:
    """From the life tables, and a plan's `tables` or the `population`. Fitted ages need neither.

    A plan may also have a `census`, and the tables of its classes and cases as `tables/<key>`.
    A printed projection stands for the tables, and needs no life table.
    """
    deceased = cleaned["census"].get("deceased") if "census" in cleaned else None
    return MemberData(
        life_tables=[
            LifeTable.from_dataset(cleaned[name]) for name in _LIFE_TABLES if name in cleaned
        ],
        source=cleaned.get("tables", cleaned.get("population", xr.Dataset())),
        first_year=first_year,
        standard_tables=standard_table,
        typical_tables=typical_tables,
        tables={n.removeprefix(_BY_KEY): t for n, t in cleaned.items() if n.startswith(_BY_KEY)},
        census=rows_in(cleaned["census"]) if "census" in cleaned else None,
        deceased=() if deceased is None else [one.decode() for one in deceased.values.tolist()],
        year_part=in_years(valued_on) % 1 if valued_on else 0.5,
    )


def read_closing(path: Path, year: int) -> Closing:
    """What the valuation of that year handed on, from its `carry_over.json`."""
    try:
        closing = Closing.model_validate(read_json(path).get("figures"))
    except ValidationError:
        raise file_error(path, None, "it is no study's carry_over.json. Check last_year.") from None
    if closing.year != year:
        problem = f"it is of {closing.year}, but last year is {year}. Check last_year.results."
        raise file_error(path, None, problem)
    return closing


def read_past(path: Path | None) -> PastYear | None:
    """From the file of the rule `db_fund_last_year`, if a job has one."""
    return PastYear.model_validate(read_json(path)["figures"]) if path else None


def member_inputs(task: Task) -> list[str]:
    """The names of the inputs that `add_people` gives."""
    known = *_LIFE_TABLES, "tables", "census", "population"
    return [name for name in task.inputs if name in known or name.startswith(_BY_KEY)]


def read_members(task: Task, first_year: int | None = None) -> MemberData:
    """From the `member_inputs`, and by default as of the setting `first_year`."""
    read = cache(netcdf.read)
    cleaned = {name: read(task.inputs[name]) for name in member_inputs(task)}
    day = task.settings.get("valued_on")
    return member_data(
        cleaned, first_year or task.settings["first_year"], day and date.fromisoformat(day)
    )

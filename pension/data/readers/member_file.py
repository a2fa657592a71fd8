"""A row for each member: `age,sex,marital_status,salary,service`."""

from pathlib import Path

import numpy as np
import xarray as xr

from pension.arrays import variable
from pension.config.sources import Spelling
from pension.data.numbers import SEXES, choices, complete, refuse, whole
from pension.data.table import read_table

_MARRIED = dict.fromkeys(["married", "yes", "y", "true", "1"], 1) | dict.fromkeys(
    ["single", "unmarried", "divorced", "widowed", "no", "n", "false", "0"], 0
)
_YOUNGEST, _OLDEST = 15, 100


def read_members(path: Path, spelling: Spelling) -> xr.Dataset:
    """Totals by (age, sex, married, service). No later step sees an individual."""
    expected = "'age', 'sex', 'marital_status', 'salary' and 'service'"
    table = read_table(path, {"age", "salary"}.issubset, expected, spelling)
    age = whole(table, table.column("age"), _YOUNGEST, _OLDEST, "an age")
    sex = choices(table, table.column("sex"), SEXES, "male or female")
    married = choices(
        table, table.column("marital_status", "married"), _MARRIED, "married or single"
    )
    salary = complete(table, table.column("salary"), 1e-9, 1e12, "a positive yearly salary")
    service = complete(table, table.column("service"), 0, _OLDEST, "a number of years")
    too_long = service > age - _YOUNGEST + 1
    refuse(table, table.column("service"), too_long, "is too long for that age. Correct it.")

    # Sharing a part-year between the whole years around it keeps accrual exact.
    people, payroll = np.zeros((2, _OLDEST + 1, 2, 2, _OLDEST + 1))
    years, part = np.divmod(service, 1)
    for served, share in ((years, 1 - part), (years + 1, part)):
        cell = (age, sex, married, served.astype(int))
        np.add.at(people, cell, share)
        np.add.at(payroll, cell, share * salary / 1e9)
    dims = "age sex married service"
    return xr.Dataset(
        {
            "people": variable(dims, people, "1", "members"),
            "payroll": variable(dims, payroll, "1e9", "yearly pay"),
        },
        attrs=table.unread(),
    )

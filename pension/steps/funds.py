"""What the steps that set up funds share."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import xarray as xr

from pension.actuarial.mortality import LifeTable
from pension.config.fund import Fund
from pension.config.layers import validate
from pension.config.merging import merge, nested
from pension.config.yaml_file import Document
from pension.data.standard_mortality import standard_table
from pension.pipeline.task import Task
from pension.plans.set_up import People
from pension.store import netcdf


def with_database(case: Mapping[str, Any], figures: Mapping[str, Any]) -> Fund:
    """`case` holds a `fund`, and under `from_database` the dotted keys that `figures` supply."""
    changes = (nested(key, figures[key]) for key in case["from_database"])
    fund = reduce(merge, changes, case["fund"])
    return validate(Fund, [Document("With figures from the Public Plans Database", fund)])


def read_people(task: Task) -> People:
    """From the inputs that `add_people` gives, and the setting `first_year`."""
    tables = [netcdf.read(task.inputs[f"life_table_{sex}"]) for sex in ("male", "female")]
    path = task.inputs.get("tables") or task.inputs.get("population")
    source = netcdf.read(path) if path else xr.Dataset()  # fitted ages need neither
    life_tables = list(map(LifeTable.from_dataset, tables))
    return People(life_tables, source, task.settings["first_year"], standard_table)

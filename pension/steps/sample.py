"""Cleaned series into the sample that a model is calibrated to."""

from collections.abc import Mapping
from datetime import date

import xarray as xr

from pension.config.economy import AnyEconomy, read_economy
from pension.config.market import MarketEconomy
from pension.data.sources.sample import build_market_sample, build_sample
from pension.database.selection import plans_of, priced_year, year_end
from pension.pipeline.task import Task
from pension.store import netcdf
from pension.store.files import provenance


def run(task: Task) -> None:
    cleaned = {name: netcdf.read(path) for name, path in task.inputs.items()}
    if query := task.settings.get("database"):
        plans = plans_of(cleaned["plans"], local=query["local"])
        day = year_end(priced_year(plans, query["year"], rolled="rolled" in query))
    else:
        day = date.fromisoformat(task.settings["priced_on"])
    sample = sample_of(cleaned, read_economy(task.settings["economy"]), day)
    # No hashes of the inputs: if the values are the same, so are the bytes, and nothing reruns.
    netcdf.write(task.outputs["sample"], sample, provenance(task.settings, {}))


def sample_of(cleaned: Mapping[str, xr.Dataset], economy: AnyEconomy, day: date) -> xr.Dataset:
    if isinstance(economy, MarketEconomy):
        return build_market_sample(cleaned, economy, day)
    return build_sample(cleaned, economy)

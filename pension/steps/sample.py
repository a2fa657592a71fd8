"""Cleaned series into the sample that a model is calibrated to."""

from collections.abc import Mapping
from datetime import date

import xarray as xr

from pension.config.economic_model import AnyEconomy, read_economy
from pension.config.market import MarketEconomy
from pension.data.market_sample import build_market_sample
from pension.data.sample import build_sample
from pension.pipeline.task import Task
from pension.store import netcdf
from pension.store.files import provenance


def run(task: Task) -> None:
    cleaned = {name: netcdf.read(path) for name, path in task.inputs.items()}
    economy, day = read_economy(task.settings["economy"]), task.settings["priced_on"]
    sample = sample_of(cleaned, economy, date.fromisoformat(day))
    # No hashes of the inputs: if the values are the same, so are the bytes, and nothing reruns.
    netcdf.write(task.outputs["sample"], sample, provenance(task.settings, {}))


def sample_of(cleaned: Mapping[str, xr.Dataset], economy: AnyEconomy, day: date) -> xr.Dataset:
    if isinstance(economy, MarketEconomy):
        return build_market_sample(cleaned, economy, day)
    return build_sample(cleaned, economy)

"""Cleaned series into the quarterly sample."""

from pension.config.economy import Economy
from pension.data.sample import build_sample
from pension.pipeline.task import Task
from pension.store import netcdf
from pension.store.files import provenance


def run(task: Task) -> None:
    cleaned = {name: netcdf.read(path) for name, path in task.inputs.items()}
    sample = build_sample(cleaned, Economy.model_validate(task.settings))
    # No hashes of the inputs: if the values are the same, so are the bytes, and nothing reruns.
    netcdf.write(task.outputs["sample"], sample, provenance(task.settings, {}))

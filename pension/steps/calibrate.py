"""The sample into the economic model."""

import logging

from pension.config.economy import Economy
from pension.economy.diagnostics import calibrate
from pension.pipeline.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    model = calibrate(netcdf.read(task.inputs["sample"]), Economy.model_validate(task.settings))
    if (root := float(model.roots.sel(measure="risk_neutral").max())) >= 1:
        logging.getLogger(__name__).warning(
            "The risk-neutral VAR is not stationary (largest root %.4f), so values of distant "
            "payments are unreliable. Try longer economy.term_structure.maturities.",
            root,
        )
    netcdf.write(task.outputs["calibration"], model, task.provenance)

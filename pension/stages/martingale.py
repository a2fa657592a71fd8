"""Risk-neutral scenarios into the record of their check. A failure stops the run."""

from pension.economy.martingale import martingale_ratios, require_martingales
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    with netcdf.open_lazily(task.inputs["risk_neutral"]) as cube:
        ratios = martingale_ratios(netcdf.blocks_of(cube))
        require_martingales(ratios, cube.attrs.get("file"))
    netcdf.write(task.outputs["check"], ratios, netcdf.provenance(task.settings, task.inputs))

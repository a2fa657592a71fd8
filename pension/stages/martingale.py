"""Risk-neutral scenarios into the record of their check. A failure stops the run."""

from pension.economy.martingale import martingale_ratios, require_martingales
from pension.economy.model import EconomicModel
from pension.economy.paths import Paths
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    model = EconomicModel.from_dataset(netcdf.read(task.inputs["calibration"]))
    with netcdf.open_lazily(task.inputs["risk_neutral"]) as cube:
        paths = map(Paths.from_dataset, netcdf.blocks_of(cube))
        ratios = martingale_ratios(paths, model.risk_neutral)
    require_martingales(ratios)
    netcdf.write(task.outputs["check"], ratios, netcdf.provenance(task.settings, task.inputs))

"""The economic model into a cube of scenarios."""

from pension.blocks import map_blocks, split_paths
from pension.config.economy import Scenarios
from pension.economy.model import EconomicModel
from pension.economy.scenarios import ScenarioGenerator
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    settings = Scenarios.model_validate(task.settings["scenarios"])
    model = EconomicModel.from_dataset(netcdf.read(task.inputs["calibration"]))
    generator = ScenarioGenerator(model, settings, task.settings["measure"])
    netcdf.write_cube(
        task.outputs["cube"],
        map_blocks(generator.block, split_paths(settings.paths), task.threads),
        settings.paths,
        netcdf.provenance(task.settings, task.inputs) | {"seed": settings.seed},
    )

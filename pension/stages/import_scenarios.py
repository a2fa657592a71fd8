"""A user's scenarios into a cube."""

from pension.config.economy import Scenarios
from pension.data.scenario_file import scenario_blocks
from pension.economy.exchange import from_exchange
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    settings, measure = Scenarios(**task.settings["scenarios"]), task.settings["measure"]
    given = scenario_blocks(task.inputs["file"], settings, measure)
    attributes = netcdf.provenance(task.settings, task.inputs) | {"file": task.settings["file"]}
    blocks = (from_exchange(block, measure) for block in given)
    netcdf.write_cube(task.outputs["cube"], blocks, settings.paths, attributes)

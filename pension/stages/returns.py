"""The VAR of asset returns into two cubes: one to search on, and one to check the answer on."""

from functools import partial

from pension.blocks import map_blocks, split_paths
from pension.config.economy import Draws
from pension.economy.var import VAR
from pension.models.optimal_funding.asset_returns import return_block
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    draws, model = Draws.model_validate(task.settings), netcdf.read(task.inputs["calibration"])
    var = VAR.from_dataset(model)
    attributes = netcdf.provenance(task.settings, task.inputs) | {"seed": draws.seed}
    for stream, name in enumerate(("real_world", "fresh")):
        work = partial(return_block, var, draws, stream)
        blocks = map_blocks(work, split_paths(draws.paths), task.threads)
        netcdf.write_cube(task.outputs[name], blocks, draws.paths, attributes)

"""The two-pillar economy's shocks into a cube of paths."""

from functools import partial

from pension.blocks import map_blocks, split_paths
from pension.config.olg_study import Demography, OlgScenarios
from pension.olg.model import OlgModel
from pension.olg.scenarios import draw_block
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    settings = OlgScenarios.model_validate(task.settings["scenarios"])
    model = OlgModel.from_dataset(netcdf.read(task.inputs["calibration"]))
    work = partial(draw_block, model, Demography(**task.settings["demography"]), settings)
    netcdf.write_cube(
        task.outputs["real_world"],
        map_blocks(work, split_paths(settings.paths), task.threads),
        settings.paths,
        netcdf.provenance(task.settings, task.inputs) | {"seed": settings.seed},
    )

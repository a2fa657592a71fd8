"""The two-pillar economy's shocks into a cube of paths."""

from functools import partial

from pension.blocks import map_blocks, split_paths
from pension.models.two_pillar.scenarios import draw_block
from pension.models.two_pillar.settings import Demography, TwoPillarScenarios
from pension.models.two_pillar.shocks import ShockModel
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    settings = TwoPillarScenarios.model_validate(task.settings["scenarios"])
    model = ShockModel.from_dataset(netcdf.read(task.inputs["calibration"]))
    work = partial(draw_block, model, Demography(**task.settings["demography"]), settings)
    netcdf.write_cube(
        task.outputs["real_world"],
        map_blocks(work, split_paths(settings.paths), task.threads),
        settings.paths,
        netcdf.provenance(task.settings, task.inputs) | {"seed": settings.seed},
    )

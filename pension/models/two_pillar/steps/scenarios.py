"""The two-pillar economy's shocks into a cube of paths."""

from functools import partial

from pension.models.two_pillar.scenarios import draw_block
from pension.models.two_pillar.settings import Demography, TwoPillarScenarios
from pension.models.two_pillar.shocks import ShockModel
from pension.pipeline.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    settings = TwoPillarScenarios.model_validate(task.settings["scenarios"])
    model = ShockModel.from_dataset(netcdf.read(task.inputs["calibration"]))
    work = partial(draw_block, model, Demography(**task.settings["demography"]), settings)
    attributes = task.provenance | {"seed": settings.seed}
    netcdf.write_cube(task.outputs["real_world"], work, settings.paths, attributes)

"""Paths into one case's funding ratios, policies and lifetime utilities."""

from pension.blocks import map_blocks
from pension.models.two_pillar.economy import TwoPillarEconomy
from pension.models.two_pillar.scenarios import World
from pension.models.two_pillar.settings import Discounting, EconomySettings
from pension.models.two_pillar.shocks import ShockModel
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    economy = TwoPillarEconomy(
        EconomySettings.model_validate(task.settings["economy"]),
        ShockModel.from_dataset(netcdf.read(task.inputs["calibration"])),
        Discounting.model_validate(task.settings["discounting"]),
    )
    with netcdf.open_lazily(task.inputs["real_world"]) as cube:
        worlds = map(World.from_dataset, netcdf.blocks_of(cube))
        blocks = map_blocks(economy.outcomes, worlds, task.threads)
        attributes = netcdf.provenance(task.settings, task.inputs) | {"seed": cube.attrs["seed"]}
        netcdf.write_cube(task.outputs["outcomes"], blocks, cube.sizes["scenario"], attributes)

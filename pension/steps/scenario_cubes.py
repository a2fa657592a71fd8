"""All of a study's scenarios, whether or not their cubes keep them."""

import json
from pathlib import Path

import numpy as np

from pension.blocks import BLOCK_PATHS
from pension.config.economy import Scenarios
from pension.economy import models
from pension.errors import file_error
from pension.store import netcdf


def all_scenarios(cube: Path, calibration: Path, *, check: bool = False) -> netcdf.Cube:
    """Those that were not kept are drawn again. Outside a run, `check` that they would be alike."""
    stored = netcdf.Cube(cube)
    if stored.kept == stored.paths:
        return stored
    settings = json.loads(stored.attrs["settings"])
    del settings["keep_paths"]
    model = models.from_dataset(netcdf.read(calibration))
    generator = models.generator(model, Scenarios(**settings), stored.attrs["measure"])
    first = slice(0, BLOCK_PATHS)
    if check and not np.allclose(generator.block(first).states, stored.block(first).states):
        problem = "this version of pension draws other scenarios. Run the study again."
        raise file_error(cube, None, problem)
    return netcdf.Cube(cube, generator.block)

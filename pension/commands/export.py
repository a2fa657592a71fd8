"""Writing a study's scenarios to a file that other programs, and `scenarios.files`, can read."""

import tempfile
from pathlib import Path

import xarray as xr

from pension.config.economy import Measure
from pension.data.scenario_csv import curves_file, write_scenario_csv
from pension.economy.paths import to_exchange
from pension.errors import PensionError, file_error
from pension.steps.scenarios import all_scenarios
from pension.store import netcdf
from pension.store.files import replacing
from pension.store.results import Results, scenario_files

_CHUNK_PATHS = 10_000


def export(results: Results, measure: Measure, path: Path) -> None:
    """Write all paths to a new NetCDF or CSV file. If the cube keeps only some, draw them again."""
    with results.scenarios(measure) as cube:
        _check(cube, path)
        if netcdf.ALL_PATHS not in cube.attrs:
            _write(cube, path)
            return
    drawn = all_scenarios(*scenario_files(results, measure), check=True)
    with tempfile.TemporaryDirectory() as folder:
        netcdf.write_cube(whole := Path(folder, "all.nc"), drawn.block, drawn.paths, {})
        with netcdf.open_lazily(whole) as cube:
            _write(cube, path)


def _check(cube: xr.Dataset, path: Path) -> None:
    if "bond_price_loading" not in cube:
        raise PensionError("Only the scenarios of a db-fund or state-plans study can be exported.")
    if path.suffix.lower() not in (".nc", ".csv"):
        raise file_error(path, None, "end the name with .nc or .csv.")
    for file in (path, curves_file(path)) if path.suffix.lower() == ".csv" else (path,):
        if file.exists():
            problem = "it exists already, and is left as it is. Choose a new name."
            raise file_error(file, None, problem)


def _write(cube: xr.Dataset, path: Path) -> None:
    table = to_exchange(cube.chunk(scenario=_CHUNK_PATHS)).drop_encoding()
    if path.suffix.lower() == ".csv":
        write_scenario_csv(path, table)
    else:
        with replacing(path) as partial:  # one thread, since NetCDF's library is not thread-safe
            table.to_netcdf(partial, engine="netcdf4", compute=False).compute(scheduler="sync")

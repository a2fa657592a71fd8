"""A cube of scenarios into a file that other programs, and `scenarios.files`, can read."""

from pathlib import Path

import xarray as xr

from pension.data.scenario_csv import write_scenario_csv
from pension.economy.exchange import to_exchange
from pension.errors import PensionError, file_error
from pension.store.files import replacing

_CHUNK_PATHS = 10_000


def export(cube: xr.Dataset, path: Path) -> None:
    if "bond_price_loading" not in cube:
        raise PensionError("Only the scenarios of a db-fund or state-plans study can be exported.")
    if (suffix := path.suffix.lower()) not in (".nc", ".csv"):
        raise file_error(path, None, "end the name with .nc or .csv.")
    if path.exists():
        raise file_error(path, None, "it exists already, and is left as it is. Choose a new name.")
    table = to_exchange(cube.chunk(scenario=_CHUNK_PATHS)).drop_encoding()
    if suffix == ".csv":
        write_scenario_csv(path, table)
    else:
        with replacing(path) as partial:  # one thread, since NetCDF's library is not thread-safe
            table.to_netcdf(partial, engine="netcdf4", compute=False).compute(scheduler="sync")

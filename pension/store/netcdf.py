"""NetCDF files: small ones whole, and cubes block by block."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.blocks import split_paths, with_progress
from pension.errors import file_error
from pension.store.files import check_version, replacing, sha256, verified_checksums, versions


def provenance(settings: Mapping[str, Any], inputs: Mapping[str, Path]) -> dict[str, Any]:
    """The attributes that say how a file was made. They hold no time, so reruns are identical."""
    known = verified_checksums.get({})
    hashes = {name: known.get(path) or sha256(path) for name, path in inputs.items()}
    return versions() | {"settings": json.dumps(settings), "input_sha256": json.dumps(hashes)}


def write(path: Path, dataset: xr.Dataset, attributes: Mapping[str, Any]) -> None:
    with replacing(path) as partial:
        _write_in_place(partial, dataset, attributes)


def _write_in_place(path: Path, dataset: xr.Dataset, attributes: Mapping[str, Any]) -> None:
    for name, values in dataset.data_vars.items():
        if not {"units", "long_name"} <= values.attrs.keys():
            raise ValueError(f"{name} needs units and a long_name")
    dataset.assign_attrs(attributes).to_netcdf(path, engine="netcdf4")


def open_lazily(path: Path) -> xr.Dataset:
    try:
        dataset = xr.open_dataset(path, engine="netcdf4", decode_timedelta=False, cache=False)
    except (OSError, ValueError) as error:
        raise file_error(path, None, "it is missing or damaged. Delete it and rerun.") from error
    check_version(path, dataset.attrs)
    return dataset


def read(path: Path) -> xr.Dataset:
    with open_lazily(path) as dataset:
        return dataset.load()


def blocks_of(cube: xr.Dataset) -> Iterator[xr.Dataset]:
    slices, name = split_paths(cube.sizes["scenario"]), Path(cube.encoding.get("source", "")).name
    blocks = (cube.isel(scenario=paths).load() for paths in slices)
    return with_progress(blocks, len(slices), f"reading {name}")


def write_cube(
    path: Path, blocks: Iterable[xr.Dataset], paths: int, attributes: Mapping[str, Any]
) -> None:
    """Join blocks of scenarios into one file, holding one block at a time.

    Variables with a `scenario` dimension, which comes first, are stored in single precision.
    Of the rest, those named `mean_*` are averaged over blocks; others must not vary by block.
    """
    blocks = with_progress(blocks, len(split_paths(paths)), f"writing {path.name}")
    block: xr.Dataset | None = next(blocks)
    assert block is not None
    by_path = [str(name) for name in block.data_vars if "scenario" in block[name].dims]
    sums: dict[str, Array] = {
        str(name): np.zeros(block[name].shape)
        for name in block.data_vars
        if str(name).startswith("mean_")
    }
    frame = block.drop_vars(by_path).assign_coords(scenario=np.arange(paths, dtype="int32"))
    frame.scenario.attrs.update(units="1", long_name="path; 2k and 2k + 1 are an antithetic pair")
    with replacing(path) as partial:
        _write_in_place(partial, frame, attributes)
        with netCDF4.Dataset(partial, "a") as file:
            for dim, size in block.sizes.items():
                if dim not in file.dimensions:  # it has no coordinate
                    file.createDimension(str(dim), size)
            for name in by_path:
                dims = [str(dim) for dim in block[name].dims]
                stored = file.createVariable(name, "f4", dims, fill_value=False)
                stored.setncatts(block[name].attrs)
            done = 0
            while block is not None:
                size = block.sizes["scenario"]
                for name in by_path:
                    file[name][done : done + size] = block[name].values
                for name, total in sums.items():
                    total += size * block[name].values
                done += size
                block = next(blocks, None)
            if done != paths:
                raise ValueError(f"expected {paths} paths but got {done}")
            for name, total in sums.items():
                file[name][...] = total / paths

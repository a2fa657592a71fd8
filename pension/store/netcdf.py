"""NetCDF files: small ones whole, and cubes block by block."""

import mmap
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from threading import Lock
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from pension.arrays import Array, as_stored
from pension.blocks import Work, run_blocks, split_paths
from pension.errors import file_error
from pension.store.files import check_version, replacing

_ONE_AT_A_TIME = Lock()  # NetCDF's library is not thread-safe
_HDF5 = b"\x89HDF"

# The attribute of a cube that keeps only the first paths: how many there are in all.
ALL_PATHS = "all_paths"


def write(path: Path, dataset: xr.Dataset, attributes: Mapping[str, Any]) -> None:
    with replacing(path) as partial:
        _write_in_place(partial, dataset, attributes)


def _write_in_place(path: Path, dataset: xr.Dataset, attributes: Mapping[str, Any]) -> None:
    for name, values in dataset.data_vars.items():
        if not {"units", "long_name"} <= values.attrs.keys():
            raise ValueError(f"{name} needs units and a long_name")
    # `to_netcdf` would load dask's cluster code to choose a lock, and each file has one writer.
    with closing(xr.backends.NetCDF4DataStore.open(str(path), "w", lock=False)) as store:
        dataset.assign_attrs(attributes).dump_to_store(store)


def _open_apart(path: Path, mode: str = "r") -> Any:
    """HDF5 shares its state between all who open one file, and crashes on the file's strings once
    one of them has closed it. It shares none for a map of the file's bytes, which is as lazy."""
    with path.open("rb") as file:
        if file.read(len(_HDF5)) != _HDF5:
            return netCDF4.Dataset(path)
        return netCDF4.Dataset(path, memory=mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))


def open_any(path: Path) -> xr.Dataset:
    """Any NetCDF file, lazily, even if a notebook has it open too."""
    manager = xr.backends.CachingFileManager(_open_apart, path.resolve(), mode="r")
    store = xr.backends.NetCDF4DataStore(manager, mode="r")
    return xr.open_dataset(store, engine="store", decode_timedelta=False, cache=False)


def open_lazily(path: Path) -> xr.Dataset:
    try:
        dataset = open_any(path)
    except (OSError, ValueError) as error:
        raise file_error(path, None, "it is missing or damaged. Delete it and rerun.") from error
    check_version(path, dataset.attrs)
    return dataset


def read(path: Path) -> xr.Dataset:
    with open_lazily(path) as dataset:
        return dataset.load()


class Cube:
    """A stored cube. It holds no path's values and no open file, so it can go to a worker.

    If the file has only the first paths, `rest` makes any other block again.
    """

    def __init__(self, file: Path, rest: Work[xr.Dataset] | None = None) -> None:
        self.file, self._rest = file.resolve(), rest
        with open_lazily(file) as cube:
            self.kept, self.attrs = cube.sizes["scenario"], cube.attrs
            self._by_path = {str(n): v.dims for n, v in cube.items() if "scenario" in v.dims}
            self._attributes = {name: cube[name].attrs for name in self._by_path}
            self.shared = cube.drop_dims("scenario").load()
        self.shared.attrs = {key: one for key, one in self.attrs.items() if key != ALL_PATHS}
        self.paths = int(self.attrs.get(ALL_PATHS, self.kept))

    def block(self, paths: slice) -> xr.Dataset:
        """One or more blocks. What does not go by path is the first one's."""
        if paths.stop <= self.kept:
            return self._read(paths)
        assert self._rest is not None
        parts = [
            self._read(block) if block.stop <= self.kept else as_stored(self._rest(block))
            for block in split_paths(paths.stop, start=paths.start)
        ]
        if len(parts) == 1:
            return parts[0]
        joined = {
            name: (dims, np.concatenate([part.variables[name].values for part in parts]))
            for name, dims in self._by_path.items()
        }
        return parts[0].drop_dims("scenario").assign(joined)

    def _read(self, paths: slice) -> xr.Dataset:
        try:
            with _ONE_AT_A_TIME, _open_apart(self.file) as file:
                file.set_auto_mask(False)
                own = {name: (dims, file[name][paths]) for name, dims in self._by_path.items()}
        except OSError as error:
            problem = "it cannot be read. On a cluster, every worker needs it at this path."
            raise file_error(self.file, None, problem) from error
        return self.shared.assign(
            {name: (*own[name], attributes) for name, attributes in self._attributes.items()}
        )


def write_cube(
    path: Path,
    work: Work[xr.Dataset],
    paths: int,
    attributes: Mapping[str, Any],
    keep: int | None = None,
) -> None:
    """The cube of the blocks that `work` makes, or of as many paths as it is to `keep`."""
    if keep and keep < paths:
        paths, attributes = keep, {**attributes, ALL_PATHS: paths}
    with writing_cube(path, paths, attributes) as add:
        run_blocks(work, paths, add, f"writing {path.name}")


@contextmanager
def writing_cube(
    path: Path, paths: int, attributes: Mapping[str, Any]
) -> Iterator[Callable[[xr.Dataset], None]]:
    """A function that adds the next block of paths.

    Variables with a `scenario` dimension, which comes first, are stored in single precision.
    Of the rest, those named `mean_*` are averaged over blocks; others must not vary by block.
    Those by path with `zlib` in their encoding are compressed.
    """
    with replacing(path) as partial, closing(_CubeWriter(partial, paths, attributes)) as writer:
        yield writer.add
        writer.finish()


def _packing(block: tuple[int, ...]) -> dict[str, Any]:
    return {"compression": "zlib", "complevel": 1, "shuffle": True, "chunksizes": block}


class _CubeWriter:
    def __init__(self, path: Path, paths: int, attributes: Mapping[str, Any]) -> None:
        self.path, self.paths, self.attributes = path, paths, attributes
        self.done = 0
        self.file: Any = None
        self.sums: dict[str, Array] = {}

    def add(self, block: xr.Dataset) -> None:
        size = block.sizes["scenario"]
        with _ONE_AT_A_TIME:
            self.file = self.file or self._start(block)
            for name, values in block.data_vars.variables.items():
                if "scenario" in values.dims:
                    self.file[name][self.done : self.done + size] = values.values
                elif str(name).startswith("mean_"):
                    self.sums[str(name)] = self.sums.get(str(name), 0) + size * values.values
        self.done += size

    def _start(self, block: xr.Dataset) -> Any:
        by_path = {str(name): one for name, one in block.items() if "scenario" in one.dims}
        frame = block.drop_vars(by_path).assign_coords(scenario=np.arange(self.paths, dtype="i4"))
        meaning = "path; 2k and 2k + 1 are an antithetic pair"
        frame.scenario.attrs.update(units="1", long_name=meaning)
        _write_in_place(self.path, frame, self.attributes)
        file = netCDF4.Dataset(self.path, "a")
        for dim in map(str, block.sizes):
            if dim not in file.dimensions:  # it has no coordinate
                file.createDimension(dim, block.sizes[dim])
        for name, values in by_path.items():
            dims = [str(dim) for dim in values.dims]
            packing = _packing(values.shape) if values.encoding.get("zlib") else {}
            stored = file.createVariable(name, "f4", dims, fill_value=False, **packing)
            stored.setncatts(values.attrs)
        return file

    def finish(self) -> None:
        if self.done != self.paths:
            raise ValueError(f"expected {self.paths} paths but got {self.done}")
        for name, total in self.sums.items():
            self.file[name][...] = total / self.paths

    def close(self) -> None:
        with _ONE_AT_A_TIME:  # after a failure, another thread may still be at work
            if self.file:
                self.file.close()

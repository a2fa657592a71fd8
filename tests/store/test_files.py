import numpy as np
import pytest
import xarray as xr

from pension.arrays import variable
from pension.errors import PensionError
from pension.store import netcdf


def block(values):
    return xr.Dataset(
        {
            "x": variable("scenario", np.array(values, float), "1", "x"),
            "mean_x": variable("", np.mean(values), "1", "mean of x"),
        }
    )


def test_a_cube_joins_its_blocks_and_opens_with_plain_xarray(tmp_path):
    path = tmp_path / "cube.nc"
    netcdf.write_cube(path, [block([1, 2, 3, 4]), block([10, 10])], 6, netcdf.provenance({}, {}))
    with xr.open_dataset(path) as cube:
        assert cube.x.values.tolist() == [1, 2, 3, 4, 10, 10]
        assert float(cube.mean_x) == 5
        assert (cube.x.units, cube.format_version) == ("1", 1)


def test_a_failed_write_leaves_the_earlier_file_and_no_other(tmp_path):
    path = tmp_path / "cube.nc"
    path.write_text("earlier")
    with pytest.raises(ValueError, match="expected 6 paths"):
        netcdf.write_cube(path, [block([1, 2])], 6, {})
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_damaged_and_newer_files_are_refused(tmp_path):
    path = tmp_path / "cube.nc"
    netcdf.write(path, block([1]), {"format_version": 99})
    with pytest.raises(PensionError, match="Upgrade pension"):
        netcdf.read(path)
    (cut := tmp_path / "cut.nc").write_bytes(path.read_bytes()[:500])
    with pytest.raises(PensionError, match=r"cut\.nc: it is missing or damaged"):
        netcdf.read(cut)

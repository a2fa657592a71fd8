import numpy as np
import pytest
import xarray as xr

from pension.arrays import variable
from pension.errors import PensionError
from pension.store import netcdf
from pension.store.files import versions, write_text
from tests.runs import files_limited_to


def block(values):
    return xr.Dataset(
        {
            "x": variable("scenario", np.array(values, float), "1", "x"),
            "mean_x": variable("", np.mean(values), "1", "mean of x"),
        }
    )


def write_cube(path, blocks, paths):
    with netcdf.writing_cube(path, paths, versions()) as add:
        for one in blocks:
            add(one)


def test_a_cube_joins_its_blocks_and_opens_with_plain_xarray(tmp_path):
    path = tmp_path / "cube.nc"
    write_cube(path, [block([1, 2, 3, 4]), block([10, 10])], 6)
    with xr.open_dataset(path) as cube:
        assert cube.x.values.tolist() == [1, 2, 3, 4, 10, 10]
        assert float(cube.mean_x) == 5
        assert (cube.x.units, cube.format_version) == ("1", 1)


def test_a_failed_write_leaves_the_earlier_file_and_no_other(tmp_path):
    path = tmp_path / "cube.nc"
    path.write_text("earlier")
    with pytest.raises(ValueError, match="expected 6 paths"):
        write_cube(path, [block([1, 2])], 6)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_damaged_and_newer_files_are_refused(tmp_path):
    path = tmp_path / "cube.nc"
    netcdf.write(path, block([1]), {"format_version": 99})
    with pytest.raises(PensionError, match="Upgrade pension"):
        netcdf.read(path)
    (cut := tmp_path / "cut.nc").write_bytes(path.read_bytes()[:500])
    with pytest.raises(PensionError, match=r"cut\.nc: it is missing or damaged"):
        netcdf.read(cut)


def years(paths):
    values = np.arange(paths * 12.0).reshape(paths, 12)
    return xr.Dataset({"x": variable("scenario year", values, "1", "x")})


def test_a_cube_keeps_a_short_last_block(tmp_path):
    write_cube(tmp_path / "cube.nc", [years(1000), years(1000), years(2)], 2002)
    with xr.open_dataset(tmp_path / "cube.nc") as cube:
        assert cube.x[-1].values.tolist() == list(range(12, 24))
        block = netcdf.Cube(tmp_path / "cube.nc").block(slice(2000, 2002))
        xr.testing.assert_equal(block, cube.isel(scenario=[-2, -1]).drop_vars("scenario"))


@pytest.mark.parametrize("room", [0, 5000, 100_000])
@pytest.mark.parametrize(
    "write",
    [
        lambda path: write_text(path, "x" * 200_000),
        lambda path: netcdf.write(path, years(4000), {}),
        lambda path: write_cube(path, [years(1000)] * 4, 4000),
    ],
)
def test_a_write_with_no_room_says_so_and_leaves_the_earlier_file(tmp_path, write, room):
    (path := tmp_path / "cube.nc").write_text("earlier")
    with files_limited_to(room), pytest.raises(PensionError, match=r"cube\.nc: there is no room"):
        write(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_another_error_is_not_blamed_on_the_disk(tmp_path):
    def blocks():
        yield years(1000)
        raise RuntimeError("a fault")

    with pytest.raises(RuntimeError, match="a fault"):
        write_cube(tmp_path / "cube.nc", blocks(), 2000)
    assert not list(tmp_path.iterdir())


def test_a_long_write_logs_its_progress(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("pension.blocks.monotonic", iter(range(0, 100, 10)).__next__)
    with caplog.at_level("INFO", "pension"):
        netcdf.write_cube(tmp_path / "cube.nc", lambda paths: years(1000), 5000, {})
    assert caplog.messages == [
        "writing cube.nc, 40% done, about 30 s left",
        "writing cube.nc, 80% done, about 10 s left",
    ]

"""A notebook keeps files open, and a crash in NetCDF's library would end it."""

import pickle

import numpy as np
import xarray as xr

from pension.arrays import variable
from pension.store import netcdf
from pension.store.files import versions
from tests.support import ROOT, run

NOTEBOOK = """\
from pathlib import Path
import xarray as xr
from pension.store import netcdf

path = Path("labelled.nc")
theirs = xr.open_dataset(path)
ours = netcdf.open_lazily(path)
for _ in range(3):
    block = netcdf.Cube(path).block(slice(0, 2))
    print(netcdf.read(path).case.values[1], float(block.x.sum()), float(ours.x.sum()))
print(float(theirs.x.sum()))
"""


def write_labelled(path):
    values = variable("scenario case", np.ones((2, 2)), "1", "x")
    netcdf.write(path, xr.Dataset({"x": values}, {"case": ["open", "closed"]}), versions())


def test_a_file_with_labels_is_read_while_others_have_it_open(tmp_path):
    write_labelled(tmp_path / "labelled.nc")
    (tmp_path / "notebook.py").write_text(NOTEBOOK)
    printed = run(tmp_path, module="notebook", pythonpath=ROOT)
    assert printed == "closed 4.0 4.0\n" * 3 + "4.0\n"


def test_an_open_cube_can_be_sent_to_a_worker(tmp_path):
    write_labelled(path := tmp_path / "labelled.nc")
    with netcdf.open_lazily(path) as cube, pickle.loads(pickle.dumps(cube)) as copy:
        assert copy.x.sum() == 4

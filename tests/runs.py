"""A small study that has been run, and the faults that tests put in its way."""

import os
import resource
import shutil
import tempfile
import time
from contextlib import chdir, contextmanager
from functools import cache
from pathlib import Path

from pension.api import run_study
from tests.support import ROOT, TINY_STUDY

# Three blocks, the last of them short.
STUDY = TINY_STUDY.replace("paths: 200, years: 30", "paths: 2200, years: 30")
STUDY_FILE = "config/studies/tiny.yaml"


def start_project(folder):
    (folder / STUDY_FILE).parent.mkdir(parents=True)
    (folder / STUDY_FILE).write_text(STUDY)
    return folder


@cache
def _finished():
    temporary = tempfile.TemporaryDirectory()
    with chdir(start_project(Path(temporary.name))):
        run_study("tiny")
    return temporary


def copy_finished_project(folder):
    return shutil.copytree(_finished().name, folder, dirs_exist_ok=True)


def has_expected_summary(folder, results="results"):
    expected = Path(_finished().name, "results/tiny/summary.csv").read_bytes()
    return Path(folder, results, "tiny/summary.csv").read_bytes() == expected


def partial_files(folder):
    return list(Path(folder).rglob("*.partial"))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def files_limited_to(size):
    """A write beyond this size fails as on a full disk, here and in child processes."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


CUT = "os.truncate(arguments[0], 50_000)"
_TRAP = """\
import os, sys, time

def trap(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith({file!r}):
        try:
            open("trapped", "x").close()
        except FileExistsError:
            return
        {action}

sys.addaudithook(trap)
"""


def trap_write(folder, file="outcomes.nc", action=f"{CUT}; time.sleep(600)"):
    """A PYTHONPATH under which the first job to write the file acts before that has its name.

    That job leaves the file `trapped` in its working directory.
    """
    (folder / "trap").mkdir()
    (folder / "trap/sitecustomize.py").write_text(_TRAP.format(file=file, action=action))
    return f"{folder / 'trap'}{os.pathsep}{ROOT}"

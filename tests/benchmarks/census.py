"""Valuing each member of a large census, beside reading its file."""

import contextlib
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from pension.api import load_plan
from pension.data.census.read import read_census
from pension.plan.census import CensusSettings
from tests.census import TODAY, invented_census, write_study

LIVES = 500_000


def processor_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def write(lives):
    invented_census(lives).to_csv("census.csv", index=False)
    write_study()


def measure():
    """Seconds to read the file, seconds to value the plan and each member, and the peak MB."""
    settings = CensusSettings.model_validate("census.csv")
    reading = processor_seconds(lambda: read_census([Path("census.csv")], settings, TODAY))
    plan = load_plan("plan")
    valuing = processor_seconds(lambda: (plan.value(), plan.value_members()))
    return reading, valuing, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def measured(lives):
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh,
    ):
        fresh.submit(write, lives).result()
        return fresh.submit(measure).result()


def rows():
    (_, tenth, _), (reading, valuing, megabytes) = measured(LIVES // 10), measured(LIVES)
    name = f"Valuing a census of {LIVES:,}"
    yield name, "Reading it", valuing, reading, f"{valuing / reading:.1f}× the time", "2×"
    yield name, "A tenth of it", valuing, tenth, f"{valuing / tenth:.1f}× the time", "10×"
    yield f"{name}, MB", "", megabytes, 0, "", "1,500"

"""Whole runs through Snakemake, each from nothing, in a scratch folder."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from tests.support import ROOT


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    gigabytes: float


@contextmanager
def project(study=None):
    """With the shipped studies, and perhaps one more named `bench`."""
    with tempfile.TemporaryDirectory() as outer:
        folder = Path(outer, "project")
        shutil.copytree(ROOT / "config", Path(folder, "config"))
        if study:
            Path(folder, "config/studies/bench.yaml").write_text(f"extends: us-2015\n{study}")
        yield folder


def timed(folder, *arguments, cores=2, processors=2, python=sys.executable):
    allowed = sorted(os.sched_getaffinity(0))[:processors]
    command = [python, "-P", "-m", "pension", "run", *arguments, "--cores", str(cores)]
    start = time.monotonic()
    subprocess.run(
        command,
        cwd=folder,
        check=True,
        capture_output=True,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )
    seconds, results = time.monotonic() - start, folder / "results"
    logs = " ".join(path.read_text() for path in results.glob("_cache/*/*/job.log"))
    memory = map(float, re.findall(r"at most (\d+) MB", logs))
    size = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
    return Run(seconds, max(memory, default=0), size / 1e9)


def one_study(study, **options):
    with project(study) as folder:
        return timed(folder, "results/bench/report.html", **options)


def run_rows():
    with project() as folder:
        yield "`example-search` from nothing", timed(folder, "results/example-search/report.html")


def scale_rows():
    cases = "inherit_cases: false\ncases: {a: {}, b: {fund: {funding: {amortization_share: 1}}}}"
    for paths in (100_000, 10_000_000):
        run = one_study(f"scenarios: {{paths: {paths}, years: 25}}\nkeep_paths: 2000\n{cases}")
        yield f"Two cases of `us-2015` over 25 years, {paths:,} paths of which 2,000 are kept", run

"""Whole runs through Snakemake, each from nothing, in a scratch folder."""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import yaml

from tests.support import ROOT, SHARED, shared_files


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    gigabytes: float


@contextmanager
def project(study=None):
    """With the shipped studies, and perhaps one more named `bench`."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "config", Path(folder, "config"))
        if study:
            Path(folder, "config/studies/bench.yaml").write_text(f"extends: us-2015\n{study}")
        yield Path(folder)


def timed(folder, *arguments, cores=2, processors=2):
    allowed = sorted(os.sched_getaffinity(0))[:processors]
    command = [sys.executable, "-m", "pension", "run", *arguments, "--cores", str(cores)]
    start = time.monotonic()
    subprocess.run(
        command,
        cwd=folder,
        check=True,
        capture_output=True,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )
    seconds, results = time.monotonic() - start, folder / "results"
    records = (path.read_text().splitlines() for path in results.glob("_cache/*/*/benchmark.tsv"))
    memory = [job["max_rss"] for lines in records for job in csv.DictReader(lines, delimiter="\t")]
    size = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
    return Run(seconds, max(float(mb) for mb in memory if mb != "NA"), size / 1e9)


def one_study(study, **options):
    with project(study) as folder:
        return timed(folder, "results/bench/report.html", **options)


def of_size(paths, **options):
    return one_study(f"scenarios: {{paths: {paths}}}", **options)


def ratio_rows():
    turns = [(of_size(20_000), of_size(20_000, cores=32)) for _ in range(3)]
    small, crowded = map(min, zip(*turns, strict=True))
    large, alone = of_size(200_000), of_size(200_000, cores=1, processors=1)
    for measure, against, ours, theirs, unit, reach in (
        ("200,000 paths, whole study, 2 cores", "1 core", large.seconds, alone.seconds, "", "1.7×"),
        ("The same", "20,000 paths", large.seconds, small.seconds, "time", "≤ 11×"),
        (
            "Its largest job, in MB",
            "20,000 paths",
            large.peak_mb,
            small.peak_mb,
            "memory",
            "≤ 1.5×",
        ),
        (
            "20,000 paths, `--cores 32`",
            "`--cores 2`",
            crowded.seconds,
            small.seconds,
            "time",
            "≤ 1.2×",
        ),
    ):
        ratio = f"{ours / theirs:.2f}× the {unit}" if unit else f"{theirs / ours:.2f}× faster"
        yield measure, against, ours, theirs, ratio, reach


def run_rows():
    with project() as folder:
        yield "`us-2015` from nothing", timed(folder, "results/us-2015/report.html")
    with project() as folder:
        yield "All default studies from nothing", timed(folder, cores=32)
        yield "Nothing to do", Run(min(timed(folder, cores=32) for _ in range(3)).seconds, 0, 0)
    yield "`us-2015` with 200 parameter draws", one_study("uncertainty: {draws: 200}")
    if SHARED.is_dir():
        with project() as folder:
            sources = {name: str(path) for name, path in shared_files().items()}
            (folder / "config/config.yaml").write_text(yaml.safe_dump({"sources": sources}))
            yield "`state-plans`, 114 plans", timed(folder, "results/state-plans/report.html")


def million_rows():
    yield "`us-2015` with 1,000,000 paths", of_size(1_000_000)

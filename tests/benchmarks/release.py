"""The present code beside the last release, each installed afresh and run in turn."""

import json
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from tests.benchmarks.workflows import timed
from tests.support import ROOT, SHARED, shared_sources

RELEASE = "f09606a"


@cache
def _scratch():
    return tempfile.TemporaryDirectory()


@cache
def install(commit):
    """Gives its Python."""
    folder = Path(_scratch().name, commit)
    (source := folder / "source").mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
    python, uv = folder / "venv/bin/python", [sys.executable, "-m", "uv", "--quiet"]
    subprocess.run([*uv, "venv", "--python", sys.executable, folder / "venv"], check=True)
    options = ["--python", python, "--compile-bytecode", "--constraint", "constraints.txt"]
    subprocess.run([*uv, "pip", "install", *options, "."], cwd=source, check=True)
    return python


@contextmanager
def project(python=None):
    """With that version's studies. By default they are the release's, so that both do the same."""
    python = python or install(RELEASE)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [python, "-P", "-m", "pension", "init", folder], capture_output=True, check=True
        )
        yield Path(folder)


def edited(python, paths=5000):
    """Seconds from an edit of one case of `example-plan` to its report."""
    with project() as folder:
        study, runs = folder / "config/studies/example-plan.yaml", []
        text = study.read_text().replace("paths: 5000", f"paths: {paths}")
        assert "statutory_rate: 0.14" in text
        assert f"paths: {paths}" in text
        for rate in (0.14, 0.15, 0.16, 0.17):
            study.write_text(text.replace("statutory_rate: 0.14", f"statutory_rate: {rate}"))
            runs.append(timed(folder, "results/example-plan/report.html", python=python))
        return min(runs[1:]).seconds


def from_nothing(study):
    def seconds(python):
        with project() as folder:
            return timed(folder, f"results/{study}/report.html", python=python).seconds

    return seconds


def everything(python, studies_of=None):
    """The run of all default studies, and the seconds of one with nothing to do."""
    with project(studies_of) as folder:
        run = timed(folder, python=python, cores=32)
        return run, min(timed(folder, python=python, cores=32) for _ in range(3)).seconds


def state_plans(python, more=""):
    """That version's study, on the publishers' files."""
    with project(python) as folder:
        study = folder / "config/studies/state-plans.yaml"
        study.write_text(study.read_text() + more)
        sources = {n: e | {"file": str(ROOT / e["file"])} for n, e in shared_sources().items()}
        (folder / "config/config.yaml").write_text(json.dumps({"sources": sources}))
        return timed(folder, "results/state-plans/report.html", python=python)


def faster(name, ours, theirs, aim=""):
    return name, "The release", ours, theirs, f"{theirs / ours:.1f}× faster", aim


def rows():
    both = [install(commit) for commit in ("HEAD", RELEASE)]
    yield faster("One case of `example-plan` edited", *map(edited, both), "2×")
    yield faster("`us-2015` from nothing", *map(from_nothing("us-2015"), both), "1.5×")
    yield faster("`dutch` from nothing", *map(from_nothing("dutch"), both), "1.5×")
    (ours, idle), (theirs, was_idle) = map(everything, both)
    yield faster("The release's default studies from nothing", ours.seconds, theirs.seconds, "1.5×")
    yield faster("Nothing to do", idle, was_idle)
    ours, _ = everything(both[0], studies_of=both[0])
    yield faster("All of today's default studies", ours.seconds, theirs.seconds, "1×")
    size = ours.gigabytes, theirs.gigabytes
    yield "Their files, in GB", "The release", *size, f"{size[0] / size[1]:.0%}", "≤ 100%"
    if SHARED.is_dir():
        ours, theirs = state_plans(both[0], "local_plans: true\n"), state_plans(both[1]).seconds
        measure, ratio = "`state-plans` with all local plans", ours.seconds / theirs
        yield measure, "The release's", ours.seconds, theirs, f"{ratio:.1f}× the time", "≤ 3×"
        yield "Its largest job, in MB", "", ours.peak_mb, 0, "", "1,500"

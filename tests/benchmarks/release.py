"""The present code beside the first release, each installed afresh and run in turn."""

import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.workflows import timed
from tests.support import ROOT

RELEASE = "08c7822"


def install(commit, folder):
    """Gives its Python."""
    (source := folder / "source").mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
    python, uv = folder / "venv/bin/python", [sys.executable, "-m", "uv", "--quiet"]
    subprocess.run([*uv, "venv", "--python", sys.executable, folder / "venv"], check=True)
    options = ["--python", python, "--compile-bytecode", "--constraint", "constraints.txt"]
    subprocess.run([*uv, "pip", "install", *options, "."], cwd=source, check=True)
    return python


@contextmanager
def project(python):
    """With that version's own studies."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [python, "-P", "-m", "pension", "init", folder], capture_output=True, check=True
        )
        yield Path(folder)


def edited(python):
    with project(python) as folder:
        study, runs = folder / "config/studies/example-plan.yaml", []
        text = study.read_text()
        assert "statutory_rate: 0.14" in text
        for rate in (0.14, 0.15, 0.16, 0.17):
            study.write_text(text.replace("statutory_rate: 0.14", f"statutory_rate: {rate}"))
            runs.append(timed(folder, "results/example-plan/report.html", python=python))
        return min(runs[1:]).seconds


def from_nothing(study):
    def seconds(python):
        with project(python) as folder:
            return timed(folder, f"results/{study}/report.html", python=python).seconds

    return seconds


def everything(python):
    """The run, the seconds to each study's report, and those of a run with nothing to do."""
    with project(python) as folder:
        (start := folder / "start").touch()
        run = timed(folder, python=python, cores=32)
        reports = folder.glob("results/*/report.html")
        done = {path.parent.name: path.stat().st_mtime - start.stat().st_mtime for path in reports}
        return run, done, min(timed(folder, python=python, cores=32) for _ in range(3)).seconds


def rows():
    def faster(name, ours, theirs, aim=""):
        return name, "The release", ours, theirs, f"{theirs / ours:.1f}× faster", aim

    with tempfile.TemporaryDirectory() as folder:
        both = [install(commit, Path(folder, commit)) for commit in ("HEAD", RELEASE)]
        yield faster("One case of `example-plan` edited", *map(edited, both), "2.5×")
        yield faster("`us-2015` from nothing", *map(from_nothing("us-2015"), both), "2×")
        yield faster("`dutch` from nothing", *map(from_nothing("dutch"), both), "3×")
        (ours, done, idle), (theirs, _, was_idle) = map(everything, both)
        yield faster("All default studies from nothing", ours.seconds, theirs.seconds, "2×")
        size = ours.gigabytes, theirs.gigabytes
        yield "Their files, in GB", "The release", *size, f"{size[0] / size[1]:.0%}", "≤ 50%"
        first = done["us-today"], theirs.seconds
        share = f"{first[0] / first[1]:.0%}"
        yield (
            "The report of `us-today` among them",
            "The release's whole run",
            *first,
            share,
            "≤ 10%",
        )
        yield faster("Nothing to do", idle, was_idle)

"""`make test-slurm`. This file's name keeps it out of the default tests, since it needs root."""

import json
import re
import subprocess
import sys
from collections import Counter

import pytest

from tests.runs import (
    CUT,
    STUDY,
    STUDY_FILE,
    copy_finished_project,
    has_expected_summary,
    partial_files,
    start_project,
    trap_write,
    wait_until,
)
from tests.support import ROOT, run

# The test cluster has no accounting database.
SLURM = ["--workflow-profile", "slurm", "--slurm-no-account", "--slurm-status-command", "squeue"]
SLURM += ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]
SIMULATE = "db_fund_simulate"

# It notes where a study's file is opened.
WATCH = """
import os, sys

def watch(event, arguments):
    if event == "open" and "config/studies/" in str(arguments[0]):
        os.makedirs("read on " + os.environ.get("SLURMD_NODENAME", "login"), exist_ok=True)

sys.addaudithook(watch)
"""


def squeue(*options):
    return subprocess.check_output(["squeue", "--noheader", *options], text=True).splitlines()


@pytest.fixture
def submitted():
    """Gives the rule or name, cores, memory and state of each SLURM job of this test, in order."""
    before = len(squeue("--states=all"))

    def jobs():
        rows = [row.split("|") for row in squeue("--states=all", "-Si", "-o%k|%j|%c|%m|%T")]
        return [
            (
                re.sub("^rule_|_wildcards.*", "", comment) if "_" in comment else name,
                int(cores),
                memory,
                state,
            )
            for comment, name, cores, memory, state in rows[before:]
        ]

    return jobs


def pension(folder, *arguments, pythonpath=ROOT, ok=True):
    return run(folder, "run", *arguments, pythonpath=pythonpath, module="pension", ok=ok)


def test_a_study_has_the_same_summary_though_a_job_is_killed(tmp_path, submitted):
    folder = start_project(tmp_path / "project")
    pension(folder, *SLURM, pythonpath=trap_write(folder, action=f"{CUT}; os.kill(os.getpid(), 9)"))
    assert has_expected_summary(folder)
    assert not partial_files(folder)
    jobs = submitted()
    rules = Counter(rule for rule, *_ in jobs)
    assert rules == {"scenarios": 1, SIMULATE: 3, "db_fund_summarise": 1}
    first, second, retry = (int(mb[:-1]) for rule, _, mb, _ in jobs if rule == SIMULATE)
    assert retry == 2 * first == 2 * second
    assert len(set(squeue("--states=all", "-Si", "-o%N")[-len(jobs) :])) > 1, "it ran on one node"
    assert "Nothing to be done" in pension(folder)


def test_a_node_reads_no_study(tmp_path, submitted):
    folder = copy_finished_project(tmp_path)
    next(folder.glob("results/_cache/db_fund_simulate/*/record.json")).unlink()
    (folder / "watch").mkdir()
    (folder / "watch/sitecustomize.py").write_text(WATCH)
    pension(folder, *SLURM, pythonpath=f"{folder / 'watch'}:{ROOT}")
    assert [rule for rule, *_ in submitted()] == [SIMULATE, "db_fund_summarise"]
    assert {path.name for path in folder.glob("read on *")} == {"read on login"}


def test_from_a_checkout_big_jobs_get_more_cores_than_the_login_node_has(tmp_path, submitted):
    folder = copy_finished_project(tmp_path)
    (folder / STUDY_FILE).write_text(STUDY.replace("2200, years: 30", "200000, years: 30"))
    checkout = ["--snakefile", ROOT / "Snakefile", "--until", "scenarios"]
    subprocess.run(
        ["taskset", "--cpu-list", "0", sys.executable, "-m", "snakemake", *SLURM, *checkout],
        cwd=folder,
        check=True,
    )
    assert [(rule, cores) for rule, cores, *_ in submitted()] == [("scenarios", 4)]


def test_a_problem_that_memory_cannot_mend_is_told_and_not_worked_on_again(tmp_path, submitted):
    folder = copy_finished_project(tmp_path)
    (maker := next(folder.glob("results/_cache/db_fund_simulate/*"))).joinpath(
        "record.json"
    ).unlink()
    dask = json.dumps({"dask": {"slurm": {"workers": 1, "partition": "absent"}}})
    (folder / "config/config.yaml").write_text(dask)
    printed = pension(folder, *SLURM, ok=False)
    assert "Error: dask.slurm: SLURM refused a worker" in printed
    assert "partition" in (maker / "job.log").read_text()
    assert "Simulating" not in (maker / "job.log").read_text()
    assert {(rule, state) for rule, *_, state in submitted()} == {(SIMULATE, "FAILED")}


@pytest.mark.parametrize("executor", [[], SLURM], ids=["local jobs", "SLURM jobs"])
def test_workers_from_dask_jobqueue_give_the_same_summary(tmp_path, submitted, executor):
    folder = start_project(tmp_path / "my project")
    dask = json.dumps({"dask": {"slurm": {"workers": 2, "interface": "lo"}}})
    (folder / "config/config.yaml").write_text(dask)
    pension(folder, *executor)
    assert has_expected_summary(folder)
    assert [name for name, *_ in submitted()].count("pension-worker") == 4 * 2
    assert len(list(folder.glob("results/_cache/*/*/workers.log"))) == 4
    wait_until(lambda: not squeue())


@pytest.fixture
def small_disk(tmp_path):
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", tmp_path], check=True)
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.parametrize("written", ["outcomes.nc", "record.json"])
def test_a_disk_that_really_fills_is_explained_and_the_next_run_finishes(small_disk, written):
    folder = copy_finished_project(small_disk)
    pension(folder)  # which saves the copied records again, so that a job's is the next one written
    next(folder.glob("results/_cache/db_fund_simulate/*/record.json")).unlink()
    fill = trap_write(folder, written, "os.system('cat /dev/zero >filler 2>&-')")
    assert "No space left" in pension(folder, pythonpath=fill, ok=False)
    subprocess.run("cat /dev/zero >>filler", shell=True, cwd=folder, capture_output=True)
    assert re.search("No space left|its disk has", pension(folder, ok=False))
    (folder / "filler").unlink()
    pension(folder)
    assert has_expected_summary(folder)
    assert not partial_files(folder)

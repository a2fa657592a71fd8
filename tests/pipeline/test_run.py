"""Stale and damaged files, and runs that meet, without Snakemake."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pension import cli
from pension.api import open_results, run_study
from pension.errors import PensionError
from pension.pipeline.execute import carry_out
from pension.pipeline.lock import lock_results
from pension.pipeline.record import read_record
from pension.pipeline.run import Run
from pension.store import netcdf
from pension.store.files import sha256
from pension.workflow import whole_graph
from tests.runs import STUDY, STUDY_FILE, partial_files, trap_write, wait_until
from tests.support import SNAPSHOT

pytestmark = pytest.mark.usefixtures("finished")


SIMULATE, SUMMARISE = "db_fund_simulate", "db_fund_summarise"


def first(rule):
    return next(job for job in whole_graph({}).jobs.values() if job.rule == rule)


def begin(**config):
    """The rules that a new run orders, but for the index, which `run_study` does not write."""
    graph, said = whole_graph(config), []
    with Run(graph, said.append) as run:
        run.begin([])
    orders = {job: job.folder / "order.json" for job in graph.jobs.values()}
    return [job.rule for job, order in orders.items() if order.stat().st_mtime > 1][:-1], said


def flip_a_bit(path):
    before, content = path.stat(), bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_a_job_is_stale_when_its_file_is_replaced_by_an_older_one_or_an_output_is_gone():
    own, sources = Path("cpi.csv"), {"cpi": "cpi.csv"}
    own.write_text(original := (SNAPSHOT / "cpi.csv").read_text())
    graph = whole_graph({"sources": sources})
    job = next(job for job in graph.jobs.values() if own in job.given.values())

    def is_stale():
        return "clean" in begin(sources=sources)[0]

    assert is_stale()
    Run(graph).here([job])
    assert not is_stale()
    own.write_text(original.replace("1", "2"))
    os.utime(own, (0, 0))
    assert is_stale()
    own.write_text(original)
    assert not is_stale()
    job.outputs["table"].unlink()
    assert is_stale()


@pytest.mark.parametrize("damage", [flip_a_bit, lambda path: os.truncate(path, 100_000)])
def test_a_damaged_cube_is_named_and_flagged(damage):
    assert begin() == ([], [])
    damage(cube := first("scenarios").outputs["real_world"])
    flagged, (message,) = begin()
    assert flagged == ["scenarios"]
    assert message.startswith(f"{cube} is damaged")


def test_planning_reads_a_touched_cube_once_and_the_others_never(monkeypatch):
    begin()
    (cube := first("scenarios").outputs["real_world"]).touch()
    read = []
    monkeypatch.setattr("pension.pipeline.record.sha256", lambda p: read.append(p) or sha256(p))
    assert begin() == begin() == ([], [])
    assert read == [cube]


def test_damage_that_leaves_no_trace_is_found_by_the_job_that_reads_it():
    maker = first("scenarios")
    flip_a_bit(maker.outputs["real_world"])
    (maker.folder / "record.json").touch()
    assert begin() == ([], [])
    with pytest.raises(PensionError, match=f"{maker.outputs['real_world']}: it is damaged"):
        carry_out(first(SIMULATE).folder, "a run")
    assert begin()[0] == ["scenarios", SIMULATE]


def test_a_job_is_stale_if_its_input_was_made_anew_whatever_the_time_stamps():
    maker = first(SIMULATE)
    record = read_record(maker.folder)
    record.written["risk.csv"] = "that of another version"
    record.save(maker.folder)
    assert begin()[0] == [SUMMARISE]


def test_provenance_has_the_inputs_checksums():
    job = first("calibrate")
    recorded = json.loads(netcdf.read(job.outputs["calibration"]).input_sha256)
    assert recorded == {name: sha256(path) for name, path in job.inputs.items()}


def test_a_job_refuses_to_run_other_code_than_was_planned(monkeypatch):
    monkeypatch.setattr("pension.pipeline.execute.code_hash", lambda *modules: "after an edit")
    with pytest.raises(PensionError, match="not those that the run was planned with"):
        carry_out(first("calibrate").folder, "a run")


def test_results_dated_in_the_future_are_older_than_a_new_order():
    job = first(SUMMARISE)
    for path in (*job.outputs.values(), job.folder / "record.json"):
        os.utime(path, (2**32, 2**32))
    Path(STUDY_FILE).write_text(f"{STUDY}title: Another")
    assert begin() == ([SUMMARISE], [])
    assert job.outputs["summary"].stat().st_mtime < (job.folder / "order.json").stat().st_mtime


def test_a_run_from_another_folder_is_refused_the_same_results(finished, monkeypatch):
    monkeypatch.setattr("pension.pipeline.lock.RUN_WAIT_SECONDS", 0)
    with Run(whole_graph({})) as running:
        running.begin([])
        Path("elsewhere").mkdir()
        monkeypatch.chdir("elsewhere")
        with pytest.raises(PensionError, match="another run is using this folder"):
            run_study("us-2015", config={"results_dir": str(finished / "results")})
        assert cli.main(["prune", "--config", "results_dir=../results"]) == 1


def test_run_study_redoes_only_what_is_out_of_date():
    def written():
        return {path: path.stat().st_mtime_ns for path in Path("results").rglob("*.nc")}

    before = written()
    (job := first(SIMULATE)).outputs["risk"].unlink()
    run_study("tiny")
    assert {path.parent for path, at in written().items() if at != before[path]} == {job.folder}


def test_a_failed_run_study_gives_the_folder_back():
    Path("results/tiny/report.html").unlink()
    with pytest.raises(PensionError, match="job_memory_gb") as kept_by_a_notebook:
        run_study("tiny", config={"limits": {"job_memory_gb": 0.01}})
    lock_results(Path("results"), wait=False).release()
    assert kept_by_a_notebook.traceback


def test_a_job_that_outlives_its_run_is_stopped_by_the_next(finished):
    Path("results/_cache/killed.run").write_text("null")
    job = first(SIMULATE)
    files = [*job.inputs.values(), *job.outputs.values(), job.folder / "record.json"]
    command = [sys.executable, "-m", "pension.pipeline.job_client", "1", *files]
    environment = {"PYTHONPATH": trap_write(finished), "PENSION_RUN": "killed"}
    orphan = subprocess.Popen(command, env=os.environ | environment)
    try:
        wait_until(Path("trapped").exists)
        assert partial_files(finished)
        assert begin()[0] == [SIMULATE]
        assert orphan.wait(60) == 1
    finally:
        orphan.kill()
    assert not partial_files(finished)


def test_prune_keeps_what_the_settings_or_any_results_need(capsys):
    def folders():
        return set(Path("results/_cache").glob("*/*"))

    before = folders()
    Path(STUDY_FILE).write_text(STUDY.replace("equity_weight: 1", "equity_weight: 0"))
    assert cli.main(["prune"]) == 0
    assert folders() == before, "the results on disk still come from them"

    run_study("tiny")
    both = folders()
    assert cli.main(["prune", "--dry-run"]) == 0
    assert folders() == both
    assert cli.main(["prune"]) == 0
    assert [path.parent.name for path in both - folders()] == [SIMULATE]
    assert "in 1 folders" in capsys.readouterr().out.splitlines()[-1]
    assert begin() == ([], [])
    open_results("results/tiny").outcomes("stocks").close()

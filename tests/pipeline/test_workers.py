"""Workers that stay from job to job, and the work that jobs share in them."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from pension.api import run_study
from pension.pipeline import job_client
from pension.pipeline.fork_server import ForkServer
from pension.pipeline.job import RECORD, RUN_VARIABLE, record_of
from pension.pipeline.run import Run
from pension.pipeline.task import Task
from pension.workflow import whole_graph
from tests.runs import STUDY, wait_until

pytestmark = pytest.mark.usefixtures("finished")


def test_work_is_shared_only_on_the_same_inputs_and_settings():
    task = Task({}, {"a": Path("a.nc"), "b": Path("b.nc")}, {}, {"a": "1", "b": "2"})
    first = task.shared("kind", object, ["a"], 30)
    task.checksums["b"] = "not read"
    assert task.shared("kind", object, ["a"], 30) is first
    assert (second := task.shared("kind", object, ["a"], 31)) is not first
    task.checksums["a"] = "other bytes"
    assert task.shared("kind", object, ["a"], 31) is not second


@pytest.mark.parametrize(
    "change",
    [
        "valuation: {final_liabilities: actuarial}",
        "fund: {assumptions: {discount_rate: 0.05}}",
        "fund: {membership: {population_year: 2015}}",
    ],
)
def test_a_study_has_the_same_figures_after_a_similar_one_as_alone(change):
    Path("config/studies/other.yaml").write_text(f"{STUDY}{change}\n")
    alone = run_study("other", config={"results_dir": "alone"}).summary()
    graph = whole_graph({"results_dir": "together", "studies": ["tiny", "other"]})
    Run(graph).here([graph.jobs["db_fund_summarise", name] for name in ("tiny", "other")])
    together = {
        name: Path("together", name, "summary.csv").read_text() for name in ("tiny", "other")
    }
    assert len(alone) > 1000
    assert together["other"] == Path("alone/other/summary.csv").read_text() != together["tiny"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")
def test_a_worker_stays_until_a_job_fails_or_none_comes(monkeypatch):
    def do(job, files):
        client = [sys.executable, "-P", "-S", job_client.__file__, "1"]
        return subprocess.run(
            [*client, *files, job.folder / RECORD], capture_output=True, text=True
        )

    def workers():
        return [one.pid for one in server.children() if one.status() != psutil.STATUS_ZOMBIE]

    monkeypatch.setenv(RUN_VARIABLE, "mine")
    graph, before = whole_graph({}), set(psutil.Process().children())
    job = graph.jobs["db_fund_summarise", "tiny"]
    with closing(ForkServer()), Run(graph) as run:
        (server,) = set(psutil.Process().children()) - before
        run.begin([job], "mine")
        assert "Done in" in do(job, job.inputs.values()).stderr
        (first,) = workers()
        assert do(job, job.inputs.values()).stderr.count("Done in") == 1
        assert workers() == [first]

        failed = do(job, [])
        assert (failed.returncode, "must name" in failed.stderr) == (1, True)
        (job.folder / "problem.txt").unlink()
        assert do(job, job.inputs.values()).returncode == 0
        assert record_of(job)
        assert first not in workers()
        wait_until(lambda: not workers())
    assert not server.is_running()

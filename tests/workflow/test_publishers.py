"""From a publisher on loopback to a report."""

import re

import pytest

from pension.api import open_results
from tests.server import Reply
from tests.support import ROOT, SHARED, needs_shared, project, run, shared_files


def docs_example():
    page = (ROOT / "docs/reference/data.md").read_text("utf-8")
    return re.search(r"```yaml\n(# config/studies/us-2019.yaml\n.*?)```", page, re.DOTALL)[1]


@needs_shared
def test_the_documented_later_study_runs_on_downloads_which_then_stay_put(server, tmp_path):
    later = {
        "wages": SHARED / "markets/derived/A034RC_quarterly.csv",
        "plans": SHARED / "plans/ppd-data-latest_2021-10-18.csv",
    }
    for name, path in (shared_files() | later).items():
        server.serve(project().sources[name].filename, Reply(path.read_bytes()))
    for served, held in ((2019, 2019), (2025, 2024)):
        body = (SHARED / f"people/nc-est{held}-agesex-res.csv").read_bytes()
        server.serve(f"nc-est{served}-agesex-res.csv", Reply(body))
    (tmp_path / "config/studies").mkdir(parents=True)
    smaller = "scenarios: {paths: 200}\ninherit_cases: false\ncases: {base: {}}\n"
    (tmp_path / "config/studies/us-2019.yaml").write_text(docs_example() + smaller)
    config = ["--config", "data=publishers", f"mirror={server.url}"]

    def pension(command, ok=True):
        return run(tmp_path, command, *config, module="pension", ok=ok)

    good = server.replies["CPIAUCNS.csv"]
    server.serve("CPIAUCNS.csv", Reply(status=404))
    assert "save it as data/raw/CPIAUCNS.csv" in pension("run", ok=False)
    server.serve("CPIAUCNS.csv", *good)
    pension("run")

    summary = open_results(tmp_path / "results/us-2019").summary().set_index("metric").value
    assert summary["initial_accrued_liability"] == pytest.approx(5516.431, abs=0.001)
    page = (tmp_path / "results/us-2019/report.html").read_text("utf-8")
    assert "the survey of 2019Q1" in page
    assert f"from {server.url}/CPIAUCNS.csv" in page
    assert "Stand-in" not in page

    assert pension("refresh").count("unchanged") == 11
    server.requests.clear()
    assert "Nothing to be done" in pension("run")
    assert not server.requests

import json
import os
from pathlib import Path

import grimp
import pytest

from pension.config.load_project import read_project
from pension.errors import PensionError
from pension.pipeline.fingerprint import source_files
from pension.pipeline.plan import plan_workflow
from pension.pipeline.run import run_order
from pension.shipped_files import PACKAGE
from tests.support import SNAPSHOT


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def manifest(plan, study):
    return plan.graph.jobs["summarise", study].settings["manifest"]


def test_studies_with_the_same_economy_share_scenarios_and_equal_cases():
    plan = plan_workflow({}, [])
    us, transitions, longer = (
        manifest(plan, s) for s in ("us-2015", "transitions", "us-2015-100y")
    )
    assert us["scenarios"] == transitions["scenarios"] != longer["scenarios"]
    assert us["calibration"] == longer["calibration"]
    assert us["cases"]["0"] == transitions["cases"]["0"]


def test_a_study_without_its_data_is_left_out_or_refused_but_never_run_on_other_data():
    assert "us-2015-irp-0" in plan_workflow({}, []).without_data
    assert not plan_workflow({"data": "publishers"}, []).without_data
    with pytest.raises(PensionError, match=r"needs real_yield_5.*data=publishers"):
        plan_workflow({}, ["--cores", "2", "results/us-2015-irp-0/report.html"])


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ({"date": "publishers"}, "Did you mean 'data'"),
        ({"data": "publisher"}, "'snapshot' or 'publishers'"),
        ({"studies": "us-2016"}, "Did you mean 'us-201"),
        ({"sources": {"cpl": "x.csv"}}, "Did you mean 'cpi'"),
        ({"sources": {"cpi": "x.csv"}}, "sources.cpi: x.csv: there is no such file"),
        ({"sources": {"cpi": {"unit": "percent"}}}, "applies to rates"),
        ({"results_dir": "a{b}"}, "no braces"),
    ],
)
def test_faults_in_the_config_are_refused(config, expected):
    with pytest.raises(PensionError, match=expected):
        plan_workflow(config, [])


def test_the_command_line_wins_over_config_files():
    Path("config").mkdir()
    Path("config/config.yaml").write_text("results_dir: a\nraw_dir: b\nsources: {cpi: c.csv}")
    Path("config/sources.yaml").write_text("cpi: {url: 'https://example.org/c.csv'}")
    project = read_project({"results_dir": 2026})
    assert (project.results_dir, project.raw_dir) == ("2026", "b")
    cpi = project.sources["cpi"]
    assert (cpi.file, cpi.url, cpi.kind) == ("c.csv", "https://example.org/c.csv", "level")


def test_a_job_is_stale_when_its_file_is_replaced_by_an_older_one_or_an_output_is_gone():
    own = Path("cpi.csv")
    own.write_bytes((SNAPSHOT / "cpi.csv").read_bytes())
    jobs = plan_workflow({"sources": {"cpi": "cpi.csv"}}, []).graph.jobs
    job = next(job for (_, key), job in jobs.items() if key.startswith("cpi-"))

    def is_stale():
        job.flag_if_stale()
        return job.stale_flag.stat().st_mtime > 1

    assert is_stale()
    run_order(job.order())
    assert not is_stale()
    assert json.loads((job.folder / "recipe.json").read_text())["stage"] == "clean"
    original = own.read_text()
    own.write_text(original.replace("29.01", "29.02"))
    os.utime(own, (0, 0))
    assert is_stale()
    own.write_text(original)
    assert not is_stale()
    job.outputs["table"].unlink()
    assert is_stale()


@pytest.mark.parametrize("stage", plan_workflow({"data": "publishers"}, []).graph.stages)
def test_a_stages_fingerprint_covers_exactly_the_modules_that_it_imports(stage):
    module = f"pension.stages.{stage}"
    graph = grimp.build_graph("pension", cache_dir=None)
    imported = graph.find_upstream_modules(module) | {module}
    hashed = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for path in source_files(module)
        if path.suffix == ".py" and path.name != "__init__.py"
    }
    assert hashed == {name for name in imported if not graph.find_children(name)}


def test_the_reports_fingerprint_covers_its_templates():
    assert PACKAGE / "report/templates/style.css" in source_files("pension.stages.report")

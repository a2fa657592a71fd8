import shutil
from functools import cache
from pathlib import Path

import grimp
import pytest

from pension.config.load_project import read_project
from pension.errors import PensionError
from pension.pipeline.fingerprint import source_files
from pension.shipped_files import PACKAGE
from pension.studies import SHIPPED_STUDIES
from pension.workflow import whole_graph

STEPS = sorted({job.step.module for job in whole_graph({"data": "publishers"}).jobs.values()})


@cache
def import_graph():
    return grimp.build_graph("pension", cache_dir=None)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def manifest(graph, study):
    return graph.jobs["db_fund_summarise", study].settings["manifest"]


def test_studies_with_the_same_economy_share_scenarios_and_equal_cases():
    shutil.copytree(SHIPPED_STUDIES, "config/studies")
    Path("config/studies/mine.yaml").write_text("extends: transitions")  # which keeps all paths
    graph = whole_graph({})
    us, transitions, longer = (manifest(graph, s) for s in ("us-2015", "mine", "us-2015-100y"))
    assert us["scenarios"] == transitions["scenarios"] != longer["scenarios"]
    assert us["calibration"] == longer["calibration"]
    assert us["cases"]["0"] == transitions["cases"]["0"]


def test_studies_that_differ_only_in_their_baseline_share_no_draws():
    Path("config/studies").mkdir(parents=True)
    cases = ["a: {}", "b: {fund: {equity_weight: 0}}"]
    for name, order in (("ab", cases), ("ba", cases[::-1])):
        study = f"uncertainty: {{draws: 20}}\ncases: {{{', '.join(order)}}}"
        Path(f"config/studies/{name}.yaml").write_text(study)
    rules = [rule for rule, _ in whole_graph({}).jobs]
    assert (rules.count("db_fund_simulate"), rules.count("db_fund_parameter_draws")) == (2, 2)


def test_a_study_without_its_data_is_left_out_or_refused_but_never_run_on_other_data():
    report = Path("results/us-2015-irp-0/report.html")
    assert report not in whole_graph({}).makers
    assert not whole_graph({"data": "publishers"}).jobs["index", "index"].settings["skipped"]
    with pytest.raises(PensionError, match=r"needs real_yield_5.*data=publishers"):
        whole_graph({}, [report.resolve()])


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
        ({"dask": {}}, "give either this or dask.slurm"),
        ({"dask": {"scheduler": "a:1", "slurm": {"workers": 1}}}, "not both"),
        ({"dask": {"scheduler": "node1"}}, "dask.scheduler: write the scheduler's host and port"),
        ({"dask": {"slurm": {"workers": 1, "account": "a\nb"}}}, "account: use only letters"),
        ({"dask": {"slurm": {"worker": 1}}}, "Did you mean 'workers'"),
        ({"limits": {"disk_gb": 0}}, "limits.disk_gb"),
    ],
)
def test_faults_in_the_config_are_refused(config, expected):
    with pytest.raises(PensionError, match=expected):
        whole_graph(config)


def test_where_and_within_what_limits_a_job_runs_is_no_part_of_its_recipe():
    def recipes(**config):
        jobs = whole_graph({"data": "publishers"} | config).jobs
        return {name: job.recipe for name, job in jobs.items()}

    assert recipes(dask={"scheduler": "127.0.0.1:1"}, limits={"disk_gb": 1}) == recipes()


def test_the_command_line_wins_over_config_files():
    Path("config").mkdir()
    Path("config/config.yaml").write_text("results_dir: a\nraw_dir: b\nsources: {cpi: c.csv}")
    Path("config/sources.yaml").write_text("cpi: {url: 'https://example.org/c.csv'}")
    project = read_project({"results_dir": 2026})
    assert (project.results_dir, project.raw_dir) == ("2026", "b")
    cpi = project.sources["cpi"]
    assert (cpi.file, cpi.url, cpi.kind) == ("c.csv", "https://example.org/c.csv", "level")


@pytest.mark.parametrize("module", STEPS)
def test_a_steps_fingerprint_covers_exactly_the_modules_that_it_imports(module):
    graph = import_graph()
    imported = graph.find_upstream_modules(module) | {module}
    hashed = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for path in source_files(module)
        if path.suffix == ".py" and path.name != "__init__.py"
    }
    assert hashed == {name for name in imported if not graph.find_children(name)}


def test_the_reports_fingerprint_covers_its_templates():
    assert PACKAGE / "report/templates/style.css" in source_files(
        "pension.models.db_fund.steps.report"
    )

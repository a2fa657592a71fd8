import re
import shutil
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from pathlib import Path

import grimp
import pytest

from pension.config.project import read_project
from pension.errors import PensionError
from pension.pipeline.fingerprint import source_files
from pension.shipped_files import PACKAGE
from pension.studies import SHIPPED_STUDIES
from pension.workflow import plan_targets, whole_graph
from tests.support import ROOT, TINY_STUDY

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
        plan_targets({}, [str(report)])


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
        return [job.recipe for job in jobs.values() if job.is_cached or job.rule == "download"]

    assert recipes(dask={"scheduler": "127.0.0.1:1"}, limits={"disk_gb": 1}) == recipes()


def test_only_the_studies_that_are_asked_for_are_read():
    Path("config/studies").mkdir(parents=True)
    Path("config/studies/a.yaml").write_text(f"{TINY_STUDY}compare_with: [b]")
    Path("config/studies/b.yaml").write_text(TINY_STUDY)
    Path("config/studies/broken.yaml").write_text("cases: [")
    for config, target in (({}, "results/a/report.html"), ({"studies": "a"}, "all")):
        graph, _ = plan_targets(config, [target])
        assert {key for rule, key in graph.jobs if rule == "db_fund_summarise"} == {"a", "b"}
    with pytest.raises(PensionError, match=r"broken\.yaml"):
        plan_targets({}, ["all"])


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("results/hesse/reprot.html", "Did you mean 'results/hesse/report.html'"),
        ("results/hese/report.html", "Did you mean 'hesse'"),
        ("hesse", "name its report: pension run results/hesse/report.html"),
    ],
)
def test_a_mistaken_target_gets_a_hint(target, message):
    with pytest.raises(PensionError, match=message):
        plan_targets({}, [target])


def test_every_library_that_is_imported_is_declared():
    def plain(name):
        return re.match(r"[\w.-]+", name)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert all(">=" in line for line in project["dependencies"])
    declared, providers = set(map(plain, project["dependencies"])), packages_distributions()
    graph = grimp.build_graph("pension", include_external_packages=True, cache_dir=None)
    imported = {name for name in graph.modules if not name.startswith("pension")}
    imported -= sys.stdlib_module_names
    assert "numpy" in imported
    assert not {name for name in imported if not declared & set(map(plain, providers[name]))}


def test_nothing_sets_a_files_time_or_reads_snakemakes_command_line():
    files = [*PACKAGE.rglob("*.py"), ROOT / "Snakefile", *ROOT.glob("workflow/rules/*")]
    texts = {path: path.read_text("utf-8") for path in files}
    assert not [path for path, text in texts.items() if re.search(r"utime\(|\.touch\(", text)]
    # Each of these is a program, which reads its own arguments.
    programs = {"cli.py", "job_client.py", "fork_server.py", "execute.py", "extract.py"}
    assert {path.name for path, text in texts.items() if "sys.argv" in text} == programs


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

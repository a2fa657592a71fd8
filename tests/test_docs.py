"""The docs against the code: their examples run, and their links and lists hold."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
import yaml

import pension
from pension import api, cli
from pension.config.merging import merge
from pension.config.project import read_project
from pension.studies import SHIPPED_STUDIES, read_study, study_paths
from tests.catalogue import uncatalogued
from tests.settings.test_other_settings import write_invented_files
from tests.support import ROOT, SHARED, run, shared_files

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def examples(language, pages=PAGES):
    blocks = (re.findall(rf"(?s)```{language}\n(.*?) *```", p.read_text("utf-8")) for p in pages)
    return [block for own in blocks for block in own]


STUDIES = {
    match[1]: block
    for block in examples("yaml")
    if (match := re.match(r"# config/studies/([\w-]+)\.yaml", block))
}
NO_SWEEPS = {"uncertainty": {"default_sweeps": False}}
NEED_PUBLISHERS = ("known-plans", "us-2019")
FEWER_CASES = {"board", "fall", "leaner", "year-end", "their-scenarios"}
FEWER_CASES |= {"capped", "my-reforms", "my-search", "stressed"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("docs"))
        yield Path.cwd()


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_a_documented_study_runs_on_fewer_paths(folder, name):
    Path(f"{name}.yaml").write_text(STUDIES[name], encoding="utf-8")
    study = read_study(Path(f"{name}.yaml")).study
    if name == "us-2019":  # tests/workflow/test_publishers.py runs it on downloads
        assert study.database_year == 2019
        return
    if name in NEED_PUBLISHERS and not SHARED.is_dir():
        pytest.skip("the publishers' files are not in ../shared/data")
    small = {"scenarios": {"paths": 1000 if study.model == "optimal-funding" else 200, "years": 30}}
    if name == "their-scenarios":
        one_case = {"extends": "market-consistent", "inherit_cases": False, "cases": {"x": {}}}
        api.run_study("market-consistent", one_case | small | NO_SWEEPS)
        (command,) = examples("sh", [ROOT / "docs/reference/scenario-files.md"])
        assert cli.main(shlex.split(command)[1:]) == 0
    if name in FEWER_CASES:
        own = yaml.safe_load(STUDIES[name]).get("cases", {})
        small["cases"] = {case: None for case in list(study.cases)[1:-1] if case not in own}
        small |= {} if name == "their-scenarios" else NO_SWEEPS
    if name == "known-plans":  # each plan has tables to value, so it gets only a few
        small = {"scenarios": {"paths": 200, "years": 2}, "valuation": {"reporting_years": []}}
        records = pd.read_csv(shared_files()["plans"], dtype=str, encoding="latin-1")
        records[records.ppd_id.astype(int).between(30, 36)].to_csv("plans.csv", index=False)
    if name == "my-search":
        small["search"] = {"candidates": 20}
    if name == "own-workforce":
        write_invented_files()
        Path("series.csv").rename("history.csv")
        small |= {"inherit_cases": False, "cases": {"x": {}}}
    small |= {"uncertainty": {"draws": 0}} if "uncertainty" in STUDIES[name] else {}
    config = {"sources": {"plans": "plans.csv"}} if name in NEED_PUBLISHERS else {}
    results = api.run_study(name, merge(yaml.safe_load(STUDIES[name]), small), config=config)
    assert set(results.cases) <= set(results.summary().case)
    assert not uncatalogued(results)
    assert name == "own-workforce" or list(study.cases)[-1] in results.cases


def test_documented_settings_of_a_run_are_valid(folder):
    blocks = [yaml.safe_load(block) for block in examples("yaml")]
    for config in (block for block in blocks if {*block} <= {"sources", "dask", "limits"}):
        assert read_project(config) != read_project({})


def test_the_steps_to_a_report_of_ones_own_plan(tmp_path):
    first, last = (
        shlex.split(line) for line in examples("sh", [ROOT / "docs/actuary/own-plan.md"])
    )
    run(tmp_path, *first[1:], module=first[0])
    study = tmp_path / "config/studies/teachers.yaml"
    settings, _, _ = (
        study.read_text("utf-8").replace("paths: 5000", "paths: 200").partition("  layered:")
    )
    settings = settings.replace("liability: 6.4", "liability: 7") + yaml.safe_dump(NO_SWEEPS)
    study.write_text(settings, encoding="utf-8")
    run(tmp_path, *last[1:], module=last[0])
    summary = api.open_results(tmp_path / "results/teachers").summary().set_index("metric")
    assert summary.value["initial_accrued_liability"] == pytest.approx(7)


def links(page):
    """The file and the heading, if any, of each link that stays within the project."""
    found = re.findall(r"\]\((?!http)([^#)]*)#?([^)]*)\)", page.read_text("utf-8"))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
        ]


def test_links_lead_from_the_readme_to_every_page():
    reached = [ROOT / "README.md"]
    for page in reached:  # the list grows as it is read
        reached += {target for target, _ in links(page) if target in PAGES} - {*reached}
    assert not {*PAGES} - {*reached}


def test_the_architecture_page_matches_the_code():
    page = text("architecture.md")
    parts = [p.stem for p in (ROOT / "pension").glob("[a-z]*") if p.name != "py.typed"]
    assert not [name for name in parts if not re.search(rf"\b{name}\b", page)]


def test_every_study_command_and_public_name_is_listed():
    assert not [
        name
        for name in study_paths(SHIPPED_STUDIES)
        if f"`{name}`" not in text("analyst/studies.md")
    ]
    methods = [name for name in vars(api.Results) if not name.startswith("_")]
    assert not [
        name for name in (*api.__all__, *methods) if f"`{name}" not in text("reference/python.md")
    ]
    commands = re.findall(r'command\(\s*"(\w+)"', Path(cli.__file__).read_text("utf-8"))
    assert not [name for name in commands if f"`pension {name}" not in text("analyst/studies.md")]


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    assert citation["version"] == pension.__version__

"""Settings as people write them: `null`, empty values, tabs, and values on the command line."""

from pathlib import Path

import pytest
import yaml

from pension.config.merging import merge
from pension.config.project import SHIPPED_CONFIG, as_typed, read_project, without_guesses
from pension.config.yaml_file import read_yaml
from pension.errors import PensionError
from pension.plan.benefits import Limit
from pension.plan.census import CensusSettings
from pension.plan.plan_tables import Tables
from pension.plan.printed import PrintedTable
from pension.studies import read_study

PARENT = """\
extends: us-2015
stress_tests: {crash: {returns: [-0.2]}}
fund:
  indexation: {cap: 0.02}
  tiers: {new: {hired_from: 2011, indexation: {cap: 0.01}}}
inherit_cases: false
cases: {open: {}, paid: {fund: {funding: {amortization_share: 1}}}}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parent.yaml").write_text(PARENT)

    def load(text):
        Path("mine.yaml").write_text(f"extends: parent\n{text}\n", "utf-8")
        return read_study(Path("mine.yaml")).study

    return load


def test_null_clears_an_inherited_mapping_in_a_study_or_a_case(load):
    study = load("stress_tests: null\nfund: {tiers: null}")
    assert (study.stress_tests, study.cases["paid"].fund.tiers) == ({}, {})
    cases = load("cases: {paid: {fund: {tiers: ~, indexation: null}}}").cases
    assert (cases["paid"].fund.tiers, cases["paid"].fund.indexation.cap) == ({}, None)
    assert list(cases["open"].fund.tiers) == ["new"]
    study = load("fund: null\neconomy: null")
    assert study.cases["open"].fund == type(study.fund)()
    assert study.economy == type(study.economy)()


def test_a_tier_whose_rule_is_cleared_follows_the_plans(load):
    fund = load("fund: {tiers: {new: {indexation: null}}}").fund
    assert fund.tiers["new"].indexation.cap == 0.02


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cases:\n  open:", "line 3: case open is empty.*null to drop it"),
        ("stress_tests:", "line 2: stress_tests: it is empty. Write null"),
        ("stress_tests:\n  crash:", "line 3: stress_tests.crash: it is empty"),
        ("cases:\n  paid:\n    fund: {tiers: {new: }}", "line 4: case paid, fund.tiers.new: it is"),
        ("cases: null", "line 2: the study has no cases"),
        ("fund: {equity_weight: null}", "it has no value"),
        ("scenarios: {paths: 1.0005e3}", "valid integer"),
        ("scenarios: {paths: 1e999}", "valid integer"),
    ],
)
def test_an_empty_value_drops_nothing(load, text, expected):
    with pytest.raises(PensionError, match=expected):
        load(text)


def test_an_empty_value_still_unsets_a_single_figure(load):
    assert load("fund:\n  indexation:\n    cap:").fund.indexation.cap is None


@pytest.mark.parametrize(
    "text",
    [
        "scenarios:\n  paths: 1e3\t# quick",
        "scenarios:\t\n\t# quick\n\t\n  paths:\t1000\t",
        "scenarios:\n\xa0\xa0paths:\xa01.0E+3\xa0",
        "scenarios: {<<: [{paths: 1000}, {paths: 2}]}",
        "scenarios: {<<: {paths: 2}, paths: 1_000}",
    ],
)
def test_white_space_and_exponents_do_not_matter(load, text):
    assert load(text) == load("scenarios: {paths: 1000}")


def test_whole_numbers_in_a_list_can_have_exponents(load):
    assert load("valuation: {reporting_years: [1e1, 25]}").valuation.reporting_years == [10, 25]


@pytest.mark.parametrize("text", ["2024_06", "2024.10", "007", "1e3", "True", "null", "a: b #2"])
def test_a_value_on_the_command_line_stays_as_typed(text):
    assert read_project(as_typed([f"results_dir={text}"])).results_dir == text


def test_lists_mappings_and_files_of_settings_keep_their_text(tmp_path):
    (file := tmp_path / "more.json").write_text('{\n\t"raw_dir": 2024.10,\n\t"mirror": "m"\n}')
    pairs = ["studies=2015", "sources={cpi: 1.10}", "mirror=null", "results_dir='a'"]
    project = read_project(without_guesses({"raw_dir": 2024.1}, [file], pairs))
    assert (project.raw_dir, project.results_dir, project.mirror) == ("2024.10", "a", None)
    assert (project.studies, project.sources["cpi"].file) == (["2015"], "1.10")


@pytest.mark.parametrize("cleared", [None, {"cpi": None}])
def test_a_cleared_source_is_the_shipped_one(tmp_path, cleared):
    (file := tmp_path / "own.yaml").write_text("sources: {cpi: {file: a.csv, decimal: comma}}")
    assert read_project({"sources": cleared}, [file]) == read_project({})


@pytest.mark.parametrize("path", sorted(SHIPPED_CONFIG.rglob("*.yaml")), ids=lambda path: path.stem)
def test_a_file_reads_the_same_without_the_parser_in_c(path, monkeypatch):
    with_c = read_yaml(path)
    monkeypatch.setattr(yaml, "__with_libyaml__", False)
    assert read_yaml(path) == with_c


def test_a_change_to_a_group_keeps_the_one_value_that_stood_for_it():
    groups = {"tables": Tables, "census": CensusSettings, "projection": PrintedTable}
    for key, group in (groups | {"pay_limit": Limit, "base_limit": Limit}).items():
        assert merge({key: "a"}, {key: {"b": 1}}) == {key: {group.shorthand: "a", "b": 1}}

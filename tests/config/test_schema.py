"""The JSON schema of a study accepts what a run does, and marks what an editor should."""

import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from pension import cli
from pension.commands.schema import SCHEMA_LINE, study_schema
from pension.errors import PensionError
from pension.shipped_files import DOCS
from pension.studies import SHIPPED_STUDIES, read_study, study_paths
from tests.support import ROOT, SHARED

FILES = [
    *(ROOT / "config/template").glob("*.yaml"),
    *(path for kind in ("studies", "on-var") for path in (ROOT / "config" / kind).glob("*.yaml")),
    *(
        path
        for path in (ROOT / "config/validation").glob("*.yaml")
        if "\ncases:" in path.read_text()
    ),
    *(SHARED.parent / "releases").glob("*/config/studies/*.yaml"),
]
# A few lines of a study are taken as a file that extends the rest.
IN_THE_DOCS = [
    block if re.search(r"(?m)^extends:", block) else f"extends: the-rest\n{block}"
    for page in sorted(DOCS.rglob("*.md"))
    for block in re.findall(r"(?s)```yaml\n(.*?) *```", page.read_text("utf-8"))
    if re.search(r"(?m)^(extends|cases|fund|economy):", block)
]


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(json.dumps(study_schema()))
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def faults(validator, text):
    """As an editor sees a file: keys and dates are text."""
    values = json.loads(json.dumps(yaml.safe_load(text), default=str))
    return [f"{error.json_path}: {error.message[-200:]}" for error in validator.iter_errors(values)]


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pay.csv").write_text("age,pay\n25,1\n60,2\n")

    def load(text):
        Path("mine.yaml").write_text(text, "utf-8")
        return read_study(Path("mine.yaml"))

    return load


def test_shipped_and_released_studies_are_accepted(validator):
    assert len(FILES) > len(study_paths(SHIPPED_STUDIES))
    assert not {path: found for path in FILES if (found := faults(validator, path.read_bytes()))}


def test_the_studies_in_the_docs_are_accepted(validator):
    assert len(IN_THE_DOCS) > 10
    assert not {text: found for text in IN_THE_DOCS if (found := faults(validator, text))}


@pytest.mark.parametrize(
    "text",
    [
        "fund: {tables: other.xlsx, census: [a.csv, {file: b.csv, sheet: 2024}]}",
        "fund: {census: {files: a.csv, codes: {status: {10: active}}, as_of: 2026-06-30}}",
        "fund: {tables: {files: {actives: a.csv, retirees: [{page: 3}, {page: [4, 5]}]}}}",
        "fund: {tables: {files: {actives: {rows: {group: vested}, skip_lines: 4}, drop: null}}}",
        "fund: {benefits: {pay_limit: 120000}, mortality: {table: pubt 2010}}",
        "fund: {mortality: {retired: {multiplier: 1.1, set_forward: {male: 2}}}}",
        "fund: {tiers: {new: {hired_from: 2011-07-01, indexation: null}}}",
        "fund: {tiers: {new: null}, funding: {smoothing_corridor: null}}",
        "fund: {funding: {schedule: {rates: {2027: 0.1, 2028: null}}}}",
        "stress_tests: null\nexhibits: null\ntitle: 2026",
        "cases: {layered: null, 1.1: {extends: shared, label: 5, fund: {equity_weight: '0.3'}}}",
        "inherit_cases: false\ncases: {only: {}}",
        "valuation_date: 30 June 2026\nscenarios: {paths: 1e4, seed: '1_000'}",
        "economy: {asset_classes: {hedge_funds: null, stocks: {volatility: 0.2}}}",
        "fund: {benefits: {leaving: {better_of_refund: 'yes'}}}",
        "extends: us-2015\nfund: {membership: {pay_scale: pay.csv}}\neconomy: {means: survey}",
        "extends: dutch\nhouseholds: {pay_scale: pay.csv}",
    ],
)
def test_what_a_run_takes_is_accepted(validator, load, text):
    text = text if text.startswith("extends") else f"extends: example-plan\n{text}"
    load(text)
    assert not faults(validator, text)


@pytest.mark.parametrize("start", ["extends: example-plan", "model: db-fund", "title: Mine"])
@pytest.mark.parametrize(
    "text",
    [
        "funds: {}",
        "fund: {funding: {amortisation_years: 20}}",
        "fund: {funding: {amortization_method: level}}",
        "fund: {funding: {amortization_years: 20.5}}",
        "fund: {funding: {layers: [{balance: 1, year: 5}]}}",
        "fund: {assumptions: {discount_rate: 7}}",
        "fund: {assumptions: {discount_rate: 7%}}",
        "fund: {initial: {liability: 6400000000}}",
        "fund: {equity_weight: null}",
        "fund: {benefits: {pay_limit: 5}}",
        "fund: {benefits: {leaving: {better_of_refund: perhaps}}}",
        "fund: {tables: {path: a, files: {active: a.csv}}}",
        "fund: {census: {file: a.csv}}",
        "fund: {mortality: {retired: {multiplier: 110}}}",
        "fund: {mortality: {retired: {multiplier: {men: 1.1}}}}",
        "economy: {model: market, means: survey}",
        "stress_tests: {low: {then: 5}}",
        "cases: {low: {fund: {tiers: {new: {benefits: {acrual_rate: 0.01}}}}}}",
        "cases: {low: {scenarios: {paths: 200}}}",
    ],
)
def test_what_a_run_refuses_is_marked(validator, load, start, text):
    assert faults(validator, f"{start}\n{text}")
    if start.startswith("extends"):
        with pytest.raises(PensionError):
            load(f"{start}\n{text}")


def test_a_study_is_held_to_the_model_that_it_names(validator):
    assert faults(validator, "model: two-pillar\nfund: {}")
    assert faults(validator, "model: db\nextends: us-2015")
    assert not faults(validator, "model: two-pillar\nfirst_pillar: {}")


def test_a_setting_carries_its_meaning_and_the_page_that_it_cites(validator):
    census = validator.schema["definitions"]["Fund"]["properties"]["census"]["description"]
    assert (ROOT / re.search(r"a row for each member \((.*?)\)", census)[1]).is_file()


def test_new_studies_name_a_schema_that_is_there(tmp_path, monkeypatch, capsys, validator):
    monkeypatch.chdir(tmp_path)
    assert cli.main(["init", "."]) == 0
    assert Path(capsys.readouterr().out.splitlines()[-1]).is_file()  # the manual
    Path("config/study.schema.json").unlink()
    assert cli.main(["plan", "teachers"]) == 0
    for path in study_paths(Path("config/studies")).values():
        named = re.match(r"# yaml-language-server: \$schema=(.*)", path.read_text("utf-8"))[1]
        assert json.loads((path.parent / named).read_bytes()) == validator.schema


def test_renewing_the_schema_changes_no_file_of_the_users(tmp_path, capsys):
    schema, study = tmp_path / "config/study.schema.json", tmp_path / "config/studies/mine.yaml"
    renew = ["init", "--schema", str(tmp_path)]
    assert cli.main(renew) == 1
    study.parent.mkdir(parents=True)
    study.write_text("extends: us-2015")
    schema.write_text('{"$comment": "Written by pension 0.1"}')
    assert cli.main(renew) == 0
    assert SCHEMA_LINE in capsys.readouterr().out
    assert "definitions" in json.loads(schema.read_bytes())
    schema.write_text("{}")
    assert cli.main(renew) == 1
    assert "a file of your own" in capsys.readouterr().err
    assert (schema.read_text(), study.read_text()) == ("{}", "extends: us-2015")


@pytest.mark.parametrize("name", ["Mine", "index.html"])
def test_a_new_plan_takes_no_name_that_would_stop_every_run(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path("config/studies").mkdir(parents=True)
    Path("config/studies/mine.yml").write_text("extends: us-2015")
    assert cli.main(["plan", name]) == 1
    assert [path.name for path in Path("config").rglob("*")] == ["studies", "mine.yml"]

"""The catalogue of metrics. Tests that run studies check that it has all that those write."""

import re
import runpy

import pytest

from pension.models.registry import MODELS
from pension.pipeline.fingerprint import source_files
from pension.plan.fund import Fund
from pension.report import metrics
from pension.report.metrics import BY_MODEL, define
from pension.report.metrics.units import BILLIONS, CHANCE, FRACTION
from tests.support import ROOT


@pytest.mark.parametrize(
    ("model", "name", "label", "unit"),
    [
        ("db-fund", "value_residual_change", "Residual, change from the baseline", BILLIONS),
        ("db-fund", "value_residual_change_to_baseline", "Residual, relative change", FRACTION),
        ("db-fund", "initial_liability_former", "AAL of inactives", BILLIONS),
        ("db-fund", "funding_ratio_under_a-b", "Funded ratio in the test “a-b”", FRACTION),
        (
            "state-plans",
            "depleted_by_under_x",
            "Chance of running out, paying all that is asked, under “x”",
            CHANCE,
        ),
        ("optimal-funding", "lowest_cvar_equity_weight_x", "Safest share in stocks, x", FRACTION),
        ("two-pillar", "funding_ratio", "Funding ratio", FRACTION),
    ],
)
def test_a_metric_has_the_label_and_unit_of_its_model_and_family(model, name, label, unit):
    found = define(model, name)
    assert (found.label, found.unit) == (label, unit)


@pytest.mark.parametrize("name", ["value_of_x", "value_of_x_change", "initial_liability_x"])
def test_a_metric_that_is_not_listed_has_no_meaning_but_can_be_shown(name):
    found = define("db-fund", name)
    assert (found.label, found.meaning) == (name.replace("_", " ").capitalize(), "")


def test_every_model_lists_each_of_its_metrics_once():
    assert set(BY_MODEL) == set(MODELS)
    assert all(len({row[0] for row in rows}) == len(rows) for rows in BY_MODEL.values())


def test_the_docs_list_the_catalogue():
    tool = runpy.run_path(str(ROOT / "tools/metrics_reference.py"))
    page = tool["PAGE"].read_text("utf-8")
    assert page == tool["renewed"](page), "run make docs"


def test_the_glossary_names_keys_and_metrics_that_exist():
    page = (ROOT / "docs/reference/glossary.md").read_text("utf-8")
    rows = [line.split("|")[3:5] for line in page.splitlines() if line.startswith("|")]
    keys, names = (re.findall("`(.*?)`", " ".join(column)) for column in zip(*rows, strict=True))
    assert names
    models = ("db-fund", "state-plans")
    assert [name for name in names if not any(define(m, name).meaning for m in models)] == []
    fund = Fund(closure={"to": "new_members"}).plain()
    known = [
        *fund,
        *(f"{k}.{inner}" for k in fund if isinstance(fund[k], dict) for inner in fund[k]),
    ]
    assert [key for key in keys if key not in known] == []


def test_a_new_metric_reruns_no_step_that_computes():
    steps = [path for path in ROOT.glob("pension/**/steps/*.py") if path.stem != "__init__"]
    modules = (".".join(path.relative_to(ROOT).with_suffix("").parts) for path in steps)
    catalogue = source_files(metrics.__name__)
    users = {m.rpartition(".")[2] for m in modules if set(catalogue) <= set(source_files(m))}
    assert users == {"report", "valuation_report", "report_files", "fiscal_note"}

"""The reference of settings is current, complete, and opens with what a real plan needs."""

import re
from functools import reduce

import pytest

from pension.config.base import meaning_of
from pension.config.merging import merge, nested
from pension.config.yaml_file import Document
from pension.plan.benefits import Grade, Rules
from pension.plan.exhibits import Closing
from pension.plan.fund import Fund
from pension.studies import SHIPPED_STUDIES, resolve_study
from tools.settings_reference import FIRST, documented, example_of, pages

FIRST_KEYS = [key for keys in FIRST.values() for key in keys]


@pytest.fixture(scope="module")
def texts():
    return pages()


def test_the_reference_is_current(texts):
    for path, text in texts.items():
        assert path.read_text("utf-8") == text, "run `make docs`"


def test_every_setting_is_explained_in_one_row(texts):
    settings = [one for one in documented() if one.holds_a_value]
    assert not [one.key for one in settings if not one.meaning]
    others = "".join(texts.values()).partition("## The other settings")[2]
    rows = len(re.findall(r"(?m)^\| `", others))
    assert rows == sum(one.holds_a_value or bool(one.as_in) for one in documented())


def test_the_first_settings_alone_make_a_study_of_a_real_plan():
    examples = {key.replace("<name>", "new"): example_of(key) for key in FIRST_KEYS}
    assert None not in examples.values()
    settings = reduce(merge, (nested(key, value) for key, value in examples.items()))
    study = resolve_study("first", Document("first", settings), SHIPPED_STUDIES).study
    assert study.economy.model == "market"
    assert study.cases["new"].fund.has_own_members
    assert len(FIRST_KEYS) <= 35


def test_the_papers_settings_stand_apart(texts):
    plans, papers = texts.values()
    for key in ("wage_lead", "population_year", "damping", "second_pillar"):
        assert f"`{key}`" in papers
        assert f"| `{key}` |" not in plans


def test_a_setting_means_what_its_docstring_says():
    assert meaning_of(Fund, "indexation") == "The rule for cost-of-living adjustments (COLAs)."
    assert meaning_of(Rules, "indexation").startswith("The COLA rule that applies here. A tier's")
    assert meaning_of(Grade, "age") == "The age that a member must have reached."  # inherited
    assert meaning_of(Closing, "aal") == ""

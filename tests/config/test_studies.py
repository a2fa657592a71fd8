from pathlib import Path

import pytest

from pension.errors import PensionError
from pension.studies import SHIPPED_STUDIES, read_study, study_paths


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, encoding="utf-8", name="mine"):
        Path(f"{name}.yaml").write_bytes(text.encode(encoding))
        return read_study(Path(f"{name}.yaml"))

    return load


@pytest.mark.parametrize("path", study_paths(SHIPPED_STUDIES).values(), ids=lambda path: path.stem)
def test_shipped_studies_are_valid(path):
    study = read_study(path).study
    fewer = {"two-pillar": 1000, "state-plans": 1000, "state-debt": 0}
    assert study.size[0] >= fewer.get(study.model, 5000)
    assert study.description


def test_a_study_inherits_settings_and_cases_but_not_its_heading(load):
    study = load(
        "extends: us-2015\nfund: {funding: {smoothing_years: 3}}\n"
        "cases:\n  1.1: null\n  1.10: {extends: 1.2, fund: {equity_weight: 0.2}}"
    ).study
    assert (study.title, study.published, study.baseline) == ("mine", None, "0")
    assert "1.1" not in study.cases
    new = study.cases["1.10"]
    assert (new.label, new.fund.equity_weight) == ("1.10", 0.2)
    assert (new.fund.funding.amortization_share, new.fund.funding.smoothing_years) == (1, 3)


def test_a_pay_scale_replaces_the_inherited_one_and_can_come_from_a_file(load):
    load("extends: us-2015\nfund: {membership: {pay_scale: {25: 1, 40: 2}}}", name="parent")
    Path("pay.csv").write_text("Age;Pay\n60;1,5\n30;1\n")
    for scale in ("{30: 1, 60: 1.5}", "pay.csv"):
        study = load(f"extends: parent\nfund: {{membership: {{pay_scale: {scale}}}}}").study
        assert study.cases["3.1"].fund.membership.pay_scale == {30: 1, 60: 1.5}


def test_the_database_supplies_only_what_nothing_later_sets(load):
    file = load(
        "extends: us-2015\ndatabase_year: 2019\nfund: {initial: {members: 5}}\n"
        "cases: {low: {fund: {assumptions: {discount_rate: 0.05}}}}"
    )
    assert "initial.members" not in file.from_database["0"]
    assert "assumptions.discount_rate" in file.from_database["0"]
    assert "assumptions.discount_rate" not in file.from_database["low"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends_do_not_matter(load, encoding):
    text = "extends: us-2015\n\ntitle: Réforme – €\n"
    assert load(text.replace("\n", "\r\n"), encoding) == load(text)


CLOSURE = "cases: {x: {fund: {closure: {%s}}}}"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("fund: {equity_wieght: 0.5}", "fund.equity_wieght.*Did you mean 'equity_weight'"),
        ("Fund: {equity_weight: 0.5}", "Did you mean 'fund'"),
        ("equity_weight: 0.5", "belongs at 'fund.equity_weight'"),
        ("fund: {benefits: {multiplier: 0.02}}", "year of service, its key is 'accrual_rate'"),
        ("fund: {cola: 0.02}", "cost-of-living adjustment, its key is 'indexation'"),
        ("fund: {equity_weight: 50}", "write 0.5 for 50%"),
        ("fund: {initial: {liability: 432500000}}", "in billions of dollars: write 0.4 for"),
        ("fund: {equity_weight: 50%}", "fractions"),
        ("fund: {equity_weight: '0,5'}", "decimal point"),
        ("fund: {equity_weight: yes}", "valid number"),
        ("fund: {equity_weight: .nan}", "equity_weight"),
        ("fund: {equity_weight: }", "no value"),
        ("fund: 3", "key: value"),
        ("cases: {x: {fund: {equity_weight: 50}}}", "case x, fund.equity_weight"),
        ("cases: {x: {scenarios: {seed: 2}}}", "case x, scenarios: there is no such setting"),
        ("cases: {x: {extends: x}}", "extending itself"),
        ("cases: {x: {extends: 1.22}}", "Did you mean"),
        ("cases: {x: }", "Write {}"),
        ("cases: {'../x': {}}", "rename case"),
        ("cases: {x: {fund: {membership: {top_age: 90}}}}", "same members"),
        ("economy: {means: histrical}", "'historical' or 'survey'"),
        ("economy: {means: {inflation: 2.1}}", "economy.means.inflation.*write 0.021"),
        ("economy: {sample: {start: 2014Q1}}", "too short"),
        ("economy: {sample: {end: 2015-06}}", "as in 2015Q2"),
        ("economy: {sample: {fill: {real_yield_5: previous}}}", "does not read real_yield_5"),
        ("economy: {term_structure: {inflation_risk_premium: free}}", "set real_maturities"),
        ("economy: {term_structure: {maturities: [1, 40]}}", "'40' is not allowed"),
        ("scenarios: {paths: 5001}", "multiple of 2"),
        ("scenarios: {paths: 1000000000}", "50000000"),
        ("valuation: {reporting_years: [80]}", "past the horizon"),
        ("fund: {membership: {retirement_age: 45, entry_age: 50}}", "above entry_age"),
        ("fund: {membership: {pay_scale: nowhere.csv}}", "no file 'nowhere.csv'"),
        ("fund: {indexation: {cap: -0.01}}", "below the floor"),
        (CLOSURE % "to: new_members, year: 75", "inside the horizon"),
        (CLOSURE % "to: new_members, damping: 3", "no effect"),
        (CLOSURE % "to: new_members, successor: ndc", "damping: it is needed"),
        (CLOSURE % "to: all_rights", "only an NDC plan"),
        ("extends: us-2010", "set twice"),
        ("\tfund: {}", "not valid YAML"),
        ("x: " + "[" * 5000, "nest more than 20 deep"),
        (
            "a: [&a0 x, " + ", ".join(f"&a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(9)) + "]",
            "more than 20,000 values",
        ),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(load, line, expected):
    with pytest.raises(PensionError, match=rf"^mine.yaml, line 2: .*{expected}"):
        load(f"extends: us-2015\n{line}\n")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("model: optimal", "model: there is no 'optimal'"),
        ("fund: {equity_weight: 0.5}", "fund: there is no such setting"),
        ("workforce: {members: mine.csv}", "set the other to null"),
        ("markets: {means: historical}", "no history"),
        ("markets: {var: {shock_sizes: [0.54, 11.55, 3, 0.3, 0.62, 0.15]}}", "fractions"),
        ("funding: {spread_years: 0}", "greater than or equal to 1"),
        ("funding: {tail: 0.0001}", "fewer than 10"),
        ("funding: {cost_limit: lowest}", "'liability'"),
    ],
)
def test_a_fault_in_an_optimal_funding_study(load, line, expected):
    with pytest.raises(PensionError, match=rf"^mine.yaml, line 2: .*{expected}"):
        load(f"extends: hesse\n{line}\n")


def test_a_fault_in_a_parent_is_traced_to_the_parent(load):
    Path("parent.yaml").write_text("extends: us-2015\n\nfund:\n  equity_weight: 50\n")
    with pytest.raises(PensionError, match=r"^parent.yaml, line 4: fund.equity_weight"):
        load("extends: parent")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("extends: mine", "extending itself"),
        ("extends: us2015", "Did you mean 'us-2015'"),
        ("", "no cases"),
        ("- a", "key: value"),
        ("#" * 1_000_001, "limit is 1 MB"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_study_is_refused(load, text, expected):
    with pytest.raises(PensionError, match=expected):
        load(text)

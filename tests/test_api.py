import re

import pytest

from pension import api
from tests.support import ROOT


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def examples(page, language):
    text = (ROOT / page).read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_documented_example_runs():
    names = {}
    for example in examples("docs/reference/python.md", "python"):
        exec(example, names)
    summary, saved = names["summary"].set_index("metric").value, names["saved"]
    assert summary["initial_accrued_liability"] == pytest.approx(names["plan"].value().aal)
    assert summary["value_taxpayers_old_change"] < 0 < saved.retirees
    results = names["results"]
    assert results.cases == ["today", "capped"]
    assert names["loss"] < 0
    assert results.cohorts().change.sel(case="capped", group="participants").sum() == pytest.approx(
        names["loss"]
    )
    assert results.calibration().roots.max() < 1
    with results.scenarios("risk_neutral") as scenarios, results.present_values("today") as values:
        assert scenarios.sizes["scenario"] == values.sizes["scenario"] == 1000
    with pytest.raises(api.PensionError, match="Did you mean 'capped'"):
        results.outcomes("caped")


def test_a_study_at_the_edges_of_its_settings_gets_a_report(tmp_path):
    closure = {"to": "new_accrual", "year": 1}
    study = {
        "scenarios": {"paths": 200, "years": 2},
        "valuation": {"reporting_years": []},
        "fund": {"initial": {"liability": 0.5, "members": 900}, "closure": closure},
        "cases": {1: {}},
    }
    api.run_study("small", study)
    page = (tmp_path / "results/small/report.html").read_text("utf-8")
    assert "assets of $355 million" in page
    assert "in none of the scenarios" in page
    assert not re.search(
        r"\bnan\b", re.sub(r'(src|href)="[^"]*"', "", page.partition("<footer>")[0])
    )


def test_faults_are_pension_errors():
    with pytest.raises(api.PensionError, match="holds no results"):
        api.open_results("results/us-2015")
    with pytest.raises(api.PensionError, match="Did you mean 'us-2015'"):
        api.run_study("us2015")
    with pytest.raises(api.PensionError, match="rename the study"):
        api.run_study("../out", {"extends": "us-2015"})
    with pytest.raises(api.PensionError, match=r"write 0\.5 for 50%"):
        api.run_study("mine", {"extends": "us-2015", "fund": {"equity_weight": 50}})

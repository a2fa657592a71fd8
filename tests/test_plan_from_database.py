"""`pension plan --from-database`, on an invented database."""

from pathlib import Path

import pytest

from pension.api import run_study
from pension.cli import main
from pension.studies import read_study
from tests.models.state_plans.invented import write_database
from tests.server import Reply

PLANS = {
    1: {"PlanName": "Ohio Teachers", "fye": "2015-08-31"},
    2: {"PlanName": "Ohio Teachers 2/3: #1", "NormCostRate_tot": 0.6, "PlanClosed": 1},
    (2, 2015): {"ActLiabilities_GASB": None},
    3: {"PlanName": "Austin Fire", "StateAbbrev": "TX", "AdministeringGovt": 2},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_database(Path("plans.csv"), PLANS)


def plan(*arguments):
    return main(["plan", *arguments, "--config", "sources={plans: plans.csv}"])


def test_the_study_runs_without_the_database():
    assert plan("--from-database", "ohio teachers") == 0
    Path("plans.csv").unlink()
    small = {"scenarios": {"paths": 200, "years": 30}, "uncertainty": {"default_sweeps": False}}
    results = run_study("small", {"extends": "ohio-teachers"} | small)
    figures = results.summary().query("case == 'current'").set_index("metric").value
    assert [figures.initial_accrued_liability, figures.initial_assets] == pytest.approx([20, 14])
    study = read_study(Path("config/studies/ohio-teachers.yaml")).study
    assert (str(study.valuation_date), study.fund.funding.employer_share) == ("2015-08-31", 0.8)
    owed = results.summary().query("metric == 'initial_accrued_liability'").set_index("case").value
    assert owed["half-indexation"] < owed["current"]


def test_what_was_mended_is_in_the_file():
    assert plan("mine", "--from-database", "2") == 0
    study = read_study(path := Path("config/studies/mine.yaml")).study
    assert (study.title, study.valuation_date.year) == (PLANS[2]["PlanName"], 2014)
    assert study.fund.closure
    assert study.fund.initial.normal_cost_rate < 0.6
    assert "# Normal cost rate: 0.6, which no ages" in path.read_text("utf-8")


def test_a_missing_database_is_downloaded(server):
    server.serve("ppd-data-latest.csv", Reply(Path("plans.csv").read_bytes()))
    assert main(["plan", "--from-database", "texas fire", "--config", f"mirror={server.url}"]) == 0
    assert Path("config/studies/austin-fire.yaml").is_file()


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--from-database", "teach"], "fits 2 plans. Give one's number:\n  1: Ohio Teachers\n"),
        (["--from-database", "Ostin Fire"], "The nearest: Austin Fire"),
        (["--from-database", "99"], "no plan with the ppd_id 99"),
        (["--from-database", " "], "no plan named"),
        (["../up", "--from-database", "1"], "Choose another name"),
        (["Taken", "--from-database", "1"], "taken.yml exists already"),
        ([], "Name the study"),
    ],
)
def test_refusals(arguments, expected, capsys):
    Path("config/studies").mkdir(parents=True)
    Path("config/studies/taken.yml").touch()
    assert plan(*arguments) == 1
    assert expected in capsys.readouterr().err
    assert len(list(Path("config/studies").iterdir())) == 1

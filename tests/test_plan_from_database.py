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
    2: {"PlanName": "Ohio Teachers 2/3: #1", "ActCostMethCode_GASB": 4, "PlanClosed": 1},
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
    assert str(study.valuation_date) == "2015-08-31"
    # Neither its law nor its COLA is known, so no reform of them is offered.
    assert list(study.cases) == ["current", "last-rate"]
    rates = results.summary().query("metric == 'employer_rate' and statistic == 'p50'")
    rates = rates.set_index(["case", "year"]).value
    assert rates["current", 1] == pytest.approx(0.56 / 3.105, rel=1e-4)
    assert rates["last-rate", 20] == pytest.approx(rates["current", 1], rel=1e-4)
    assert rates["current", 2] > 1.2 * rates["current", 1]
    assert "Its law is not known" in study.notices[-1]
    for name in ("report.html", "fiscal_note.html"):  # of the study that extends it
        assert "Its COLA is assumed" in (results.folder / name).read_text("utf-8")
    page = (results.folder / "report.html").read_text("utf-8")
    assert "Its members are not its own" in page


def test_what_was_mended_is_in_the_file():
    assert plan("mine", "--from-database", "2") == 0
    study = read_study(path := Path("config/studies/mine.yaml")).study
    assert (study.title, study.valuation_date.year) == (PLANS[2]["PlanName"], 2015)
    assert study.fund.closure
    assert "Rolled forward from fiscal 2014, on returns of 6.0% in 2015" in study.description
    assert "# Cost method: Aggregate. Used entry age" in path.read_text("utf-8")


def test_a_users_entry_gives_a_name_a_law_and_reforms():
    Path("config").mkdir()
    Path("config/known-plans.yaml").write_text(
        "plans:\n  3:\n    state: TX\n    names: [AFRF]\n"
        "    benefits: {indexation: {fixed: 0.02}, source: Its booklet, read: true}\n"
        "    law: {funding: {statutory_rate: 0.19}, source: An ordinance}\n"
    )
    assert plan("--from-database", "afrf", "--returns", "2016=-0.2") == 0
    study = read_study(Path("config/studies/austin-fire.yaml")).study
    assert "An ordinance (source not read). COLA: Its booklet (source read)" in study.notices[-1]
    assert (study.valuation_date.year, study.fund.funding.statutory_rate) == (2016, 0.19)
    assert study.fund.initial.funding_ratio < 0.7 * 0.8
    assert study.cases["half-indexation"].fund.indexation.fixed == 0.01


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
        (["--from-database", "1", "--returns", "2016=9%"], "as a fraction"),
        (["--from-database", "1", "--returns", "2015=0.1"], "Give only later years"),
        (["--from-database", "1", "--returns", "2017=0.1"], "no returns for fiscal 2016"),
        (["--from-database", "1", "--returns", "2016={gold: 0.1}"], "stocks, bonds and any of"),
        ([], "Name the study"),
    ],
)
def test_refusals(arguments, expected, capsys):
    Path("config/studies").mkdir(parents=True)
    Path("config/studies/taken.yml").touch()
    assert plan(*arguments) == 1
    assert expected in capsys.readouterr().err
    assert len(list(Path("config/studies").iterdir())) == 1


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("later.csv", b"PlanName,fy,InvestmentReturn_1yr\nAustin Fire,2016,-0.1\nNew,2016,0\n"),
        (
            "later.txt",
            "Extract\r\nPLANNAME;FY;InvestmentReturn_1yr\r\naustin fire;2016;-0,1\r\n\r\n".encode(
                "utf-16"
            ),
        ),
        ("later.json", b'{"funds": [{"ppd_id": "3", "fy": 2016, "InvestmentReturn_1yr": "-0.1"}]}'),
    ],
)
def test_an_extract_beside_the_database_brings_a_later_year(name, content, capsys):
    Path("files").mkdir()
    Path("plans.csv").rename("files/plans.csv")
    Path("files", name).write_bytes(content)
    assert main(["plan", "--from-database", "3", "--config", "sources={plans: files}"]) == 0
    assert "-10.0% in 2016 (its own)" in capsys.readouterr().out

"""What reruns after a change, on a copy of the checkout whose code and data can be edited."""

import re
import shutil
from collections import Counter

import pytest

from tests.support import ROOT, TINY_STUDY, jobs_done, run

STUDY = "config/studies/tiny.yaml"
RESULTS = {"db_fund_summarise": 1, "db_fund_fiscal_note": 1, "db_fund_report": 1, "index": 1}
ECONOMY = {"clean": 1, "sample": 1, "calibrate": 1, "scenarios": 1}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a checkout")
    for name in ("pension", "workflow", "config", "data/snapshot", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    for path in (folder / "config/studies").iterdir():
        if path.stem != "us-2015":  # every run would plan them all
            path.unlink()
    (folder / STUDY).write_text(TINY_STUDY)
    (folder / "config/config.yaml").write_text("studies: [tiny]")
    snakemake(folder)
    return folder


@pytest.fixture
def edit(checkout):
    """Change a file for one test."""
    originals = {}

    def edit(name, change):
        text = (checkout / name).read_text()
        originals.setdefault(name, text)
        assert change(text) != text
        (checkout / name).write_text(change(text))

    yield edit
    for name, text in originals.items():
        (checkout / name).write_text(text)


def snakemake(folder, *arguments, ok=True):
    return run(folder, "--cores", 32, *arguments, pythonpath=folder, ok=ok)


def extend(series):
    year, month = map(int, series.read_text().splitlines()[-1][:7].split("-"))
    with series.open("a") as file:
        file.write(f"{year + month // 12}-{month % 12 + 1:02},335\n")


def ran(folder, *arguments):
    return jobs_done(folder, snakemake(folder, *arguments))


def would_run(folder):
    table = snakemake(folder, "--dry-run").partition("Job stats:")[2].partition("total")[0]
    return set(re.findall(r"^(\w+) +\d+$", table, re.MULTILINE)) - {"all"}


def results(folder):
    files = (folder / "results").glob("[!_]*/*")
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def test_a_second_run_does_nothing_even_if_files_were_touched(checkout):
    for name in (STUDY, "data/snapshot/cpi.csv", "pension/projection/db.py"):
        (checkout / name).touch()
    assert "Nothing to be done" in snakemake(checkout)


@pytest.mark.parametrize(
    ("file", "rules"),
    [
        ("report/templates/style.css", ["db_fund_fiscal_note", "db_fund_report", "index"]),
        ("models/db_fund/uncertainty.py", RESULTS),
        ("projection/db.py", ["db_fund_simulate", *RESULTS]),
        ("economy/calibration.py", ["calibrate", "scenarios", "db_fund_simulate", *RESULTS]),
        ("economy/martingale.py", ["scenarios", "db_fund_simulate", *RESULTS]),
        ("models/two_pillar/ladder.py", []),
        ("data/sources/download.py", []),
    ],
)
def test_editing_code_reruns_the_rules_that_use_it(checkout, edit, file, rules):
    edit(f"pension/{file}", lambda text: text + "\n")
    assert would_run(checkout) == set(rules)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fund: {equity_wieght: 0.4}", "Did you mean 'equity_weight'?"),
        ("fund: {equity_weight: 50}", "write 0.5 for 50%"),
        ("economy: {sample: {end: 2024Q4}}", "but it covers only"),
    ],
)
def test_a_fault_ends_the_run_with_one_message_and_results_stay(checkout, edit, line, message):
    before = results(checkout)
    edit(STUDY, lambda text: f"{text}{line}\n")
    printed = snakemake(checkout, ok=False)
    errors = [line for line in printed.splitlines() if re.search("error|exception", line, re.I)]
    assert len(errors) == 1, printed
    assert message in errors[0] == printed.splitlines()[-1]
    assert results(checkout) == before


def computed(folder, *arguments):
    """The jobs that ran, but for those that only linked to earlier files."""
    before = set(folder.glob("results/_cache/*/*/job.log"))
    done = ran(folder, *arguments)
    new = set(folder.glob("results/_cache/*/*/job.log")) - before
    return done - Counter(log.parts[-3] for log in new if "are those of" in log.read_text())


def test_a_new_observation_after_the_sample_costs_no_simulation(checkout):
    before = (checkout / "results/tiny/summary.csv").read_bytes()
    shutil.rmtree(checkout / ".snakemake")
    extend(checkout / "data/snapshot/cpi.csv")
    assert computed(checkout) == {"clean": 1, "sample": 1} | RESULTS
    assert (checkout / "results/tiny/summary.csv").read_bytes() == before
    assert not would_run(checkout)


def test_a_revision_inside_the_sample_reruns_the_economy_but_not_the_demography(checkout):
    cpi, summary = checkout / "data/snapshot/cpi.csv", checkout / "results/tiny/summary.csv"
    before = summary.read_text()
    cpi.write_text(re.sub(r"2000-06,.*", "2000-06,173", cpi.read_text()))
    assert ran(checkout) == ECONOMY | {"db_fund_simulate": 2} | RESULTS
    assert summary.read_text() != before


def test_until_reaches_past_the_sample_and_the_next_run_does_the_rest(checkout):
    cpi = checkout / "data/snapshot/cpi.csv"
    cpi.write_text(re.sub(r"2000-06,.*", "2000-06,172.5", cpi.read_text()))
    assert ran(checkout, "--until", "scenarios") == ECONOMY
    assert ran(checkout) == {"db_fund_simulate": 2} | RESULTS


def test_editing_a_life_table_leaves_the_economy_alone(checkout, edit):
    edit("data/snapshot/life_table_male.csv", lambda text: text.replace("0.145957", "0.15"))
    assert would_run(checkout) == {"clean", "db_fund_simulate", *RESULTS}


def test_adding_a_case_runs_only_that_case_though_there_are_new_data(checkout):
    with (checkout / STUDY).open("a") as file:
        file.write("  bonds: {fund: {equity_weight: 0}}\n")
    extend(checkout / "data/snapshot/cpi.csv")
    assert computed(checkout) == {"clean": 1, "sample": 1, "db_fund_simulate": 1} | RESULTS


def test_editing_the_baseline_runs_no_other_case(checkout, edit):
    edit(STUDY, lambda text: text.replace("base: {}", "base: {fund: {equity_weight: 0.3}}"))
    assert ran(checkout) == {"db_fund_simulate": 1} | RESULTS


def test_going_back_to_earlier_settings_brings_back_their_results(checkout):
    before = (checkout / "results/tiny/summary.csv").read_text()
    shutil.rmtree(checkout / ".snakemake")
    assert ran(checkout) == RESULTS
    assert (checkout / "results/tiny/summary.csv").read_text() != before


def test_changes_are_seen_without_snakemakes_own_records(checkout, edit):
    shutil.rmtree(checkout / ".snakemake")
    assert not would_run(checkout)
    edit("pension/measures/risk.py", lambda text: text + "\n")
    assert would_run(checkout) == {"db_fund_simulate", *RESULTS}


def test_a_failed_martingale_check_stops_the_run(checkout, edit):
    before = (checkout / "results/tiny/summary.csv").read_bytes()
    edit(
        "pension/economy/model.py",
        lambda text: text.replace("[_RATES] -= 1", "[_RATES] -= 0.99"),
    )
    assert "fail the martingale check" in snakemake(checkout, ok=False)
    assert (checkout / "results/tiny/summary.csv").read_bytes() == before


def test_a_rule_that_leaves_out_an_input_of_its_job_is_refused(checkout, edit):
    line = '        kept=step.made_by("scenarios"),\n'
    edit("workflow/rules/db_fund.smk", lambda text: text.replace(line, ""))
    printed = snakemake(checkout, "--forcerun", "db_fund_summarise", ok=False)
    assert re.search(r"Error: The rule db_fund_summarise must name \S+real_world.nc", printed)

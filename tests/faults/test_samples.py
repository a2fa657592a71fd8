"""Invented inputs that release 08c7822 misread or refused, each beside its clean twin.

They go with the plan in `own`, which is the copy that `pension plan own` made in that release.
The commands of `snakemake-options` need a whole run, and are in `tests/workflow/test_options.py`.
"""

import shlex
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from pension import cli
from pension.actuarial.basis import BenefitFactors
from pension.config.project import as_typed, read_project
from pension.data.sources.cleaning import clean
from pension.errors import PensionError
from pension.models.db_fund.report.overridden import unreached_tiers
from pension.models.db_fund.report.tables_read import doubts
from pension.studies import read_study
from tests.data.plan_folder import read
from tests.support import ROOT, changed, plan_with_tables, run, source

SAMPLES, OWN = (Path(__file__).with_name(name) for name in ("samples", "own"))
SIDES = ("input", "twin")


@pytest.fixture
def plan(tmp_path):
    """The tables of a sample's side, laid over the plan's own."""

    def plan(sample, side="input", without=None):
        folder = tmp_path / side
        shutil.copytree(OWN / "tables", folder, dirs_exist_ok=True)
        if without:
            (folder / without).unlink()
        return shutil.copytree(SAMPLES / sample / side, folder, dirs_exist_ok=True)

    return plan


@pytest.fixture
def load(tmp_path):
    """The study of a sample's side, with some of its text replaced."""
    shutil.copy(OWN / "own.yaml", tmp_path)

    def load(sample, side="input", old="", new=""):
        text = (SAMPLES / sample / side / "x.yaml").read_text("utf-8")
        (tmp_path / "x.yaml").write_text(text.replace(old, new), "utf-8")
        return read_study(tmp_path / "x.yaml").study

    return load


def own_fund(folder, **changes):
    return changed(read_study(OWN / "own.yaml").study.fund, **({"tables": str(folder)} | changes))


def flags(folder):
    return " ".join(doubts(read(folder), own_fund(folder), []))


def liability(folder, **changes):
    """Before calibration."""
    valued = plan_with_tables(own_fund(folder, **changes), years=5)
    return valued.valuation.scaled(BenefitFactors()).liability()


def series(sample, name, side="input"):
    (file,) = (SAMPLES / sample / side).iterdir()
    return clean(file, source(name)).value


@pytest.mark.parametrize(
    ("sample", "without"),
    [
        ("bands-in-one-cell", None),
        ("dollar-sign", None),
        ("rate-bands-service", None),
        ("same-band-twice", None),
        ("soa-table", None),
        ("thousands-commas", None),
        ("tier-merged-cells", "retirement.csv"),
    ],
)
def test_a_table_equals_its_twin(plan, sample, without):
    xr.testing.assert_allclose(*(read(plan(sample, side, without)) for side in SIDES))


def test_the_matrix_holds_the_twins_first_two_rows(plan):
    grid, whole = (read(plan("age-by-service-matrix", side))[["actives", "pay"]] for side in SIDES)
    xr.testing.assert_allclose(grid, whole.where(whole.age < 30, 0))


@pytest.mark.parametrize("sample", ["age-120", "band-midpoints"])
def test_a_plan_runs_with_nearly_its_twins_liability(plan, sample):
    ours, twins = (liability(plan(sample, side)) for side in SIDES)
    assert ours == pytest.approx(twins, rel=0.005)


def test_members_of_the_youngest_and_oldest_ages_add_to_the_liability(plan):
    folder = plan("age-120")
    before = liability(folder)
    for name, rows in (
        ("actives", "15,19,0,4,1,9000\n70,99,5,9,1,9000"),
        ("retirees", "120,120,1,900"),
    ):
        with (folder / f"{name}.csv").open("a") as file:
            file.write(f"{rows}\n")
    assert 0 < liability(folder) / before - 1 < 3 / 33_900  # less than three average members


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("monthly-benefits", "retirees.csv, line 1: .* 4% of mean pay.* seem to be monthly"),
        ("rate-bands-hint-followed", "line 1: it has both 'service' and 'service_from'"),
    ],
)
def test_a_table_is_refused(plan, sample, expected):
    with pytest.raises(PensionError, match=expected):
        read(plan(sample))


@pytest.mark.parametrize(
    ("sample", "without", "expected"),
    [
        ("salary-scale-total", None, "set fund.tables.pay_rises to total"),
        ("select-and-ultimate", None, "age 30 has no row under 5 years of service"),
        ("table-file-ignored", "mortality.csv", "Retiree mortality.csv; beneficiaries.csv"),
    ],
)
def test_the_report_opens_with_a_flag(plan, sample, without, expected):
    assert expected in flags(plan(sample, "input", without))
    assert not flags(plan(sample, "twin", without))


@pytest.mark.parametrize(
    ("sample", "table", "edit"),
    [
        ("monthly-benefits", "retirees", lambda text: text.replace("benefit", "monthly benefit")),
        ("select-and-ultimate", "withdrawal", lambda text: text.replace("18,", ",", 3)),
        ("select-and-ultimate", "withdrawal", lambda text: text.replace("18,", "any,", 3)),
        ("rate-bands-hint-followed", "salary_scale", lambda text: text.replace("e,", "e_to,", 1)),
    ],
)
def test_following_a_hint_gives_the_twin(plan, sample, table, edit):
    text = edit((SAMPLES / sample / "input" / f"{table}.csv").read_text())
    mended, twin = read(plan(sample), {table: text}), read(plan(sample, "twin"))
    xr.testing.assert_allclose(mended, twin, rtol=3e-4)  # months were rounded to dollars


def test_rows_that_serve_no_tier_are_flagged(plan):
    folder = plan("tier-merged-cells", "twin")
    with (folder / "retirement.csv").open("a") as file:
        file.write("\n,75,5,1\n")
    assert "retirement.csv: the rows with a blank tier serve no one" in flags(folder)


@pytest.mark.parametrize(
    ("sample", "name"),
    [
        ("curve-late-short-column", "zero_curve"),
        ("treasury-headers", "zero_curve"),
        ("weekly-rates", "bill_rate"),
    ],
)
def test_a_market_file_equals_its_twin(sample, name):
    xr.testing.assert_allclose(*(series(sample, name, side) for side in SIDES))


def test_rates_pasted_in_percent_are_refused():
    assert np.isfinite(series("rates-pasted-in-percent", "bill_rate", "twin")).all()
    with pytest.raises(PensionError, match="unit seems to change here"):
        series("rates-pasted-in-percent", "bill_rate")


def test_refresh_keeps_a_file_that_reaches_further(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    older, newer = (SAMPLES / "refresh-older-file" / side for side in SIDES)

    def refresh(mirror, *options):
        status = cli.main(["refresh", "bill_rate", *options, "--config", f"mirror={mirror}"])
        return status, Path("data/raw/TB3MS.csv").read_bytes()

    assert refresh(newer)[0] == 0
    assert refresh(older) == (1, (newer / "TB3MS.csv").read_bytes())
    assert "add --allow-older" in capsys.readouterr().err
    assert refresh(older, "--allow-older") == (0, (older / "TB3MS.csv").read_bytes())


def test_tabs_and_exponents_are_read(load):
    assert load("yaml-tab-and-1e4") == load("yaml-tab-and-1e4", "twin")


def test_null_clears_what_is_inherited(load):
    cleared, twin = load("clear-inherited", "input", "{}", "null"), load("clear-inherited", "twin")
    assert (cleared.cases, cleared.fund.tiers, cleared.stress_tests) == (twin.cases, {}, {})


def test_an_empty_case_is_refused(load):
    assert load("empty-case-drops-baseline", "twin").baseline == "open"
    with pytest.raises(PensionError, match="case open is empty"):
        load("empty-case-drops-baseline")


def test_the_report_names_the_tier_that_a_case_skips(load):
    (notice,) = unreached_tiers(load("cola-case-skips-tier"))
    assert "“no-cola” does not reach tier “new”" in notice
    twin = load("cola-case-skips-tier", "twin")
    assert not unreached_tiers(twin)
    rule = "indexation: {fixed: 0}"
    everywhere = load("cola-case-skips-tier", "input", rule, f"every_tier: {{{rule}}}")
    assert everywhere.plain() == twin.plain()


def test_a_rule_for_inflation_over_a_fixed_rise_says_what_to_set(load):
    with pytest.raises(PensionError, match="set `fixed: null`"):
        load("cola-recipe-in-case")
    assert load("cola-recipe-in-case", "twin").cases["half"].fund.indexation.share == 0.5


def test_values_on_the_command_line_stay_as_typed():
    folder = SAMPLES / "config-number-like"
    words = shlex.split((folder / "input/command.txt").read_text())
    typed = read_project(as_typed(words[words.index("--config") + 1 :]))
    assert typed == read_project({}, [folder / "twin/config.yaml"])
    assert typed.results_dir == "2024_06"


def test_a_notebook_can_keep_the_last_releases_cohorts_open(tmp_path):
    with tarfile.open(ROOT / "tests/releases/format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    shutil.copy(SAMPLES / "notebook-segfault/input/look.py", tmp_path)
    figures = run(tmp_path, "results/fund", module="look", pythonpath=ROOT).split()
    assert figures == figures[:1] * 3

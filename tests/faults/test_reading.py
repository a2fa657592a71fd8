"""Invented tables that release f09606a misread, or refused for the wrong cause.

Each lies over the plan in `own`. The liabilities, in billions before any scaling, are those that
the release gave for the clean twins.
"""

import shutil

import numpy as np
import openpyxl
import pytest
import xarray as xr
import yaml

from pension.commands.tables import list_tables
from pension.data.scenario_file import scenario_blocks
from pension.data.sources.cleaning import clean
from pension.errors import PensionError
from pension.studies import read_study
from tests.data.plan_folder import at_the_top, read, reading
from tests.faults.test_samples import OWN, SAMPLES, SIDES, liability
from tests.support import source, study


@pytest.fixture
def plan(tmp_path):
    """A side's tables take the place of the plan's own of that name."""

    def plan(sample, side="input"):
        folder = shutil.copytree(OWN / "tables", tmp_path / side, dirs_exist_ok=True)
        for file in (SAMPLES / sample / side).glob("*.[cx][sl]*"):
            (folder / f"{file.stem}.csv").unlink(missing_ok=True)
            shutil.copy(file, folder)
        return folder

    return plan


def written(sample, side="input"):
    file = SAMPLES / sample / side / "x.yaml"
    return yaml.safe_load(file.read_text())["fund"] if file.exists() else {}


def settings_of(sample, side="input"):
    return {k: v for k, v in written(sample, side).get("tables", {}).items() if k != "path"}


def liability_with(folder, tables=None, **changes):
    return liability(folder, tables={"path": str(folder)} | (tables or {}), **changes)


@pytest.mark.parametrize(
    ("sample", "right"),
    [
        ("blanks-between-sample-ages", 6.479),
        ("counts-and-pay-on-two-sheets", 6.081),
        ("improvement-blank-corner", 6.612),
        ("means-under-second-grid", 6.081),
        ("mortality-zero-padding", 6.495),
    ],
)
def test_a_table_is_read_as_its_twin(plan, sample, right):
    ours, twin = (read(plan(sample, side), **settings_of(sample, side)) for side in SIDES)
    xr.testing.assert_allclose(ours, twin)
    assert not at_the_top(ours)
    assert liability_with(plan(sample), settings_of(sample)) == pytest.approx(right, abs=5e-4)


@pytest.mark.parametrize(
    ("sample", "message", "advice", "right"),
    [
        (
            "mortality-workbook-child-sheet",
            "sheet 'Staff' .* has the headings .*'Staff; Males Healthy Retiree'",
            {"mortality": {"sheet": "Staff", "columns": {"rate": "Staff Healthy Retiree"}}},
            6.494,
        ),
        (
            "salary-index",
            "only rise with age, so they may be an index of pay",
            {"salary_scale": {"columns": {"index": "scale"}}},
            6.485,
        ),
    ],
)
def test_following_a_refusal_gives_the_right_value(plan, sample, message, advice, right):
    with pytest.raises(PensionError, match=message):
        read(plan(sample))
    assert liability_with(plan(sample), {"files": advice}) == pytest.approx(right, abs=1e-3)


def test_the_command_offers_the_adult_sheets_columns_by_status():
    printed = list_tables(SAMPLES / "mortality-workbook-child-sheet/input/mortality.xlsx")
    assert "mortality_active: {sheet: Staff, columns: {rate: Staff; Employee}}" in printed
    assert "mortality_retired: {sheet: Staff, columns: {rate: Staff; Healthy Retiree}}" in printed


def test_a_unit_in_its_heading_does_not_make_an_index_a_rate(plan):
    text = (SAMPLES / "salary-index/input/salary_scale.csv").read_text()
    with pytest.raises(PensionError, match="index of pay"):
        read(plan("salary-index"), {"salary_scale": text.replace("scale", "scale (%)")})


def test_the_childrens_sheet_is_refused_even_by_name(plan):
    with pytest.raises(PensionError, match="its oldest age is 17"):
        read(plan("mortality-workbook-child-sheet"), files={"mortality": {"sheet": "Children"}})


def test_blanks_lead_to_sample_ages_and_zeros_in_their_place_are_refused(plan):
    folder = plan("blanks-between-sample-ages")
    with pytest.raises(PensionError, match=r"list it under fund.tables.sample_ages"):
        read(folder)
    filled = (folder / "disability.csv").read_text().replace(",\n", ",0\n")
    with pytest.raises(PensionError, match="0 between sample values"):
        read(folder, {"disability": filled}, sample_ages=["disability"])


def test_a_census_with_a_status_is_refused_until_its_rows_are_chosen(plan):
    advice = r"'Status' has 'Active', 'Terminated'.* rows: \{Status: \['Active'\]\}"
    with pytest.raises(PensionError, match=advice):
        read(plan("census-status"))
    ours = read(plan("census-status"), files={"actives": {"rows": {"Status": ["Active"]}}})
    xr.testing.assert_allclose(ours, read(plan("census-status", "twin")))
    assert ours.actives.sum() == 60


@pytest.mark.parametrize("settings", [{}, settings_of("census-dates")])
def test_a_census_of_dates_is_told_that_they_are_not_read(plan, settings):
    with pytest.raises(PensionError, match="dates of birth and hire are not read") as refusal:
        read(plan("census-dates"), **settings)
    assert "'columns'" not in str(refusal.value)
    assert read(plan("census-dates", "twin")).actives.sum() == 60


def test_millimans_footers_and_headings_are_read(plan):
    folder, files = plan("printed-table-errors"), {"salary_scale": {"columns": {"rate": "Regular"}}}
    tables = read(folder, files=files)
    assert float(tables.actives.sum()) == pytest.approx(400)
    assert float((tables.actives * tables.pay).sum()) == pytest.approx(400 * 55_000)
    assert tables.salary_scale.sel(age=40, service=[0, 1, 9])[0].values == pytest.approx(
        [0.01, 0.005, 0.005]
    )
    assert reading(tables).unread == []
    text = (folder / "actives.csv").read_text().replace("Salary,50000", "Salary,65000")
    with pytest.raises(PensionError, match=r"'65000' .* is taken for an overall mean"):
        read(folder, {"actives": text}, files=files)


def test_an_unknown_heading_is_not_blamed_on_a_known_one(plan):
    text, files = "Band,Regular\n0,1%\n1,0.5%", {"salary_scale": {"columns": {"rate": "Regular"}}}
    with pytest.raises(PensionError, match=r"with 'age' or 'service'.* headings 'Band', 'Regular'"):
        read(plan("printed-table-errors"), {"salary_scale": text}, files=files)


def test_rp_2014_is_adjusted_to_2006_by_its_name_and_not_by_a_base_year(plan, tmp_path):
    (folder := plan("rp-2014-base-year")).joinpath("mortality.csv").unlink()
    ignored, twin = (written("rp-2014-base-year", side)["mortality"] for side in SIDES)
    with pytest.raises(PensionError, match=r"base_year has no effect.*'RP-2014 adjusted to 2006'"):
        liability_with(folder, mortality=ignored)
    assert liability_with(folder, mortality=twin) == pytest.approx(6.340, abs=5e-4)
    adjusted = twin | {"table": "RP-2014 adjusted to 2006"}
    assert liability_with(folder, mortality=adjusted) == pytest.approx(6.220, abs=5e-4)

    shutil.copy(OWN / "own.yaml", tmp_path)
    relabelled = {"extends": "own", "fund": {"mortality": twin | {"retired": {"base_year": 2006}}}}
    (tmp_path / "x.yaml").write_text(yaml.safe_dump(relabelled))
    with pytest.raises(PensionError, match="it would relabel 2014's rates"):
        read_study(tmp_path / "x.yaml")


def test_the_database_may_lack_its_column_of_wage_growth():
    files = (SAMPLES / "database-without-wage-column" / side / "plans.csv" for side in SIDES)
    ours, twin = (clean(file, source("plans")) for file in files)
    xr.testing.assert_equal(ours, twin)
    assert np.isnan(ours.salary_growth).all()
    assert (ours.payroll_growth == 0.03).all()


def test_a_workbook_of_scenarios_is_told_which_layout_is_read(tmp_path):
    book = openpyxl.Workbook()
    book.create_sheet("stock_return").append([0.122, 0.193, 0.12])
    book.save(file := tmp_path / "scenarios.xlsx")
    with pytest.raises(
        PensionError, match=r"it is a workbook.* CSV or NetCDF, with a row for each"
    ):
        next(scenario_blocks(file, study().scenarios, "real_world"))

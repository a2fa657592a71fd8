"""Censuses as plans keep them."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pension.data.census.read import read_census
from pension.data.census.words import column_named, form_named
from pension.errors import PensionError
from pension.plan.census import CensusSettings
from tests.census import TODAY, invented_census

FIGURES = ["age", "service", "hired", "pay", "benefit", "balance", "survivor_share", "cola"]


@pytest.fixture
def read(tmp_path):
    def read(table, name="census.csv", file=None, write=None, **settings):
        path = tmp_path / name
        if name.endswith("xlsx"):
            table.to_excel(path, index=False)
        else:
            table.to_csv(path, index=False, **(write or {}))
        files = [{"file": str(path), **(file or {})}]
        return read_census([path], CensusSettings(files=files, **settings), TODAY)

    return read


@pytest.fixture
def census():
    return invented_census(200)


def dated(table, layout):
    dates = ["Date of birth", "Hire date", "Start date", "Beneficiary DOB"]
    return table.assign(**{name: pd.to_datetime(table[name]).dt.strftime(layout) for name in dates})


def in_dollars(table):
    return table.assign(
        **{"Annual pay": table["Annual pay"].map("${:,.2f}".format, na_action="ignore")}
    )


def monthly(table):
    table = table.rename(columns={"Annual benefit": "MonthlyPension"})
    return table.assign(MonthlyPension=table.MonthlyPension / 12)


def pay_as(heading, divisor):
    """With the pay in another unit, under a heading that the study names."""

    def respell(table):
        table = table.rename(columns={"Annual pay": heading})
        return table.assign(**{heading: table[heading] / divisor})

    return respell, {"file": {"columns": {"pay": heading}}}


SPELLINGS = {
    "pay twice a month": pay_as("Semi-monthly pay", 24),
    "pay every other week": pay_as("Bi-weekly pay", 26),
    "pay by the quarter": pay_as("Quarterly pay", 4),
    "pay in thousands": pay_as("Annual pay ($000)", 1000),
    "a year that is no period": pay_as("Prior year monthly pay", 12),
    "a period as a noun": pay_as("PAY_MONTH", 12),
    "American dates": (lambda table: dated(table, "%m/%d/%Y"), {}),
    "European dates": (lambda table: dated(table, "%d.%m.%Y"), {}),
    "dates as digits": (lambda table: dated(table, "%Y%m%d"), {}),
    "months by name": (lambda table: dated(table, "%d-%b-%Y"), {}),
    "dollar signs": (in_dollars, {}),
    "monthly pensions": (monthly, {}),
    "COLAs in percent": (lambda table: table.assign(COLA=100 * table.COLA), {}),
    "a workbook": (lambda table: table, {"name": "census.xlsx"}),
    "semicolons": (lambda table: table, {"write": {"sep": ";", "decimal": ","}}),
    "its own heading": (
        lambda table: table.rename(columns={"Annual pay": "PENS_COMP"}),
        {"file": {"columns": {"pay": "PENS_COMP"}}},
    ),
    "its own codes": (
        lambda table: table.replace({"Status": {"Active": "10"}}),
        {"codes": {"status": {"10": "active"}}},
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_same_members(read, census, spelling):
    respell, settings = SPELLINGS[spelling]
    plain, other = read(census).members, read(respell(census), **settings).members
    assert list(other.status) == list(plain.status)
    np.testing.assert_allclose(other[FIGURES], plain[FIGURES], rtol=1e-9)


def test_ages_and_service_come_from_dates(read):
    row = {"DOB": "1981-06-30", "DOH": "2015-12-31", "Salary": 50_000}
    member = read(pd.DataFrame([row])).members.iloc[0]
    assert (member.status, member.age) == ("active", 45)
    assert member.service == pytest.approx(10.5, abs=0.01)


def test_a_gap_is_filled_and_listed_by_line_and_id(read, census):
    row = census.index[census.Status == "Active"][3]
    census.loc[row, "Annual pay"] = np.nan
    found = read(census)
    (doubt,) = found.doubts[found.doubts.problem.str.startswith("no pay")].itertuples()
    assert (doubt.line, doubt.id) == (row + 2, census["Member ID"][row])
    assert found.members.pay[row] == pytest.approx(
        census["Annual pay"][census.Status == "Active"].mean()
    )
    assert doubt.id not in found.reading.model_dump_json()


def test_totals_and_the_dead_are_left_out(read, census):
    census.loc[0, "Status"] = "Deceased"
    total = pd.DataFrame([{"Member ID": "Total", "Annual pay": census["Annual pay"].sum()}])
    found = read(pd.concat([census, total]))
    assert len(found.members) == len(census) - 1
    assert list(found.doubts.line[found.doubts.treatment == "left out"]) == [2, len(census) + 2]


def test_without_ids_a_member_with_no_birth_date_is_not_taken_for_a_total(read, census):
    census = census.drop(columns="Member ID")
    census.loc[census.index[census.Status == "Active"][0], "Date of birth"] = ""
    assert len(read(census).members) == len(census)
    census.loc[::2, "Date of birth"] = ""
    with pytest.raises(PensionError, match="have no birth date"):
        read(census.drop(columns=["Hire date", "Start date"]).assign(Service=5))


def test_a_repeated_id_is_listed(read, census):
    doubts = read(pd.concat([census, census[:1]])).doubts
    assert "an id that an earlier row has" in set(doubts.problem)


@pytest.mark.parametrize(
    ("column", "change", "message"),
    [
        ("Date of birth", lambda old: old.where(old.index % 3 > 0, ""), "too many to fill in"),
        ("Status", lambda old: old.replace("Retired", "R7"), "fund.census.codes"),
        ("Form of payment", lambda old: old.replace("J&S 50%", "J&S"), "survivor_share"),
    ],
)
def test_what_cannot_be_guessed_is_refused_without_members_data(
    read, census, column, change, message
):
    with pytest.raises(PensionError, match=message) as refusal:
        read(census.assign(**{column: change(census[column])}))
    assert "M700" not in str(refusal.value)


def test_pensions_that_may_be_a_months_are_refused(read, census):
    unclear = monthly(census).rename(columns={"MonthlyPension": "Pension"})
    with pytest.raises(PensionError, match="may be a month's"):
        read(unclear)
    read(unclear, file={"per": {"benefit": "month"}})


def test_a_heading_with_two_periods_is_refused(read, census):
    respell, settings = pay_as("Monthly pay, annualized", 1)
    with pytest.raises(PensionError, match="names two periods"):
        read(respell(census), **settings)


def test_a_flag_of_1_is_no_cola_of_1_percent(read):
    rows = pd.DataFrame({"Age": [70, 75], "Annual benefit": 30_000, "COLA flag": [1, 0]})
    np.testing.assert_array_equal(read(rows, "retirees.csv").members.cola, [np.nan, 0])


def test_a_sheets_name_gives_its_status_beside_a_year_and_for_the_dead(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "census.xlsx") as book:
        for name in ("Actives 2026", "Deferred 2026", "Deceased"):
            row = {"ID": name[:3], "Age": 50, "Service": 10, "Salary": 50_000}
            pd.DataFrame([row]).to_excel(book, sheet_name=name, index=False)
    found = read_census([path], CensusSettings(files=[str(path)]), TODAY)
    assert (list(found.members.status), found.deceased) == (["active", "deferred"], ["Dec"])


@pytest.mark.parametrize("notes", [('"Bud', "", ""), ('"', '"', "")])
def test_a_stray_quote_does_not_swallow_members(tmp_path, notes):
    rows = [f"{40 + n},10,50000,{note}\n" for n, note in enumerate(("", *notes))]
    (path := tmp_path / "census.csv").write_text("age,service,pay,note\n" + "".join(rows))
    with pytest.raises(PensionError, match="line 3: a quote is not closed"):
        read_census([path], CensusSettings(files=[str(path)]), TODAY)


def test_a_quoted_cell_may_hold_several_lines(read, census):
    found = read(census.assign(Address="12 Main St,\nSpringfield, IL, 62701"))
    assert len(found.members) == len(census)


def test_a_census_of_another_year_is_refused(read, census):
    with pytest.raises(PensionError, match="as_of"):
        read(census, as_of=date(2020, 6, 30))


@pytest.mark.parametrize(
    ("heading", "ours"),
    [
        ("BirthDate", "birth_date"),
        ("Spouse's DOB", "beneficiary_birth_date"),
        ("Entry age", None),
        ("Bi-weekly salary", "pay"),
        ("Status code", "status"),
        ("Service type", None),
        ("COLA code", None),
        ("Benefit %", None),
    ],
)
def test_headings(heading, ours):
    assert column_named(heading) == ours


@pytest.mark.parametrize(
    ("label", "form"),
    [
        ("Single life", (0, 0, 1)),
        ("Option 3: 66 2/3% joint and survivor", (2 / 3, 0, 1)),
        ("120 months certain and life", (0, 10, 1)),
        ("10 years certain only", (0, 10, 0)),
    ],
)
def test_forms_of_payment(label, form):
    assert form_named(label) == pytest.approx(form, abs=1e-5)

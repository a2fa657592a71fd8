"""Figures by state: the publishers' yearly files, plain tables, and municipal yields."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from pension.cli import main
from pension.config.project import read_project
from pension.config.sources import Spelling
from pension.config.us_states import STATES
from pension.data.sources.cleaning import clean, clean_parts, tables_in
from pension.data.sources.states import read_municipal_yields
from pension.errors import PensionError
from pension.pipeline.graph import Graph
from pension.pipeline.run import Run
from pension.steps.data_jobs import cleaned
from pension.store import netcdf
from tests.server import Reply
from tests.support import SHARED, needs_shared, shared, shared_files, source


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(name, text):
    (path := Path("mine.csv")).write_text(text)
    if name == "yields":
        return read_municipal_yields(path, Spelling())
    return clean(path, source(name))


def permits(date=200599, states=None):
    """Invented, in the Census Bureau's layout: 1 + 2 + 3 + 5 units in each state."""
    sizes = ",1,1,9,1,2,9,1,3,9,1,5,9" * 2
    rows = "".join(
        f"{date},00,0,0,{name}{sizes}\n" for name in (*(states or STATES.values()), "South Region")
    )
    return f"Survey,FIPS\nDate,State,Code,Code,Name{',Bldgs,Units,Value' * 8}\n \n{rows}"


@needs_shared
def test_every_finance_workbook_agrees_with_an_extract_made_elsewhere():
    extract = pd.read_csv(SHARED / "plans/state_finances_2000_2019.csv").query("state != 'US'")
    extract, ours = extract.set_index(["state", "year"]) / 1e6, shared("state_finances")
    rows = ours.to_dataframe().join(extract)
    assert rows.debt.count() == 1000
    assert rows.debt.to_numpy() == pytest.approx(rows.debt_at_end_of_fiscal_year.to_numpy())
    assert (rows.revenue < rows.total_revenue).all()
    assert (rows.spending / rows.total_expenditure).between(0.5, 1).all()


@needs_shared
def test_permits_and_product_add_up_to_the_nation_less_its_capital():
    assert 0 < 2_155_316 - shared("building_permits").permits.sel(year=2005).sum() < 3000
    assert 0 < 16_197 - shared("state_product").gsp.sel(year=2012).sum() < 250


@needs_shared
def test_the_table_is_found_in_beas_archive():
    table = shared_files()["state_product"]
    with zipfile.ZipFile("SAGDP.zip", "w") as archive:
        archive.writestr("SAGDP1_AK_1997_2019.csv", "other")
        archive.writestr("SAGDP10N__ALL_AREAS_1997_2019.csv", "other")
        archive.write(table, table.name)
    assert clean(Path("SAGDP.zip"), source("state_product")).equals(shared("state_product"))


@needs_shared
@pytest.mark.parametrize("length", [100, 5000, 30000])
def test_an_old_workbook_that_is_cut_off_is_refused(length):
    whole = (SHARED / "plans/state_finances/05statess.xls").read_bytes()
    Path("cut.xls").write_bytes(whole[:length])
    with pytest.raises(PensionError, match=r"cut\.xls: the workbook is damaged"):
        clean(Path("cut.xls"), source("state_finances"))


def test_plain_tables_take_names_or_codes_and_leave_gaps_open():
    table = read("state_product", "State;Year;GSP\nnew york;2002;1,5\nTX;2001;20\nUS;2001;99999\n")
    assert table.gsp.to_series().dropna().to_dict() == {("NY", 2002): 1.5, ("TX", 2001): 20}
    budget = read("state_finances", "state,year,debt,revenue,spending\nOH,2009,30,-1,\n")
    assert budget.sel(state="OH").to_dataarray().fillna(0).values.tolist() == [[30], [-1], [0]]
    yields = read("yields", "state,date,yield\nOH,2009-06-30,3.5%\nIowa,Jul 2009,0.04\n").value
    assert yields.sel(state="OH", date="2009-06-01") == pytest.approx(0.035)
    assert yields.count() == 2


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("state_product", "state,year,gsp\nOH,2009,480000", "line 2.*billions of dollars"),
        ("state_product", "state,year,gsp\nOhoi,2009,480", "line 2.*is not a state"),
        ("state_product", "state,year,gsp\nOH,2009,48\nOhio,2009,48", "line 3.*repeats"),
        ("state_product", "GeoName,Description,2009\nOhio,Real GDP,9", "table SAGDP1"),
        ("state_finances", "state,year,debt\nOH,2009,30", "no column is named 'revenue'"),
        ("state_finances", f"Item,{','.join(STATES.values())}\nx,1", "does not say its year"),
        ("building_permits", permits(200512), "line 4.*Use a yearly file"),
        ("building_permits", permits(states=["Alaska"]), "Alabama 0 times"),
        ("building_permits", permits().replace("Date,State", "State,Date"), "line 2.*order"),
        ("yields", "state,date,yield\nOH,2009-06,3.5", "line 2.*'unit' to percent"),
        ("yields", "state,date,yield\nOH,2009-06,0.00035", "no yield is above"),
        ("yields", "state,date,yield\nOH,2009Q2,0.03", "line 2.*is a quarter"),
        ("yields", "state,date,yield\nOH,2009-06-01,.03\nOH,2009-06-30,.03", "line 3.*repeats"),
    ],
)
def test_faults_name_the_file_and_the_fix(name, text, expected):
    with pytest.raises(PensionError, match=rf"mine\.csv.*{expected}"):
        read(name, text)


def test_a_folder_must_hold_each_year_once():
    with pytest.raises(PensionError, match="the folder has no file"):
        tables_in(Path())
    for name in ("a.txt", "b.txt", "~$a.xlsx", "a.txt.json"):
        Path(name).write_text(permits())
    assert [path.name for path in tables_in(Path())] == ["a.txt", "b.txt"]
    with pytest.raises(PensionError, match=r"b\.txt: it holds 2005, and so does a\.txt"):
        clean_parts(tables_in(Path()), source("building_permits"))


def test_only_missing_years_are_downloaded_and_refresh_reports_each(server, capsys):
    folder = Path("data/raw/building_permits")
    folder.mkdir(parents=True)
    (folder / "st2004a.txt").write_text(permits(200499))
    server.serve("st2005a.txt", Reply(permits().encode()))
    Path("config").mkdir()
    entry = f"{{url: '{server.url}/bps/', parts: [st2005a.txt, old/st2004a.txt]}}"
    Path("config/config.yaml").write_text(f"sources: {{building_permits: {entry}}}")
    graph = Graph(read_project({"data": "publishers"}))
    file = cleaned(graph, ["building_permits"])["building_permits"]
    Run(graph).here(graph.jobs.values())
    table = netcdf.read(file)
    assert server.requests == ["/bps/st2005a.txt"]
    assert table.permits.sel(state="OH").to_series().to_dict() == {2004: 11, 2005: 11}
    assert table.download.startswith("Of 2 files, 1 were placed by hand")

    server.serve("st2005a.txt", Reply(permits().replace("Ohio,1,1", "Ohio,1,2").encode()))
    assert main(["refresh", "building_permits"]) == 1
    printed = capsys.readouterr()
    assert "1 revised (2005)" in printed.out
    assert "save it as data/raw/building_permits/st2004a.txt" in printed.err


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        ({"cpi": {"parts": ["a.csv"]}}, "no other takes it"),
        ({"building_permits": {"parts": ["a/x.txt", "b/x.txt"]}}, "same file name"),
        ({"building_permits": {"sha256": "a" * 64}}, "one checksum"),
    ],
)
def test_settings_that_do_not_fit_yearly_files_are_refused(sources, expected):
    with pytest.raises(PensionError, match=expected):
        read_project({"sources": sources})


@needs_shared
def test_totals_that_leave_out_insurance_trusts_get_them_back():
    path = SHARED / "recent/states/2023_ASFIN_State_Totals.xlsx"
    nation = clean(path, source("state_finances")).sel(year=2023).sum()
    # The sums of the rows for the United States.
    assert nation.revenue == pytest.approx(
        3043.010 + 14.406 + 11.671 + 411.488 - 1117.151, abs=0.01
    )
    assert nation.spending == pytest.approx(
        1943.052 + 165.919 + 374.043 + 55.134 + 39.115, abs=0.01
    )


def two_years(year, debt):
    """Invented, in the layout that public code reads from 2018 to 2021."""
    items = {
        "Total revenue": 9e6,
        "General revenue": 8e6,
        "Intergovernmental revenue": 2e6,
        "Insurance trust revenue": 1e6,
        "Direct expenditure": 5e6,
        "Debt at end of fiscal year": debt,
    }
    book = openpyxl.Workbook()
    book.active.append([None, None, *(c for name in STATES.values() for c in (name, None, None))])
    book.active.append([None, None, *[f"FY{year}", f"FY{year - 1}", "Percent change"] * 50])
    for label, amount in items.items():
        book.active.append([label, None, *[amount, amount / 2, 100] * 50])
    book.save(path := Path(f"ASFIN FY{year}_{year - 1}.xlsx"))
    return path


def test_a_year_in_two_workbooks_is_taken_from_its_own():
    table = clean_parts([two_years(2021, 8e6), two_years(2020, 6e6)], source("state_finances"))
    assert table.debt.sel(state="WY").to_series().to_dict() == {2019: 3, 2020: 6, 2021: 8}
    assert table.revenue.sel(state="AL").values.tolist() == [3.5, 7, 7]


def test_a_malformed_time_stamp_does_not_spoil_a_workbook():
    with (
        zipfile.ZipFile(two_years(2021, 8e6)) as sound,
        zipfile.ZipFile("early.xlsx", "w") as early,
    ):
        for name in sound.namelist():
            content = sound.read(name)
            early.writestr(
                name, re.sub(rb"T\d\d:", b"T 9:", content) if "core" in name else content
            )
    with pytest.raises((TypeError, ValueError)):
        openpyxl.load_workbook("early.xlsx")
    assert clean(Path("early.xlsx"), source("state_finances")).debt.max() == 8

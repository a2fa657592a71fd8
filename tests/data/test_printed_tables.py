"""Tables as reports print them: each is read as its plain twin, flagged, or refused."""

import numpy as np
import openpyxl
import pytest
import xarray as xr

from pension.data.plan_tables import parts
from pension.errors import PensionError
from tests.data.plan_folder import at_the_top, example_in, read, reading
from tests.support import ROOT

ACTIVES = "age_from,age_to,service_from,service_to,count,pay\n"
FOUR_CELLS = (
    ACTIVES + "30,39,0,4,10,40000\n30,39,5,9,30,60000\n40,49,0,4,20,50000\n40,49,5,9,20,70000"
)
RETIREES = "age_from,age_to,count,benefit\n60,64,100,24000\n65,69,300,36000"
DEATHS = "age,male,female\n60,0.006,0.004\n70,0.015,0.01"
XTBML = """<?xml version="1.0" encoding="utf-8"?><XTbML><ContentClassification>
<TableName>Invented, {}</TableName></ContentClassification><Table><MetaData>
<ScalingFactor>0</ScalingFactor><AxisDef id="Age"/></MetaData>
<Values><Axis><Y t="60">{}</Y><Y t="70">{}</Y></Axis></Values></Table></XTbML>"""

TWINS = {
    "count and pay in one cell": (
        "actives",
        FOUR_CELLS,
        'Age,0-4,5-9\n30-39,10 / 40000,"30\n$60,000"\n40-49,20/50000,20/70000',
    ),
    "a line above the bands": (
        "actives",
        FOUR_CELLS,
        ",Years of service\nAge,0-4,5-9\n30-39,10,30\n,40000,60000\n40-49,20,20\n,50000,70000",
    ),
    "a page of other columns": (
        "actives",
        ACTIVES + "30,39,0,4,1,40000\n30,39,5,9,2,50000\n30,39,10,14,3,60000\n30,39,15,19,4,70000",
        "Age,0-4,5-9\n30-39,1,2\n,40000,50000\nAge,10-14,15-19\n30-39,3,4\n,60000,70000",
    ),
    "a page of other rows": (
        "actives",
        FOUR_CELLS,
        "Age,0-4,5-9\n30-39,10,30\nAge,0-4,5-9\n40-49,20,20\n"
        "Total payroll ($000)\nAge,0-4,5-9\n30-39,400,1800\n40-49,1000,1400",
    ),
    "mean pay by age": (
        "actives",
        ACTIVES + "30,39,0,4,10,40000\n30,39,5,9,30,40000",
        "Age,0-4,5-9,10-14,Total,Average pay\n30-39,10,30,-,40,40000\nTotal,10,30,-,40,40000",
    ),
    "payroll by age": (
        "actives",
        ACTIVES + "30,39,0,4,10,40000\n30,39,5,9,30,40000",
        'Age,0-4,5-9,Total,Annual payroll\n30-39,10,30,40,"$1,600,000"\nAll Ages,10,30,40,1600000',
    ),
    "totals first": (
        "actives",
        FOUR_CELLS,
        "Age,Total,0-4,5-9\n30-39,40,10,30\n,55000,40000,60000\n40-49,40,20,20\n,60000,50000,70000",
    ),
    "shared ends after an open band": (
        "withdrawal",
        "service,rate\n0,0.2\n1,0.1\n3,0.05\n5,0.02",
        "service,rate\nUnder 1,0.2\n1-3,0.1\n3-5,0.05\nOver 5,0.02",
    ),
    "midpoints": (
        "actives",
        FOUR_CELLS,
        "Age midpoint,Service midpoint,N,Mean pay\n35,2.5,10,40000\n"
        "35,7.5,30,60000\n45,2.5,20,50000\n45,7.5,20,70000",
    ),
    "shared ends": ("retirees", RETIREES, "age,count,benefit\n60-65,100,24000\n65-70,300,36000"),
    "totals in thousands": (
        "retirees",
        RETIREES,
        "Age,Retirees,Total annual benefits ($000)\n60-64,100,2400\n"
        "65-69,300,10800\nAll ages,400,13200",
    ),
    "a title's thousands": (
        "retirees",
        RETIREES,
        "($ in thousands)\nAge,Number,Annual benefits\n60-64,100,2400\n65-69,300,10800",
    ),
    "a title's months": (
        "retirees",
        RETIREES,
        "Monthly pensions\nAge,Number,Average\n60-64,100,2000\n65-69,300,3000",
    ),
    "headings on two lines": (
        "retirees",
        RETIREES,
        ",Number of,Average monthly\nAge,Annuitants,Annuity\n60-64,100,2000\n65-69,300,3000",
    ),
    "footnotes' marks": (
        "retirees",
        RETIREES,
        "Age,Number*,Average benefit (1)\n60-64,100,24000*\n65-69¹,300,36000",
    ),
    "blocks side by side": (
        "mortality",
        DEATHS,
        "Age,Male,Female,,Age,Male,Female\n60,0.006,0.004,,70,0.015,0.01",
    ),
    "per thousand": (
        "mortality",
        DEATHS,
        "Deaths per 1,000 lives\nAge\tMen\tWomen\n60\t6\t4\n70\t15\t10",
    ),
    "sections by sex": (
        "mortality",
        DEATHS,
        "Males\nAge,q(x)\n60,0.006\n70,0.015\nFemales\nAge,q(x)\n60,0.004\n70,0.01",
    ),
    "death rates in bands": (
        "mortality",
        DEATHS,
        "age,male,female\n58-62,0.006,0.004\n70+,0.015,0.01",
    ),
    "a dash for none": (
        "retirement",
        "age,service,rate\n55,5,0\n55,30,0.2\n60,5,0.1\n60,30,0.3",
        "Age,5-29,30+\n55-59,-,20%\n60+,10%,30%",
    ),
    "an age for its rows": (
        "retirement",
        "age,service,rate\n55,5,0.1\n55,30,0.2\n60,5,0.1\n60,30,0.3",
        "age,service,rate\n55,5,0.1\n,30,0.2\n60,5,0.1\n,30,0.3",
    ),
    "a tier for its rows": (
        "retirement",
        "tier,age,rate\na,55,0.1\na,60,0.2\nb,57,0.1\nb,62,0.3",
        "tier,age,rate\na,55,0.1\n,60,0.2\nb,57,0.1\n,62,0.3",
    ),
    "select and ultimate": (
        "withdrawal",
        "age,service,rate\n30,0,0.2\n30,2,0.05\n40,0,0.2\n40,2,0.03",
        "age,service,rate\nany,0-1,0.2\n30,,0.05\n40,Ultimate,0.03",
    ),
    "merit beside total": (
        "salary_scale",
        "service,rate\n0,0.04\n5,0.01",
        "Service,Merit (%),Total (%)\n0-4,4.0,7.2\n5 & over,1.0,4.2",
    ),
}


@pytest.mark.parametrize(("table", "twin", "printed"), TWINS.values(), ids=TWINS)
def test_a_printed_table_is_its_twin(folder, table, twin, printed):
    xr.testing.assert_allclose(read(folder, {table: printed}), read(folder, {table: twin}))


REFUSED = [
    (
        "retirees",
        "age,count,benefit\n60-64,100,24000\nTotal,400,",
        "line 3.*the rows add up to 100",
    ),
    ("retirees", RETIREES + "\nTotal,,400,30000", "overall mean, but the rows give 33,000"),
    (
        "retirees",
        "age,count,benefit\n60,2,48000\n61,3,90000\nTotal,5,138000",
        "head it 'total benefit'",
    ),
    (
        "retirees",
        "age,Male,Female,Total,benefit\n60,1,1,2,9000\n61,1,1,2,9000\n62,1,2,4,9000",
        "line 4.*not the sum",
    ),
    (
        "retirees",
        "age,Anzahl,benefit\n60-64,100,24000\n65-69,300,36000",
        "no column gives the number",
    ),
    ("retirees", "age,count,benefit\n60,100,2000\n65,300,36000", "line 2.*mix units"),
    (
        "retirees",
        RETIREES + "\nAge,Average benefit,Number\n70-74,20000,300",
        "line 4: another table",
    ),
    ("retirees", "age,count,benefit\n60,,24000\n61,5,24000", "line 2.*missing beside an amount"),
    ("retirees", "age,count,benefit\n60,5,\n61,5,24000", "line 2.*benefit is missing"),
    ("retirees", RETIREES + "\n#REF!,74,5,24000", "line 4: '#REF!' in column age_from"),
    ("retirees", "Age,Number,Annual benefit\n60,50,1200000", "its figures may be totals"),
    ("retirees", "Age,Service retirees,Beneficiaries,benefit\n60,9,1,9000", "could each be"),
    ("actives", "age,service,count,pay\n30,5-Sep,5,40000", "is a date, as a spreadsheet makes"),
    ("actives", "age,service,count,pay\n30,5,5,4000", "pay seems to be monthly"),
    ("actives", "Age,0-4,5-9\n30-39,10,30", "the grid has no pay"),
    ("actives", "Date of birth,Hire date,Salary\n1980-01-02,2005-03-04,50000", "ages? .*in years"),
    ("withdrawal", "service,Rate (%)\n0,0.15\n5,0.05", "look like fractions"),
    ("withdrawal", "service,rate\n0,1.5%\n5,0.5", "line 3.*no % sign"),
    ("withdrawal", "service,rate\n0-5,0.1\n3-9,0.05", "lines 2, 3 overlap"),
    ("actives", "Entry age,0-4,5-9\n20,2,1", "age at entry"),
    ("retirement", "Age/Service,20-29,30-39\n50,0.1,0.2", "either side could hold the ages"),
    ("salary_scale", "Service,Total increase\n0,7%", "Set fund.tables.pay_rises to total"),
    ("mortality", "Row\\Column,1,2\n60,0.006,0.007", "rates by duration"),
]


@pytest.mark.parametrize(("table", "text", "expected"), REFUSED)
def test_what_cannot_be_right_is_refused(folder, table, text, expected):
    with pytest.raises(PensionError, match=f"{table}.csv.*(?:{expected})"):
        read(folder, {table: text})


FLAGGED = [
    ("survivors.txt", "Ask Pat.", "survivors.txt, which has no columns 'age'"),
    ("refunds", "service,rate,Sex,Mean age\n0,1,n/a,31", "columns 'Sex', 'Mean age' of refunds"),
    ("disability", "age,rate\n30,2%\n40,4%", "at age 30 its rate is 2.0% a year"),
    ("withdrawal", "service,rate\n1,0.2\n2,0.1", "head the column 'year_of_service'"),
    ("retirees", "age,count,benefit,female_share\n60,5,24000,55", "shares of women are not"),
    ("notes.txt", "Ask Pat.", "notes.txt"),
    ("retirees", "age,count,benefit,Spouse\n60,5,24000,1", "column 'Spouse' of retirees.csv"),
    ("retirees", "age,count,benefit,sex\n60,5,24000,2", "column 'sex' of retirees.csv"),
    ("retirees", "age,count,benefit,remark\n60,5,24000,total of A and B", "column 'remark'"),
    ("retirees", RETIREES + "\nDisabled\n60,64,9,20000", "line 4 of retirees.csv"),
    ("retirees", RETIREES + "\n60,69,400,33000", "bands on lines 2, 3, 4 overlap"),
    ("retirees", RETIREES + "\n60,64,100,24000", "comes again on line 4"),
    ("retirees", RETIREES + "\n70,74,3,*", "no benefit on line 4"),
    ("retirees", "age,benefit\n60,24000\n61,30000", "each row is taken for one person"),
    ("retirees", "age,count,benefit,total_benefit\n60,5,24000,10000", "does not agree"),
    ("deferred", "age,count,benefit\n50,100,700", "Are these pensions monthly?"),
    ("actives", FOUR_CELLS + "\n22,22,12,12,3,30000", "service on line 6 would begin before"),
    ("withdrawal", "service_from,service_to,rate\n0,4,0.1\n10,14,0.05", "leave a gap"),
    ("withdrawal", "Age,0,1\n30,0.2,0.1\n60,0.2,", "empty cells on line 3 are rates of 0"),
    ("withdrawal", "service,rate\n0,15%\n5,0.1", "on line 3 have no % sign"),
    ("withdrawal", "Male members\nservice,rate\n0,0.2", "its rates serve both sexes"),
    ("disability", "Per 100 members\nage,rate\n30,0.002", "read as fractions"),
]


@pytest.mark.parametrize(("name", "text", "expected"), FLAGGED)
def test_what_is_left_out_or_doubtful_is_named(folder, name, text, expected):
    assert expected in at_the_top(read(folder, {name: text}))


def test_a_clean_plan_has_no_flag_and_a_heading_vouches_for_small_pensions(folder):
    assert not at_the_top(read(folder, {".DS_Store": "", "~$actives.xlsx": ""}))
    assert not at_the_top(read(folder, {"retirees": "age,count,annual benefit\n70,9,2000"}))


def test_columns_that_the_study_chooses_against_raise_no_notice(folder):
    written = {
        "disability": "age,General,Police,Source\n30,0.001,0.002,ours\n50,0.003,0.006,ours",
        "retirees": "age,count,benefit,With COLA,Widows\n70,900,20000,24000,5",
    }
    chosen = {"disability": {"rate": "Police"}, "retirees": {"benefit": "With COLA"}}
    tables = read(folder, written, files={name: {"columns": own} for name, own in chosen.items()})
    assert reading(tables).unread == [
        "column 'Widows' of retirees.csv",
        "column 'Source' of disability.csv",
    ]
    assert "another column than 'General'" in " ".join(reading(tables).layouts)


def test_rows_and_files_that_the_study_does_not_choose_are_named(folder):
    (folder / "old").mkdir()
    written = {"old/a.csv": "kind,age,count,benefit\nin,70,9,9000\nout,70,1,9000", "old/b.csv": ""}
    tables = read(
        folder, written, files={"survivors": {"file": "old/a.csv", "rows": {"kind": "in"}}}
    )
    assert reading(tables).unread == [
        "old/b.csv",
        "line 3 of a.csv, which fund.tables.files does not choose",
    ]


def test_the_society_of_actuaries_files_come_one_for_each_sex(folder, tmp_path):
    expected = read(example_in(tmp_path / "twin"), {"mortality": DEATHS})
    (folder / "mortality.csv").unlink()
    written = {
        "mortality_male.xml": XTBML.format("Male", 0.006, 0.015),
        "Mortality (female).csv": "Table Name:,Invented\n\nRow\\Column,1\n60,0.004\n70,0.01",
    }
    xr.testing.assert_allclose(read(folder, written), expected)
    with pytest.raises(PensionError, match="given for males"):
        read(folder, {"mortality_male.xml": XTBML.format("Female", 0.004, 0.01)})


def test_a_workbooks_other_sheets_are_named_and_a_merged_count_is_refused(folder):
    (folder / "retirees.csv").unlink()
    sheet = (book := openpyxl.Workbook()).active
    for cells in (["Retirees"], ["Age", "Number", "Mean pension"], [60, 5, 24000], [61, 7]):
        sheet.append(cells)
    sheet.merge_cells("A1:C1")
    sheet.merge_cells("C3:C4")
    book.create_sheet("Read me").append(["From the report"])
    book.save(folder / "retirees.xlsx")
    tables = read(folder)
    assert (tables.retirees * tables.retirees_benefit).sum() == 12 * 24000
    assert at_the_top(tables) == "sheet 'Read me' of retirees.xlsx"
    sheet.merge_cells("B3:B4")
    book.save(folder / "retirees.xlsx")
    with pytest.raises(PensionError, match="line 4: a figure under 'Number' is merged"):
        read(folder)


def test_a_census_can_have_a_few_odd_members_but_not_two_units(folder):
    def census(low):
        return {"actives": "age,service,pay\n" + "40,9,50000\n" * (100 - low) + "40,9,50\n" * low}

    tables = read(folder, census(1))
    np.testing.assert_allclose((tables.actives * tables.pay).sum(), 99 * 50000 + 50)
    assert "pay on line 101 lies outside" in at_the_top(tables)
    with pytest.raises(PensionError, match="line 92: '50' in column pay"):
        read(folder, census(10))


def test_a_file_past_the_limit_is_refused_before_its_rows_are_read(folder, monkeypatch):
    monkeypatch.delattr(parts, "choose")
    with pytest.raises(PensionError, match="more than 1,200,000 rows, the limit"):
        read(folder, {"actives": "age,service,pay\n" + "40,9,x\n" * 1_200_001})


def test_the_manuals_three_layouts_give_the_same_members(folder):
    block = (
        (ROOT / "docs/actuary/plan-tables.md")
        .read_text("utf-8")
        .split("```")[1]
        .removeprefix("text\n")
    )
    beside, below = block.split("\n\n")
    texts = [*map("\n".join, zip(*map(str.split, beside.splitlines()), strict=True)), below]
    first, *others = (read(folder, {"actives": text}) for text in texts)
    assert len(others) == 2
    for other in others:
        xr.testing.assert_allclose(other, first)


def test_a_heading_that_names_two_periods_is_doubted(tmp_path):
    written = {"deferred": "age,count,Annual pension (paid monthly)\n45,100,2000\n"}
    files = {"deferred": {"columns": {"benefit": "Annual pension (paid monthly)"}}}
    assert "names two periods" in at_the_top(read(example_in(tmp_path), written, files=files))

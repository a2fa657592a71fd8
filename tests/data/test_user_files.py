"""Every kind of plain file, saved in the ways that people save files."""

import csv
import gzip
import io
import re
import zipfile
from datetime import date

import openpyxl
import pytest
import xarray as xr

from pension.data.files import containers
from pension.data.setting_tables import read_pay_scale
from pension.data.sources.cleaning import clean
from pension.errors import PensionError
from tests.support import source

MONTHS = [date(2000 + n // 12, n % 12 + 1, 1) for n in range(26)]

# Invented figures.
TABLES = {
    "bill_rate": [["date", "value"], *([day, (n + 11) / 2000] for n, day in enumerate(MONTHS))],
    "cpi": [["date", "value"], *([day, 995.25 + n] for n, day in enumerate(MONTHS))],
    "stock_returns": [["date", "value"], *([day, (n - 9) / 400] for n, day in enumerate(MONTHS))],
    "zero_curve": [["date", "par_1", "par_10"], *([day, 0.0125, 0.035] for day in MONTHS)],
    "population": [["year", "age", "male", "female"], *([2010, n, 21000, 980] for n in range(5))],
    "life_table_male": [
        ["birth_year", "age", "death_rate"],
        *([year, age, (age + 1) / 800] for year in (1950, 1951) for age in range(5)),
    ],
    "survey": [
        ["year", "quarter", "bill10", "stock10", "cpi10", "prod10"],
        [2015, 1, 2.25, 5.5, 2.1, 1.5],
    ],
    "pay_scale": [["age", "pay"], [25, 1], [40, 1.75], [60, 1.9]],
}


def text(rows, separator=",", decimal=".", dates="%Y-%m-%d", **options):
    def spell(cell):
        if isinstance(cell, date):
            return cell.strftime(dates)
        return str(cell).replace(".", decimal) if isinstance(cell, float) else cell

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, **options).writerows(
        [spell(cell) for cell in row] for row in rows
    )
    return buffer.getvalue()


def workbook(*sheets, number_format=None):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"] if number_format else ():
            cell.number_format = number_format
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return buffer.getvalue()


SAVINGS = {
    "bom": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-le"),
    "title in windows-1252": lambda rows: text([["Données – 2015"], [], *rows]).encode("cp1252"),
    "decimal commas": lambda rows: text(rows, ";", ","),
    "quoted decimal commas": lambda rows: text(rows, ",", ",", quoting=csv.QUOTE_ALL),
    "separator line": lambda rows: "sep=;\n" + text(rows, ";"),
    "header case": lambda rows: text([[n.upper().replace("_", " ") for n in rows[0]], *rows[1:]]),
    "blank rows": lambda rows: text([[], *rows[:2], ["", ""], *rows[2:], []]),
    "footnotes": lambda rows: (
        text([*rows, [], ["Source: us"], ["made up"]]) + "* a, b, c, d, e, f, g"
    ),
    "joined files": lambda rows: text([*rows[:2], rows[0], *rows[2:]]),
    "old mac": lambda rows: text(rows, lineterminator="\r"),
    "reversed rows": lambda rows: text([rows[0], *rows[:0:-1]]),
    "reversed columns": lambda rows: text(row[::-1] for row in rows),
    "xlsx": lambda rows: workbook([["Title"], [], *rows]),
    "zip": lambda rows: zipped(data=text(rows)),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
} | {
    spelling: lambda rows, spelling=spelling: text(rows, dates=spelling)
    for spelling in (
        *("%Y-%m", "%Y%m", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y"),
        *("%b %Y", "%d-%b-%Y", "%B %d, %Y", "%Y-%m-%dT00:00:00", "%YM%m"),
    )
}


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        path = tmp_path / "mine.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_pay_scale(path) if name == "pay_scale" else clean(path, source(name, **options))

    return read


@pytest.mark.parametrize("saving", SAVINGS)
def test_the_way_of_saving_does_not_change_the_result(read, saving):
    for name, rows in TABLES.items():
        expected, result = read(name, text(rows)), read(name, SAVINGS[saving](rows))
        if name == "pay_scale":
            assert result == expected
        else:
            xr.testing.assert_equal(result, expected)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("date,value\n2000-01,0.0525", {}),
        ("date,value\n2000-01,5.25%", {}),
        ("date,value\n2000-01,5.25", {"unit": "percent"}),
        ("DATE,TB3MS\n2000-01-01,5.25", {}),
        ("DATE,TB3MS\n2000-01-01,0.0525", {"unit": "fraction"}),
        ("date;TB3MS\n2000-01;5,250", {"decimal": "comma"}),
        (workbook([["date", "TB3MS"], [MONTHS[0], 0.0525]], number_format="0.00%"), {}),
    ],
    ids=range(7),
)
def test_rates_become_fractions(read, content, options):
    assert read("bill_rate", content, **options).value.item() == pytest.approx(0.0525)


def test_thousands_separators_are_read_where_they_cannot_be_decimals(read):
    for content in ('2000Q1,"1,234.5"\n2000Q2,"1,250"', '2000Q1,"1.234,5"\n2000Q2,1 250'):
        wages = read("wages", f"date,value\n{content}")
        assert (wages.value.values.tolist(), wages.frequency) == ([1234.5, 1250], "quarterly")


def test_days_are_averaged_and_an_unfinished_month_is_left_out(read):
    days = "2000-01-03,1\n2000-01-04,.\n2000-01-14,2\n2000-01-31,6\n2000-02-01,9\n2000-02-02,9"
    assert read("bill_rate", f"DATE,DGS3MO\n{days}").value.values == pytest.approx([0.03])


def test_a_period_table_is_read_along_its_diagonals(read):
    rows = "".join(
        f"{y},{age},{(y - 1999) / 10 + age / 100}\n" for y in (2000, 2002) for age in (0, 1)
    )
    rates = read("life_table_male", f"year,age,death_rate\n{rows}").death_rate
    assert rates.values.round(9).tolist() == [[0.1, 0.21], [0.2, 0.31], [0.3, 0.31]]


def test_one_life_table_can_serve_both_sexes(read):
    content = "age,sex,death_rate\n0,M,0.2\n0,Female,0.1"
    rates = [read(f"life_table_{sex}", content).death_rate.item() for sex in ("male", "female")]
    assert rates == [0.2, 0.1]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("bill_rate", "date,value\n2000-01,5.25", "line 2: '5.25'.*Write fractions"),
        ("bill_rate", "DATE,TB3MS\n2000-01,0.0525", "line 1: this layout is in percent"),
        ("stock_returns", "date,value\n2000-01,-3.5", "line 2.*Write fractions"),
        ("zero_curve", "date,zero_1\n2000-01,3.5", "line 2.*Write fractions"),
        ("life_table_male", "age,death_rate\n0,12.5", "line 2.*fraction from 0 to 1"),
        ("pay_scale", "age,pay\n25,1\n30,141", "line 3.*one unit"),
        ("cpi", "date,value\n2000-01,-0.002", "line 2.*not growth rates"),
        ("cpi", "date,value\n2000-01,250\n2000-02,100", "2000-02 differs by -60%"),
        ("cpi", "date;value\n2000-01;202,416", "line 2.*ambiguous.*'decimal'"),
        ("cpi", "date,value\n2000-01,202,4", "line 2: the row has 3 cells"),
        ("cpi", "date;value\n2000-01;202,4\n2000-02;202.5", "line 3.*decimal mark"),
        ("cpi", "date,value\n01/02/2000,9\n01/03/2000,9", "line 2.*ambiguous.*'day_first'"),
        ("cpi", "date,value\n1/31/00,9", "line 2.*four-digit year"),
        ("cpi", "date,value\n36526,9", "line 2.*not a date"),
        ("cpi", "date,value\n2000-01,9\nTotal,9", "line 3: 'Total'"),
        ("cpi", "date,value\n2000-01,9\n2000-01,9", "line 3.*repeats the date of line 2"),
        ("cpi", "date,value\n2000-01-01,9\n2000-01-31,9", "repeats the month"),
        ("cpi", "date,value\n2000-01,inf", "not a number"),
        ("cpi", "date,value,Value\n2000-01,9,8", "two columns are named 'value'"),
        ("cpi", "date,GS10\n2000-01,9", "'date' and one of: value, CPIAUCNS"),
        ("cpi", "Series ID: GS10\n\nDATE VALUE\n2000-01-01 9", "holds GS10"),
        ("cpi", "2000-01,9", "no header row"),
        ("cpi", "date,value\n", "no rows"),
        ("cpi", "date,value\n2000-01,.", "no values"),
        ("cpi", "é\ndate,value\n".encode() + b"\xe9,1", "line 3: .*not in UTF-8"),
        ("cpi", b"PK\x03\x04cut", "damaged"),
        ("cpi", b"\x00\x00\x00\x01\x81", "known encoding"),
        ("cpi", zipped(a="", b=""), "holds 2 CSV"),
        ("cpi", workbook(TABLES["cpi"], TABLES["cpi"]), "Set the source's 'sheet'"),
        ("population", "year,age,male,female\n2010,1,5,5", "no count for males aged 0"),
        ("population", "year,age,male,female\n2010,0,-5,5", "line 2.*number of people"),
        ("life_table_male", "Females\nage,death_rate\n0,0.1", "it is for females"),
        ("life_table_male", "Year,x,q(x)\n1950,0,0.1", "'Year' is ambiguous"),
        ("life_table_male", "age,death_rate\n0,0.1\n2,0.1", "no death rate for age 1"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_faulty_file_is_refused_with_the_place_and_the_fix(read, name, content, expected):
    with pytest.raises(PensionError, match=rf"mine\.csv.*{expected}"):
        read(name, content)


def test_limits_refuse_a_file_before_it_is_parsed(read, tmp_path, monkeypatch):
    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(containers.MAX_FILE_BYTES + 1)
    with pytest.raises(PensionError, match="limit is 100 MB"):
        clean(large, source("cpi"))
    with pytest.raises(PensionError, match=re.escape("more than 1,200,000 rows")):
        read("cpi", "date,value" + "\n" * (containers.MAX_ROWS + 1))
    monkeypatch.setattr(containers, "MAX_EXPANDED_BYTES", 1_000_000)
    for bomb in (zipped(data="0" * 1_000_001), gzip.compress(b"0" * 1_000_001)):
        with pytest.raises(PensionError, match="unpacks to more than 1 MB"):
            read("cpi", bomb)

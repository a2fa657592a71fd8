import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from xlsxwriter import Workbook

from pension.report.long_sheet import with_rows

TEXTS = ["open", "=1+1", "<b>&amp;", " two  spaces ", "1.10", "née 日本", "a\nb", "</sheetData>"]


def filled(table):
    content = io.BytesIO()
    with Workbook(content) as book:
        book.add_worksheet("Before").write_string(0, 0, "kept")
        sheet = book.add_worksheet("Long")
        sheet.write_row(0, 0, list(table))
    return io.BytesIO(with_rows(content.getvalue(), sheet.index, table))


@pytest.mark.parametrize("engine", ["openpyxl", "calamine"])
def test_other_libraries_read_back_every_cell_in_its_column(engine):
    random = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "text": random.choice(TEXTS, 200),
            "year": pd.array(random.choice([None, 0, 7], 200), "Int64"),
            "value": random.normal(size=200) * 10.0 ** random.integers(-12, 12, 200),
            "error": random.choice([np.nan, 0.5], 200),
        }
    )
    sheets = pd.read_excel(filled(table), None, engine=engine, dtype={"text": str, "year": "Int64"})
    assert list(sheets["Before"]) == ["kept"]
    pd.testing.assert_frame_equal(sheets["Long"], table, check_dtype=False, rtol=1e-15, atol=0)


def test_text_is_no_formula_and_what_xml_cannot_hold_does_not_spoil_the_file():
    table = pd.DataFrame({"text": ["=1+1", "bell\a", "_x0041_"], "value": [np.inf, -np.inf, 1]})
    sheet = openpyxl.load_workbook(filled(table))["Long"]
    assert (sheet["A2"].data_type, sheet["B2"].value, sheet.dimensions) == ("s", "inf", "A1:B4")
    assert pd.read_excel(filled(table), "Long", engine="calamine").text.tolist() == [*table.text]

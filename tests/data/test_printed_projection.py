"""The headings of an actuary's printed projection."""

import pytest

from pension.data.printed_projection import read_printed_projection
from pension.errors import PensionError
from pension.plan.printed import PrintedTable


@pytest.fixture
def read(tmp_path):
    def read(payroll="Payroll ($ millions)", cost="Normal cost"):
        header = f"Fiscal year,AAL ($ millions),{payroll},Benefit payments,{cost}"
        (path := tmp_path / "projection.csv").write_text(
            f"{header}\n2025,8000,600,450,18.5\n2026,8200,630,470,18.4\n"
        )
        return read_printed_projection(path, PrintedTable(file=str(path)))

    return read


def test_brackets_may_hold_a_unit_or_say_whose_cost_it_is(read):
    assert read().normal_cost.sel(year=2025) == 18.5
    employers = read(cost="Normal cost (employer)")
    assert "normal_cost" not in employers
    assert employers.employer_normal_cost.sel(year=2025) == 18.5


@pytest.mark.parametrize("heading", ["Normal cost (%)", "Normal cost (% of pay)", "Normal cost %"])
def test_a_rate_is_not_read_as_an_amount(read, heading):
    with pytest.raises(PensionError, match="has shares"):
        read(cost=heading)


def test_columns_in_different_units_are_refused(read):
    with pytest.raises(PensionError, match="different units"):
        read(payroll="Payroll ($000)")

"""The Public Plans Database, plan by plan and year by year."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array, variable
from pension.config.sources import Source
from pension.data.files.containers import unpack
from pension.data.tables.dates import dates
from pension.data.tables.numbers import numbers, whole
from pension.data.tables.table import FileTable, find_table, normal_name
from pension.errors import file_error

# Earlier rows are mostly placeholders.
_FIRST_YEAR = 2001
_STATE_GOVERNMENT = 0
_THOUSANDS, _MONEY = 1e-6, "1e9 USD"

# Our name: the database's column, the factor to our units, those units.
_FIELDS = {
    "members": ("TotMembership", 1, "1"),
    "liability": ("ActLiabilities_GASB", _THOUSANDS, _MONEY),
    "funding_ratio": ("ActFundedRatio_GASB", 1, "1"),
    "discount_rate": ("InvestmentReturnAssumption_GASB", 1, "1/year"),
    "inflation": ("InflationAssumption_GASB", 1, "1/year"),
    "actuarial_assets": ("ActAssets_GASB", _THOUSANDS, _MONEY),
    "market_assets": ("MktAssets_net", _THOUSANDS, _MONEY),
    "government": ("AdministeringGovt", 1, "1"),
}
# Editions of the database differ in these, so a file may lack them.
_OPTIONAL = {
    "salary_growth": ("WageInflation", 1, "1/year"),
    "payroll": ("payroll", _THOUSANDS, _MONEY),
    "payroll_growth": ("PayrollGrowthAssumption", 1, "1/year"),
    "normal_cost_rate": ("NormCostRate_tot", 1, "1"),
    "member_contribution_rate": ("NormCostRate_EE", 1, "1"),
    "amortization_years": ("UAALAmortPeriod_GASB", 1, "year"),
    "smoothing_years": ("AssetSmoothingPeriod_GASB", 1, "year"),
    "level_percent": ("FundingMethCode1_GASB", 1, "1"),
    "period_code": ("FundingMethCode2_GASB", 1, "1"),
    "cost_method_code": ("ActCostMethCode_GASB", 1, "1"),
    "closed": ("PlanClosed", 1, "1"),
    "closed_in": ("PlanYearClosed", 1, "year"),
    "workers": ("actives_tot", 1, "1"),
    "retirees": ("beneficiaries_tot", 1, "1"),
    "job_code": ("PlanType", 1, "1"),
    "age": ("ActiveAge_avg", 1, "year"),
    "service": ("ActiveTenure_avg", 1, "year"),
    "retiree_age": ("BeneficiaryAge_avg", 1, "year"),
    "service_retiree_age": ("ServiceRetireeAge_avg", 1, "year"),
    "refunds": ("expense_refunds", _THOUSANDS, _MONEY),
    "required_rate": ("ReqContRate_ER", 1, "1"),
    "required_in": ("ContributionFY", 1, "year"),
    "pensions": ("expense_TotBenefits", _THOUSANDS, _MONEY),
    "member_payments": ("contrib_EE_regular", _THOUSANDS, _MONEY),
    "employer_payments": ("contrib_ER_tot", _THOUSANDS, _MONEY),
    "other_payments": ("contrib_other_tot contrib_other", _THOUSANDS, _MONEY),
    "required": ("RequiredContribution", _THOUSANDS, _MONEY),
    "share_paid": ("PercentReqContPaid", 1, "1"),
    "earned": ("InvestmentReturn_1yr", 1, "1/year"),
    "stock_weight": ("equities_tot EQTotal_Actl", 1, "1"),
    "bond_weight": ("FixedIncome_tot FITotal_Actl", 1, "1"),
    "cash_weight": ("CashAndShortTerm CashTotal_Actl", 1, "1"),
    "real_estate_weight": ("RealEstate RETotal_Actl", 1, "1"),
    "commodity_weight": ("COMDTotal_Actl", 1, "1"),
    "private_equity_weight": ("PETotal_Actl", 1, "1"),
    "hedge_fund_weight": ("HFTotal_Actl", 1, "1"),
    "alternative_weight": ("alternatives AltMiscTotal_Actl", 1, "1"),
    "other_weight": ("other OtherTotal_Actl", 1, "1"),
}
# What employers paid, in editions that have no total.
_EMPLOYER_PARTS = ("contrib_ER_regular", "contrib_ER_state", "contrib_ER_other")
_TEXTS = {"plan_name": "PlanName", "full_name": "PlanFullName", "state": "StateAbbrev"}


def read_plan_database(path: Path, source: Source) -> xr.Dataset:
    return read_editions([path], source)


def read_editions(paths: Sequence[Path], source: Source) -> xr.Dataset:
    """The file with the most columns is the database. Others add the figures that it lacks.

    Those may be extracts with few columns, which name their plans without numbering them.
    """
    tables = sorted((_table(path, source) for path in paths), key=lambda one: -len(one.header))
    rows = _rows(tables[0], None)
    for table in tables[1:]:
        rows = rows.combine_first(_rows(table, rows))
    texts = rows[list(_TEXTS)].sort_index().groupby("plan").last()
    texts = texts.assign(full_name=texts.full_name.fillna(texts.plan_name)).fillna("")
    panel = rows.drop(columns=list(_TEXTS)).sort_index().to_xarray()
    return xr.Dataset(
        {
            name: variable("plan year", panel[name].values * factor, units, column)
            for name, (column, factor, units) in (_FIELDS | _OPTIONAL).items()
            if name != "government"
        }
        | {
            "closing_month": variable(
                "plan year", panel.month.values, "1", "month in which the plan's fiscal year ends"
            )
        },
        coords={
            **panel.coords,
            "plan_name": ("plan", texts.plan_name.to_numpy(str)),
            "full_name": ("plan", texts.full_name.to_numpy(str)),
            "state": ("plan", np.char.upper(texts.state.to_numpy(str))),
            "state_run": ("plan", (panel.government == _STATE_GOVERNMENT).any("year").values),
        },
    )


def _table(path: Path, source: Source) -> FileTable:
    content = unpack(path)
    if isinstance(content, str) and content.lstrip().startswith(("{", "[")):
        try:
            content = pd.DataFrame(_records(json.loads(content)), dtype=object).to_csv(index=False)
        except (ValueError, RecursionError) as error:
            raise file_error(path, None, "this is not valid JSON. Get the file again.") from error

    def is_header(names: list[str]) -> bool:
        return "fy" in names and ("ppd_id" in names or normal_name("PlanName") in names)

    table = find_table(path, content, is_header, "'ppd_id' and 'fy'", source)
    table = table.keep(map(bool, table.cells(table.column("fy"))))  # a placeholder has no year
    return table.keep(whole(table, table.column("fy"), 1800, 2200, "a year") >= _FIRST_YEAR)


def _records(value: Any) -> Iterator[dict[str, Any]]:
    """The objects that have a fiscal year, however the file nests them."""
    if isinstance(value, dict) and "fy" in value:
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _records(inner)


def _rows(table: FileTable, database: pd.DataFrame | None) -> pd.DataFrame:
    """By plan and year. An extract's plans that the `database` does not name are left out."""
    if database is None or table.find("ppd_id") is not None:
        plan = whole(table, table.column("ppd_id"), 0, 100_000, "a plan's number")
    else:
        known = {normal_name(name): key[0] for key, name in database.plan_name.dropna().items()}
        found = [known.get(normal_name(name)) for name in table.cells(table.column("PlanName"))]
        table = table.keep(number is not None for number in found)
        plan = np.array([number for number in found if number is not None], int)
    year = whole(table, table.column("fy"), 1800, 2200, "a year")
    table.refuse_repeats(list(zip(plan, year, strict=True)), table.column("fy"), "plan and year")

    if database is None:
        for name in (*(column for column, _, _ in _FIELDS.values()), "PlanName", "StateAbbrev"):
            table.column(name)
    columns = {
        name: column
        for name, (names, _, _) in (_FIELDS | _OPTIONAL).items()
        if (column := table.find(*names.split())) is not None
    }
    index = pd.MultiIndex.from_arrays([plan, year], names=["plan", "year"])
    rows = pd.DataFrame(numbers(table, list(columns.values())), index, list(columns))
    rows = rows.reindex(columns=[*_FIELDS, *_OPTIONAL]).assign(month=_closing_months(table))
    for name, heading in _TEXTS.items():
        column = table.find(heading) if database is None else None
        cells = [None] * len(rows) if column is None else table.cells(column)
        rows[name] = pd.Series([cell or None for cell in cells], index, object)
    mended = _mended(rows, table, year)
    return mended if database is None else _as_extract(mended, table)


def _mended(rows: pd.DataFrame, table: FileTable, year: Array) -> pd.DataFrame:
    parts = [column for name in _EMPLOYER_PARTS if (column := table.find(name)) is not None]
    paid, period = rows.employer_payments, rows.amortization_years
    if parts:
        paid = paid.fillna(pd.DataFrame(numbers(table, parts), rows.index).sum(axis=1, min_count=1))
    return rows.assign(
        pensions=rows.pensions.abs(),  # an expense, and so negative
        refunds=rows.refunds.abs(),
        employer_payments=paid,
        amortization_years=period.mask(period >= _FIRST_YEAR, period - year),  # the year it ends
    )


def _as_extract(rows: pd.DataFrame, table: FileTable) -> pd.DataFrame:
    """Without a valuation that only repeats last year's, or payments that lack the state's."""
    rows = rows.sort_index()
    repeated = rows.liability == rows.liability.groupby("plan").shift()
    rows.loc[repeated, ["liability", "actuarial_assets", "funding_ratio"]] = np.nan
    if table.find("contrib_ER_tot", "contrib_ER_state") is None:
        rows["employer_payments"] = np.nan
    return rows


def _closing_months(table: FileTable) -> Array:
    months = np.full(len(table.rows), np.nan)
    if (column := table.find("fye")) is not None:
        given = np.array([bool(cell) for cell in table.cells(column)])
        months[given] = dates(table.keep(given), column).month
    return months

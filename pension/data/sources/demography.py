"""Tables of people by age and sex, in their publishers' layouts or a plain one.

| Table       | Publisher's layout            | Plain layout                               |
|-------------|-------------------------------|--------------------------------------------|
| Death rates | SSA's cohort or period tables | `age,death_rate` by `birth_year` or `year` |
| Population  | The Census Bureau's estimates | `year,age,male,female`                     |
| Members     | None                          | `age,sex,marital_status,salary,service`    |
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array, variable
from pension.config.sources import Source, Spelling
from pension.data.sources.cleaning import SPARE_YEAR
from pension.data.sources.series import vintage
from pension.data.tables.numbers import choices, complete, whole
from pension.data.tables.sexes import SEX_NAMES, SEXES
from pension.data.tables.table import FileTable, has_any, read_table
from pension.errors import file_error

_AGE, _RATE = ("age", "x"), ("death_rate", "q(x)", "qx")
_FIRST_YEAR, _LAST_YEAR = 1750, 2300

_CENSUS_TOTAL_AGE = 999
_MAX_AGE = 130

_MARRIED = dict.fromkeys(["married", "yes", "y", "true", "1"], 1) | dict.fromkeys(
    ["single", "unmarried", "divorced", "widowed", "no", "n", "false", "0"], 0
)
_YOUNGEST, _OLDEST = 15, 100


def read_life_table(path: Path, source: Source) -> xr.Dataset:
    """The chance of dying within a year at each age, both by year of birth and by calendar year."""

    def is_header(header: list[str]) -> bool:
        return has_any(header, _AGE) and has_any(header, _RATE)

    table = _of_sex(read_table(path, is_header, "'age' and 'death_rate'", source), source)
    age = whole(table, table.column(*_AGE), 0, _MAX_AGE, "an age")
    rate = complete(table, table.column(*_RATE), 0, 1, "a fraction from 0 to 1 (0.005 for 0.5%)")
    year_column = table.find("birth_year", "year")
    year = np.full(len(age), _FIRST_YEAR)  # without years, one table serves every cohort
    if year_column is not None:
        year = whole(table, year_column, _FIRST_YEAR, _LAST_YEAR, "a year")
    table.refuse_repeats(list(zip(year, age, strict=True)), table.column(*_AGE), "year and age")

    grid = pd.Series(rate, index=[year, age]).unstack().reindex(columns=range(age.max() + 1))
    if len(gaps := np.argwhere(grid.isna().to_numpy())):
        when = "" if year_column is None else f" in {grid.index[gaps[0][0]]}"
        problem = f"there is no death rate for age {gaps[0][1]}{when}. Give every age from 0."
        raise file_error(table.place, None, problem)
    years = np.arange(year.min(), year.max() + 1)
    rates = grid.reindex(years).interpolate().to_numpy()
    if year_column is not None and _by_calendar_year(table):
        by_cohort, by_year = _cohorts_from_periods(rates), rates
    else:
        by_cohort, by_year = rates, _periods_from_cohorts(rates)
    return xr.Dataset(
        {
            "death_rate": variable(
                "birth_year age", by_cohort, "1", "chance of dying within a year"
            ),
            "period_death_rate": variable("year age", by_year, "1", "the same, by calendar year"),
        },
        coords={"birth_year": years, "year": years, "age": grid.columns.to_numpy()},
        attrs={"vintage": vintage(table)} | ({} if "x" in table.header else table.unread()),
    )


def _of_sex(table: FileTable, source: Source) -> FileTable:
    """The rows for the source's sex, so that one file can serve both."""
    other = "females" if source.sex == "male" else "males"
    if other in map(str.lower, table.titles):
        raise file_error(table.place, None, f"it is for {other}. Give the table for {source.sex}s.")
    if (column := table.find("sex")) is None:
        return table
    wanted = choices(table, column, SEXES, "male or female") == SEXES[str(source.sex)]
    if not wanted.any():
        raise file_error(table.place, None, f"it has no rows for {source.sex}s. Add them.")
    return table.keep(wanted)


def _by_calendar_year(table: FileTable) -> bool:
    if "birth_year" in table.header:
        return False
    if "x" not in table.header:
        return True
    # SSA calls both kinds of year "Year", and marks cohorts only in the line above.
    if any(title.lower().startswith("birth") for title in table.titles):
        return False
    if any("life table" in title.lower() for title in table.titles):
        return True
    raise table.header_error(
        "'Year' is ambiguous without SSA's title lines. Rename it 'birth_year' for a cohort "
        "table, or rename 'x' to 'age' for a period table.",
    )


def _cohorts_from_periods(rates: Array) -> Array:
    """The diagonals. Past the last calendar year, that year's rates go on."""
    cohorts, ages = np.indices(rates.shape)
    return rates[np.minimum(cohorts + ages, len(rates) - 1), ages]


def _periods_from_cohorts(rates: Array) -> Array:
    """NaN for those born before the first cohort."""
    years, ages = np.indices(rates.shape)
    return np.where(years >= ages, rates[np.maximum(years - ages, 0), ages], np.nan)


def read_population(path: Path, source: Source) -> xr.Dataset:
    """The number of people by year, sex and age."""

    def is_header(header: list[str]) -> bool:
        return "age" in header and ("sex" in header or "male" in header)

    table = read_table(path, is_header, "'year', 'age', 'male' and 'female'", source)
    people = _plain_population(table) if "male" in table.header else _census_population(table)
    ages = np.arange(people["age"].max() + 1)
    grid = people.set_index(["year", "sex", "age"])["people"].to_xarray()
    grid = grid.reindex(sex=list(SEX_NAMES), age=ages)
    if len(gaps := np.argwhere(np.isnan(grid.values))):
        year, sex, age = gaps[0]
        problem = f"there is no count for {SEX_NAMES[sex]}s aged {age} in {grid.year.values[year]}."
        raise file_error(table.place, None, f"{problem} Give every age from 0.")
    # The last edition of a decade runs on into the census year with which the next one starts.
    last = int(grid.year[-1])
    spare = {SPARE_YEAR: last} if last % 10 == 0 and grid.sizes["year"] > 1 else {}
    return xr.Dataset(
        {"people": variable("year sex age", grid.values, "1", "population")},
        coords={"year": grid.year.values, "sex": list(SEX_NAMES), "age": ages},
        attrs=table.unread() if "male" in table.header else spare,
    )


def _count(table: FileTable, column: int) -> pd.Series:
    return pd.Series(complete(table, column, 0, 1e10, "a number of people"))


def _plain_population(table: FileTable) -> pd.DataFrame:
    year = whole(table, table.column("year"), 1900, 2200, "a year")
    age = whole(table, table.column("age"), 0, _MAX_AGE, "an age")
    table.refuse_repeats(list(zip(year, age, strict=True)), table.column("age"), "year and age")
    counts = {sex: _count(table, table.column(sex)) for sex in SEX_NAMES}
    wide = pd.DataFrame({"year": year, "age": age, **counts})
    return wide.melt(["year", "age"], var_name="sex", value_name="people")


def _census_population(table: FileTable) -> pd.DataFrame:
    matches = (re.fullmatch(r"popestimate(\d{4})", name) for name in table.header)
    years = {int(match[1]): table.column(match[0]) for match in matches if match}
    if not years:
        problem = "it has neither POPESTIMATE columns nor 'male' and 'female'. Add them."
        raise table.header_error(problem)
    sex_column, age_column = table.column("sex"), table.column("age")
    both = whole(table, sex_column, 0, 2, "a code for sex") == 0
    total = whole(table, age_column, 0, _CENSUS_TOTAL_AGE, "an age") == _CENSUS_TOTAL_AGE
    table = table.keep(~both & ~total)
    if not table.rows:
        raise file_error(table.place, None, "it has totals only. Add the rows by sex and age.")
    sex = [SEX_NAMES[code - 1] for code in whole(table, sex_column, 1, 2, "a code for sex")]
    age = whole(table, age_column, 0, _MAX_AGE, "an age")
    table.refuse_repeats(list(zip(sex, age, strict=True)), age_column, "sex and age")
    counts = {year: _count(table, column) for year, column in years.items()}
    wide = pd.DataFrame(counts).assign(sex=sex, age=age)
    return wide.melt(["sex", "age"], var_name="year", value_name="people").astype({"year": int})


def read_members(path: Path, spelling: Spelling) -> xr.Dataset:
    """Totals by (age, sex, married, service). No later step sees an individual."""
    expected = "'age', 'sex', 'marital_status', 'salary' and 'service'"
    table = read_table(path, {"age", "salary"}.issubset, expected, spelling)
    age = whole(table, table.column("age"), _YOUNGEST, _OLDEST, "an age")
    sex = choices(table, table.column("sex"), SEXES, "male or female")
    married = choices(
        table, table.column("marital_status", "married"), _MARRIED, "married or single"
    )
    salary = complete(table, table.column("salary"), 1e-9, 1e12, "a positive yearly salary")
    service = complete(table, table.column("service"), 0, _OLDEST, "a number of years")
    too_long = service > age - _YOUNGEST + 1
    table.refuse(table.column("service"), too_long, "is too long for that age. Correct it.")

    # Sharing a part-year between the whole years around it keeps accrual exact.
    people, payroll = np.zeros((2, _OLDEST + 1, 2, 2, _OLDEST + 1))
    years, part = np.divmod(service, 1)
    for served, share in ((years, 1 - part), (years + 1, part)):
        cell = (age, sex, married, served.astype(int))
        np.add.at(people, cell, share)
        np.add.at(payroll, cell, share * salary / 1e9)
    dims = "age sex married service"
    return xr.Dataset(
        {
            "people": variable(dims, people, "1", "members"),
            "payroll": variable(dims, payroll, "1e9", "yearly pay"),
        },
        attrs=table.unread(),
    )

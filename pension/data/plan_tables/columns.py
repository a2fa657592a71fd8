"""Choosing among the columns that could mean the same, and catching misspelt ones."""

from collections import defaultdict

from pension.data.files.sheets import is_figure
from pension.data.plan_tables import vocabulary
from pension.data.plan_tables.layout import (
    AXES,
    BY_YEARS_TO_RETIREMENT,
    COLUMNS,
    RATE_COLUMNS,
    TO_RETIREMENT,
    VALUES,
)
from pension.data.plan_tables.table import Column, PlanTable
from pension.data.tables.bands import MIDPOINT
from pension.data.tables.sexes import SEX_NAMES, SEXES, sex_in
from pension.data.tables.table import misspelling_of, normal_name
from pension.plan.plan_tables import MEMBER_TABLES, TablePart


def settled(table: PlanTable, name: str, part: TablePart, pay_rises: str) -> PlanTable:
    """The table with at most one column for each meaning: the one under our own name, or else the
    plainest. Columns that tie are refused."""
    if name not in MEMBER_TABLES:
        table = table.with_columns(
            [
                Column(column.heading) if _is_aside(table, place, name) else column
                for place, column in enumerate(table.columns)
            ]
        )
    rivals = defaultdict(list)
    for place, column in enumerate(table.columns):
        if column.name:
            rivals[_family(column), column.sex].append(place)

    def rank(place: int) -> tuple[bool, ...]:
        column = table.columns[place]
        return (
            column.name not in part.columns,
            normal_name(column.heading) not in COLUMNS[name],
            name == "salary_scale" and _kind_of_rises(column) != pay_rises,
            column.name in AXES and bool(column.words & (vocabulary.MEAN | MIDPOINT)),
            column.name == "share",
            (column.periods or 1) > 1,
        )

    columns = list(table.columns)
    for places in rivals.values():
        best, *others = sorted(places, key=rank)
        for other in others:
            ours = {columns[best].name, columns[other].name}
            if rank(other) == rank(best) and len(ours) == 1:
                raise table.header_error(
                    f"columns '{columns[best].heading}' and '{columns[other].heading}' could each "
                    f"be its '{ours.pop()}'. Keep one, or list each under "
                    f"fund.tables.files.{name}, with its heading in 'columns'."
                )
            if rank(other) != rank(best):
                columns[other] = Column(columns[other].heading)
    table = table.with_columns(columns)
    _check_sexes(table)
    if name == "salary_scale":
        _check_kind_of_rises(table, pay_rises)
    if part.columns:
        _note_chosen_against(table, name, part)
    else:
        _refuse_misspelt(table, name)
    return table


def _note_chosen_against(table: PlanTable, name: str, part: TablePart) -> None:
    """The rivals of a column that the study chooses are left on purpose, and so need no notice.

    Rates go under any heading, such as a class's name, so there each column of figures is a rival.
    """
    chooses_rates = name not in MEMBER_TABLES and part.columns.keys() & {*RATE_COLUMNS, *SEX_NAMES}
    for place, column in enumerate(table.columns):
        usual = vocabulary.column_of(column.heading, name).name
        is_rate = chooses_rates and usual not in AXES and any(map(is_figure, table.cells(place)))
        if not column.name and (is_rate or usual in part.columns):
            table.passed_over(place)


def _is_aside(table: PlanTable, place: int, name: str) -> bool:
    """Whether a column of a table of rates only describes its rows, whatever its heading."""
    column = table.columns[place]
    if column.name == "sex":
        return not SEXES.keys() & {cell.lower() for cell in table.cells(place)}
    others = AXES & {*table.header} - {column.name}
    if column.name == "entry_age":
        return len(others) > 1
    if column.name == TO_RETIREMENT:
        return bool(others - {"age", "age_from"} if name in BY_YEARS_TO_RETIREMENT else others)
    is_loose = column.words & vocabulary.MEAN or column.words == {"x"}
    return bool(column.name in AXES and is_loose and others)


def _family(column: Column) -> str:
    """The name that a column shares with those that could stand in for it."""
    same = {"share": "count", "factor": "rate", "index": "rate", "year_of_service": "service"}
    return same.get(column.name, column.name.removesuffix("_from"))


def _check_sexes(table: PlanTable) -> None:
    for column in table.columns:
        if column.name in SEX_NAMES and sex_in(column.words) not in ("", column.name):
            problem = f"column '{column.heading}' is given as the {column.name} members'. Swap it."
            raise table.header_error(problem)


def _kind_of_rises(column: Column) -> str:
    return "merit" if column.words & vocabulary.MERIT else "total" * ("total" in column.words)


def _check_kind_of_rises(table: PlanTable, pay_rises: str) -> None:
    for column in table.columns:
        if column.name in VALUES and (kind := _kind_of_rises(column)) not in ("", pay_rises):
            problem = f"column '{column.heading}' holds {kind} rises, but {pay_rises} are expected."
            raise table.header_error(f"{problem} Set fund.tables.pay_rises to {kind}.")


def _refuse_misspelt(table: PlanTable, name: str) -> None:
    """A misspelt `service` or `tier` would change the plan. A longer heading is another thing."""
    present = {_family(column) for column in table.columns}
    present |= (
        {"rate", "male", "female"} if "rate" in present or {"male", "female"} <= present else set()
    )
    absent = [ours for ours in COLUMNS[name] if _family(Column("", ours)) not in present]
    for other in (normal_name(column.heading) for column in table.columns if not column.name):
        if meant := misspelling_of(other, absent, 0.75):
            raise table.header_error(f"this table has no column '{other}'. Did you mean '{meant}'?")

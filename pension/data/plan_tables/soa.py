"""The Society of Actuaries' layout: lines about the table, then rates under `Row\\Column`."""

from dataclasses import replace

from pension.data.files.workbooks import Row
from pension.data.plan_tables.table import Column, PlanTable
from pension.data.tables.bands import band
from pension.data.tables.sexes import sex_in
from pension.data.tables.units import wording
from pension.errors import file_error

_CORNER = "row\\column"


def is_soa(rows: list[Row]) -> bool:
    return any(cells[0].lower() == _CORNER for _, cells in rows)


def read_soa(blank: PlanTable, rows: list[Row], name: str, sex: str) -> PlanTable:
    """The rates of such a file, as a listing. `sex` is the one that the file's name or the study
    gives, if any."""
    starts = [place for place, (_, cells) in enumerate(rows) if cells[0].lower() == _CORNER]
    facts = {cells[0].lower().rstrip(": "): cells[1:] for _, cells in rows[: starts[0]]}
    title, (line, (_, *headings)) = " ".join(facts.get("table name", [])), rows[starts[0]]
    headings = ["1"] if [band(heading) for heading in headings] == [band("1")] else headings
    blank = replace(blank, header_line=line, titles=[title])
    by_year = name == "improvement" and all(heading[:4].isdecimal() for heading in headings)
    if len(starts) > 1 or not (headings == ["1"] or (by_year and len(headings[0]) >= 4)):
        raise blank.header_error(
            f"it holds several tables, or rates by duration or year, and {name} needs one rate for "
            "each age. Keep the one table that applies, or set fund.mortality.table to its name."
        )
    if "".join(facts.get("scaling factor", [])).strip("0.,"):
        raise blank.header_error("its scaling factor is not 0. Give the rates as plain fractions.")
    axes = next((cells for key, cells in facts.items() if key.endswith("->id")), ["age"])
    if axes and axes[0].lower() != "age":
        raise blank.header_error(f"its rows go by {axes[0]}. Give a table by age.")
    own = sex_in(wording(title).words)
    if own and sex and own != sex:
        raise file_error(blank.place, None, f"it is '{title}', but is given for {sex}s. Swap it.")
    names = [Column(h, h) for h in headings] if headings != ["1"] else [Column("1", "rate")]
    width = len(names) + 1
    body = [(n, cells + [""] * (width - len(cells))) for n, cells in rows[starts[0] + 1 :]]
    if long := next((n for n, cells in body if len(cells) > width), None):
        raise file_error(blank.place, long, "the row has more cells than the header. Correct it.")
    table = replace(blank, rows=body).with_columns([Column("age", "age"), *names])
    table.reading(f"the Society of Actuaries' layout, named “{title}”.")
    if own and not sex:
        return table.with_cells(Column("sex", "sex"), [own] * len(body))
    if not sex:
        table.doubt("it names no sex, so its rates serve both.")
    return table

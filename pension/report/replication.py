"""Our figures beside the published ones: the paper's main findings first, then every figure."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pension.config.claims import Claim
from pension.config.study import CAUSES
from pension.measures import misses
from pension.report import charts, claims
from pension.report.blocks import Block, Folded, Section, Table, Verdict, Verdicts
from pension.report.charts import Axis, Chart, Mark, Panel, Points, Rule
from pension.report.findings import StudyFindings
from pension.report.html import anchor
from pension.report.metrics import STATISTICS
from pension.report.metrics.units import BILLIONS, CHANCE, CORRELATION, FRACTION, NUMBER, YEAR, Unit
from pension.report.words import NONE, counted, listing, number, percent

_FEW_ROWS, _FEW_FIGURES, _MOST_DECIMALS = 25, 4, 4
_MISSES = "only-the-misses"
_EXCUSE = "The paper's data and scenarios are not public, so some distance is to be expected."
_MARGINS = (
    f"A figure matches if ours has its sign and is within {percent(misses.SHARE)} of it, or within "
    f"the rounding of its table. For a date the margin is {misses.YEARS} years, and for a "
    f"correlation {misses.CORRELATION:g}. A misprint is compared as corrected."
)
# What it means that a figure passes a test.
_PASSING = {
    "sign": "Beyond sampling error, our sign is the paper's",
    "opposite_sign": "Beyond sampling error, our sign is the opposite of the printed one",
    "order": "Our ranking is the paper's",
    "at_most": "Ours is no higher than the paper's",
}
# The chart has a panel for each of these units, and one for amounts.
_PANELS = {
    FRACTION.name: "Rates and ratios, in percent",
    CHANCE.name: "Rates and ratios, in percent",
    YEAR.name: "Years",
    CORRELATION.name: "Correlations",
    NUMBER.name: "Regression estimates",
}


def nearness(findings: StudyFindings) -> str:
    """How many of the paper's findings and figures we reproduce, if it has any."""
    if (cells := findings.replication) is None:
        return ""
    text = f"We match {_matches(cells)} of {counted(len(cells), 'published figure')}"
    if outcomes := [test.holds for test in findings.tested_claims]:
        text += (
            f", and reproduce {outcomes.count(True)} of {counted(len(outcomes), 'main finding')}"
        )
        text += f" ({outcomes.count(None)} not tested)" * (None in outcomes)
    return f"{text}."


def opening(findings: StudyFindings) -> list[Section]:
    """The paper's main findings, a count for each table and the misses, if it has such findings."""
    if (cells := findings.replication) is None or not findings.claims:
        return []
    verdicts = Verdicts([_verdict(findings, test) for test in findings.tested_claims])
    blocks = [nearness(findings), verdicts, *_overview(findings, cells)]
    return [Section("Are the paper's findings reproduced?", blocks)]


def replication_section(
    findings: StudyFindings, billions: str | None = None, excuse: str = _EXCUSE
) -> Section | None:
    """`billions` names the unit of amounts, if there are any. `excuse` says why we may miss."""
    if (cells := findings.replication) is None:
        return None
    blocks: list[Block] = [f"{nearness(findings)} {_MARGINS} {excuse}"]
    if not findings.claims and len(cells) > _FEW_ROWS:  # otherwise the report opens with it
        blocks += _overview(findings, cells)
    if cells["cause"].notna().any():
        blocks.append(_causes(cells))
    if readings := findings.study.readings:
        rows = [[reading] for reading in readings]
        blocks.append(Table("How the paper is read here.", ["Reading"], rows))
    if len(cells.dropna(subset="ours")) > 10:
        blocks.append(_scatter(findings, cells.dropna(subset="ours"), billions))
    for link, (title, own) in _by_table(cells).items():
        table = _table(findings, own, f"{title}.")
        is_short = len(cells) <= _FEW_ROWS and not findings.claims
        blocks.append(table if is_short else Folded(title, [table], link))
    return Section("Beside the published figures", blocks)


def _matches(cells: pd.DataFrame) -> int:
    return int(cells["cause"].isna().sum())


def _by_table(cells: pd.DataFrame) -> dict[str, tuple[str, pd.DataFrame]]:
    """Each table's title and figures, by the anchor of its fold."""
    taken: set[str] = set()
    return {
        anchor(f"published {name}", taken): (_title(str(name)), own)
        for name, own in cells.groupby("table", sort=False)
    }


def _title(table: str) -> str:
    return "The paper's text" if table == "text" else f"The paper's Table {table}"


def _overview(findings: StudyFindings, cells: pd.DataFrame) -> list[Block]:
    def row(title: str, own: pd.DataFrame) -> list[str]:
        counts = (len(own), _matches(own), len(own) - _matches(own), own["ours"].isna().sum())
        return [title, *map(number, counts), percent(_matches(own) / len(own))]

    tables = _by_table(cells)
    rows = [*(row(*table) for table in tables.values()), row("All figures", cells)]
    header = ["Source", "Figures", "Matched", "Missed", "Of those, not computed", "Share matched"]
    links = [*tables, "beside-the-published-figures"]
    blocks: list[Block] = [Table("The figures that we match, by table.", header, rows, links=links)]
    if len(missed := cells.dropna(subset="cause")):
        table = _table(findings, missed, "Only the misses.")
        sourced = zip(missed["table"], table.rows, strict=True)
        table = replace(
            table,
            header=[table.header[0], "Table", *table.header[1:]],
            rows=[[row[0], name, *row[1:]] for name, row in sourced],
            text_columns=table.text_columns + 1,
            filter="Keep the misses with these words",
        )
        blocks.append(Folded(f"List only the misses ({len(missed)})", [table], _MISSES))
    return blocks


def _verdict(findings: StudyFindings, test: claims.ClaimTest) -> Verdict:
    claim = test.claim
    evidence = " ".join(filter(None, [*_evidence(findings, claim, test.figures), claim.note]))
    return Verdict(claim.finding, test.holds, claims.MARKS[test.holds], evidence)


def _evidence(findings: StudyFindings, claim: Claim, figures: pd.DataFrame) -> list[str]:
    """A few figures are quoted. Whatever the test, it says how many match in size."""
    known = figures.dropna(subset="ours")
    if known.empty:
        return ["This run has none of the figures that it rests on."]
    said = []
    if len(known) > 1:
        if claim.test in _PASSING:
            passed = claims.passes(claim, known).sum()
            said.append(f"{_PASSING[claim.test]} for {passed} of {len(known)} figures.")
        if claim.test != "opposite_sign":
            said.append(f"The size matches for {_matches(known)} of {len(known)}.")
    if len(known) <= _FEW_FIGURES:
        quoted = [_quoted(findings, cell, known) for cell in known.itertuples()]
        said.append(f"We get {listing(quoted)}.")
    if lacking := len(figures) - len(known):
        said.append(f"This run lacks {counted(lacking, 'more figure')}.")
    return said


def _quoted(findings: StudyFindings, cell: Any, among: pd.DataFrame) -> str:
    """Ours with the paper's, and as much of its name as tells it from the others."""
    unit = _unit(findings, cell)
    billion = " billion" * (unit.kind == "amount")
    ours = unit.show(cell.ours)
    if cell.std_error > 0 and abs(cell.ours) < 5 * cell.std_error:
        ours += f" ± {unit.show(cell.std_error).removesuffix('%')}"
    names = []
    if among["metric"].nunique() > 1:
        names.append(f"for “{_name(findings, cell)}”")
    elif among["year"].nunique() > 1:
        names.append(f"in year {cell.year}")
    if among["case"].nunique() > 1:
        names.append(f"with {findings.quoted(cell.case)}")
    return " ".join([ours + billion, *names, f"(printed: {unit.show(_target(cell))})"])


def _target(cell: Any) -> float:
    return float(cell.published if pd.isna(cell.corrected) else cell.corrected)


def _unit(findings: StudyFindings, cell: Any) -> Unit:
    """The metric's, with enough decimals to show the margin, so that no miss looks like a match."""
    unit = findings.metric(cell.metric).unit
    margin = cell.margin * (100 if unit.in_percent else 1)
    decimals = unit.decimals
    while decimals < _MOST_DECIMALS and margin < 10.0**-decimals and _target(cell):
        decimals += 1
    return replace(unit, decimals=decimals)


def _causes(cells: pd.DataFrame) -> Table:
    counts = cells["cause"].value_counts()
    rows = [
        [cause.capitalize(), meaning, number(counts[cause]), percent(counts[cause] / len(cells))]
        for cause, meaning in CAUSES.items()
        if cause in counts
    ]
    return Table(
        "Why we miss the others.", ["Cause", "Meaning", "Figures", "Share of all"], rows, 2
    )


def _scatter(findings: StudyFindings, cells: pd.DataFrame, billions: str | None) -> Chart:
    def dots(name: str, rows: pd.DataFrame, **look: Any) -> Mark:
        labels = [f"{findings.label(c.case)}: {_name(findings, c)}" for c in rows.itertuples()]
        return Points(name, misses.targets(rows), rows["ours"], labels=labels, **look)

    titles = _PANELS | {BILLIONS.name: str(billions).capitalize()}
    units = cells["metric"].map(lambda metric: findings.metric(metric).unit.name)
    panels = []
    for title, rows in cells.groupby(units.map(titles), sort=False):
        marks = [
            Rule(),
            dots("Matched", rows[rows["cause"].isna()]),
            dots("Missed", rows.dropna(subset="cause"), colour=charts.VERMILION, symbol="cross"),
        ]
        reach = pd.concat([misses.targets(rows), rows["ours"]]).agg(["min", "max"]).tolist()
        axis = Axis("Ours", "percent" if "percent" in title else "number", reach=reach)
        panels.append(Panel(title, marks, replace(axis, label="Published"), axis))
    return Chart("Each dot is one figure. On the line, ours equals the paper's.", panels)


def _name(findings: StudyFindings, cell: Any) -> str:
    year = "" if pd.isna(cell.year) else f"year {cell.year}"
    parts = [findings.metric(cell.metric).label, year, STATISTICS.get(cell.statistic)]
    return ", ".join(filter(None, parts))


def _table(findings: StudyFindings, cells: pd.DataFrame, caption: str) -> Table:
    rows = []
    for cell in cells.itertuples():
        unit, name = _unit(findings, cell), _name(findings, cell)
        name += ", billions" * (unit.kind == "amount")
        if pd.notna(cell.corrected):
            name += (
                f" (misprinted as {replace(unit, decimals=_MOST_DECIMALS).show(cell.published)})"
            )
        outcome = "Match" if pd.isna(cell.cause) else f"Miss: {cell.cause}"
        figures = map(unit.show, (_target(cell), cell.ours, cell.ours - _target(cell)))
        margin = unit.show(cell.margin) if _target(cell) else NONE
        rows.append([name, findings.label(cell.case), outcome, *figures, margin])
    header = ["Figure", "Case", "Outcome", "Published", "Ours", "Difference", "Margin"]
    return Table(caption, header, rows, 3)

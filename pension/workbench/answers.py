"""The parts of an answer, as the reports' blocks. Each sets the what-ifs beside the baseline."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from pension.library.plan import parts_of
from pension.measures.figures import PERCENTILES
from pension.measures.fiscal_note import EMPLOYERS
from pension.measures.stress import DOLLARS_IN_A_BILLION
from pension.models.db_fund.report import funding_law, risk
from pension.models.db_fund.report.fiscal_note import FiscalNoteReport
from pension.plan.fund_study import FundCase
from pension.plan.printed import NO_MEMBERS
from pension.report.blocks import Block, Folded, Footnote, KeyFigure, KeyFigures, Note, Table
from pension.report.charts import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    VERMILION,
    Axis,
    Bars,
    Chart,
    Fan,
    Line,
    Mark,
    Panel,
    Rule,
)
from pension.report.units import Calendar, MoneyUnit
from pension.report.words import odds, percent, signed_money
from pension.workbench.bench import BASELINE, Bench, WhatIf

WHAT_IF, PINS = "What-if", ("Pin 1", "Pin 2", "Pin 3")
_COLOURS = dict(zip(PINS, (VERMILION, GREEN, ORANGE), strict=True))
_COLOURS |= {BASELINE: GREY, WHAT_IF: BLUE}
# Each generation's least and greatest age at the valuation date.
_GENERATIONS = {
    "65 and over": (65, None),
    "45 to 64": (45, 64),
    "25 to 44": (25, 44),
    "0 to 24": (0, 24),
    "Not yet born": (None, -1),
}
_ALL_AGES = "All ages"
_GROUPS = {"participants": "Members", "taxpayers": "Taxpayers"}


@dataclass(frozen=True)
class Answer:
    bench: Bench
    what_if: WhatIf
    pins: Sequence[WhatIf]
    paths: int
    year: int
    """The last fiscal year that is shown."""
    unit: Literal["pay", "dollars"]

    @property
    def changed(self) -> list[WhatIf]:
        return [one for one in (self.what_if, *self.pins) if one.changes]

    @property
    def cases(self) -> list[WhatIf]:
        return [self.bench.baseline, *self.changed]

    def path(self) -> list[Block]:
        """The one future in which assumptions hold, but for any returns that are stated."""
        paths = {one.label: one.as_assumed().loc[: self.year] for one in self.cases}
        first, own = self.bench.years[0], self.what_if.label if self.what_if.changes else BASELINE
        paid, show = ("employer_rate", _share) if self.unit == "pay" else (EMPLOYERS, _dollars)

        def figure(name: str, read: Callable[[pd.DataFrame], str]) -> KeyFigure:
            others = [f"{label}: {read(path)}" for label, path in paths.items() if label != own]
            return KeyFigure(name, read(paths[own]), "\n".join([own] * (own == BASELINE) + others))

        def line(label: str, column: str) -> Line:
            scale = self._money.per_billion / DOLLARS_IN_A_BILLION if column == EMPLOYERS else 1
            return Line(label, scale * paths[label][column].dropna(), **self._looks(label))

        figures = [
            figure(f"Funded ratio in {self.year}", lambda t: _share(t.funded_ratio[self.year])),
            figure(f"Employers pay in {first}", lambda t: show(t[paid][first])),
            figure("In their costliest year", lambda t: show(t[paid].max())),
            figure(f"In all, up to {self.year}", lambda t: _dollars(t[EMPLOYERS].sum())),
        ]
        caption = "The fund earns the discount rate each year, except where a return is set."
        lines = ([line(label, column) for label in paths] for column in ("funded_ratio", paid))
        return [KeyFigures(figures), self._chart(caption, *lines)]

    def ranges(self) -> list[Block]:
        """Percentiles and odds over the real-world scenarios."""
        years = self.bench.years[: self.year - self.bench.years[0] + 1]

        def fan(one: WhatIf, metric: str) -> Fan:
            scale = self._money.per_billion if metric == "employer_payments" else 1
            values = scale * one.funding(self.paths)[metric][:, : len(years)].astype(float)
            levels = np.quantile(values, list(PERCENTILES.values()), axis=0)
            low, median, high = (pd.Series(level, years) for level in levels)
            return Fan(one.label, median, low, high, **self._looks(one.label))

        paid = "employer_rate" if self.unit == "pay" else "employer_payments"
        cases = [*self.changed, self.bench.baseline]  # the first has its band drawn
        fans = ([fan(one, metric) for one in cases] for metric in ("funding_ratio", paid))
        caption = f"The median of {self.paths:,} scenarios, and the band that holds nine in ten."
        note = (
            "A fund whose employers pay whatever is asked hardly ever runs out: the risk is that "
            "their payments rise. The scenarios' returns come from the study's economy and the "
            "asset mix, and do not follow the discount rate."
        )
        return [self._chart(caption, *fans), self._odds(len(years) - 1), Footnote(note)]

    def _odds(self, last: int) -> Table:
        limits, horizon = self.bench.study.valuation.risk_limits, self.bench.years[-1]
        found = [one.funding(self.paths) for one in self.cases]
        rows = [
            [f"{event}, by {self.year}", *(odds(own[metric][:, last].mean()) for own in found)]
            for metric, event in risk.troubles(limits).items()
        ]
        limit = "its first year's rate" if limits.most_paid is None else "the study's limit"
        rows += [
            [f"Assets run out by {horizon}, if the employer never pays more than {limit}"]
            + [odds(own["depletion_probability_at_limit"].mean()) for own in found],
            ["That rate, as a share of pay"]
            + [percent(own["employer_rate_limit"][0], 1) for own in found],
        ]
        caption = "The odds. Unless a row says otherwise, the employer pays all that is asked."
        return Table(caption, ["Event", *(one.label for one in self.cases)], rows)

    def generations(self) -> list[Block]:
        """Market values by age today: the what-if's changes, or else the baseline's own."""
        if self.bench.study.is_printed:
            return [Note(f"This plan has no values by generation: {NO_MEMBERS}.")]
        unit, values = self._money, {one.label: self._by_generation(one) for one in self.cases}
        rows = [
            [
                group,
                age,
                *(unit.show(own[group][age], signed=c != BASELINE) for c, own in values.items()),
            ]
            for group in _GROUPS.values()
            for age in (*_GENERATIONS, _ALL_AGES)
        ]
        header = ["Group", "Age today", BASELINE, *(f"{c.label}, change" for c in self.changed)]
        table = Table(f"Market values, in {unit.name}.", header, rows, text_columns=2)

        shown, caption = BASELINE, "What the baseline is worth to each generation"
        if self.what_if.changes.keys() - {"returns"}:
            shown, caption = WHAT_IF, "What each generation gains or loses by the what-if"
        amounts = (unit.per_billion * values[shown]).round(unit.decimals)
        bars = {group: Bars(group, amounts[group], colour=_COLOURS[shown]) for group in amounts}
        panels = [
            Panel(g, [own, Rule(x=0)], unit.axis, Axis("Age today")) for g, own in bars.items()
        ]
        note = (
            "Taxpayers of each age bear employers' payments in proportion to their incomes. "
            "Returns that are set for later years move no market price, and so none of these "
            "values: to see who bears a fall in markets, use “Gain or loss on assets today”."
        )
        chart = Chart(f"{caption}, at today's market prices.", panels, shared="x")
        return [chart, Folded("Beside the baseline", [table]), Footnote(note)]

    def _by_generation(self, one: WhatIf) -> pd.DataFrame:
        """In billions, by group: the baseline's values, or another's changes."""
        by_age = one.cohorts(self.paths)["change" if one.changes else "value"].to_pandas().T
        ages = {name: by_age.loc[low:high].sum() for name, (low, high) in _GENERATIONS.items()}
        return pd.DataFrame(ages | {_ALL_AGES: by_age.sum()}).T.rename(columns=_GROUPS)

    def note(self) -> list[Block]:
        report = self.fiscal_note()
        return [*report.section().blocks, *map(Footnote, funding_law.notes(report.study))]

    def fiscal_note(self) -> FiscalNoteReport:
        cases = {
            one.label: FundCase.model_construct(
                label=f"{one.label} ({one.description})" if one.changes else one.label,
                fund=parts_of(one.plan)[0],
            )
            for one in self.cases
        }
        study = self.bench.study.model_copy(update={"cases": cases})
        rows = pd.concat([one.fiscal_note() for one in self.cases], ignore_index=True)
        return FiscalNoteReport(study, rows, self.bench.data)

    @property
    def _money(self) -> MoneyUnit:
        payroll = self.bench.baseline.as_assumed().payroll.iloc[1]
        return MoneyUnit.suiting(payroll / DOLLARS_IN_A_BILLION)

    def _looks(self, label: str) -> dict[str, Any]:
        return {"colour": _COLOURS[label], "dashed": label == BASELINE and bool(self.changed)}

    def _chart(self, caption: str, funded: Sequence[Mark], paid: Sequence[Mark]) -> Chart:
        years = Calendar.of(self.bench.study).axis
        ratio = Axis("On actuarial assets", "percent", top=risk.HIGHEST_RATIO_SHOWN)
        amount = Axis("Share of pay", "percent", reach=[0])
        if self.unit == "dollars":
            amount = Axis(self._money.axis.label, reach=[0])
        panels = [Panel("Funded ratio", [*funded, Rule(y=1)], years, ratio)]
        return Chart(caption, [*panels, Panel("Employers' payments", paid, years, amount)])


def _share(value: float) -> str:
    return percent(value, 1)


def _dollars(value: float) -> str:
    return signed_money(value / DOLLARS_IN_A_BILLION, decimals=2)

"""The answer of a policy search: the best policy, the frontier, and who pays."""

import json
import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from pension.config.merging import resolved_key, value_at
from pension.measures.outcomes import COST
from pension.models.db_fund.report.findings import FundFindings
from pension.models.db_fund.report.values import cohort_changes, cohort_marks
from pension.models.db_fund.search import candidates
from pension.models.db_fund.search.candidates import TODAY
from pension.models.db_fund.search.settings import Limit, Metric, Search, in_fund, value_today
from pension.plan.fund import Fund
from pension.report import charts
from pension.report.blocks import Block, Code, Folded, KeyFigure, KeyFigures, Section, Table
from pension.report.charts import Axis, Chart, Mark, Panel, Points, Rule
from pension.report.metrics import STATISTICS
from pension.report.metrics.units import Unit
from pension.report.words import listing, mid_sentence, money, number, odds, percent

# The key of `valuation.risk_limits` that each of these chances is about.
_THRESHOLDS = {
    "low_funding_probability": ("under", "funding_ratio"),
    "low_funding_by": ("under", "funding_ratio"),
    "high_employer_rate_by": ("over", "employer_rate"),
}
_LEVERS = {
    "equity_weight": "Share of assets in stocks",
    "weights": "Weights of the asset classes",
    "funding.amortization_years": "Years to amortize the unfunded liability",
    "funding.amortization_method": "Amortization method",
    "funding.amortization_share": "Share of the required amortization that is paid",
    "funding.member_contribution_rate": "Members' contribution, share of pay",
    "funding.statutory_rate": "Employers' fixed contribution, share of pay",
    "funding.target.ratio": "Funded ratio to reach",
    "funding.target.year": "Year in which to reach it",
    "funding.surplus.above": "Funded ratio above which employers get a credit",
    "funding.smoothing_years": "Years over which returns are smoothed",
    "benefits.accrual_rate": "Pension for each year of service, share of pay",
    "indexation.fixed": "Fixed cost-of-living adjustment (COLA)",
    "indexation.cap": "Cap on the cost-of-living adjustment (COLA)",
    "indexation.share": "Share of inflation that pensions follow",
}
_NOT_SHARES = re.compile(
    r"(year|years|age|multiplier|damping|lag|service|months)$|_payments|amounts"
)
_MOST_POINTS = 400


@dataclass(frozen=True)
class MetricWords:
    findings: FundFindings
    written: str
    """As the study names it."""

    @property
    def name(self) -> str:
        metric, limits = Metric.named(self.written), self.findings.study.valuation.risk_limits
        name, _, condition = self.findings.metric(metric.name).label.partition(", ")
        if metric.name in _THRESHOLDS:
            side, key = _THRESHOLDS[metric.name]
            name += f" ({side} {100 * getattr(limits, key):g}%)"
        if metric.year is None and "_probability" in metric.name:
            name += f" by {self.findings.calendar.year(self.findings.horizon)}"
        if metric.year is not None:
            when = "by" if metric.name.endswith("_by") else "in"
            name += f" {when} {self.findings.calendar.year(metric.year)}"
        unit = self._is_money and self.findings.unit.name
        notes = [condition, STATISTICS.get(metric.statistic), unit]
        return ", ".join([name, *(note for note in notes if note)])

    @property
    def in_a_sentence(self) -> str:
        name = self.name.removesuffix(", share of pay")
        return ("" if name.startswith("Employers'") else "the ") + mid_sentence(name)

    @property
    def axis(self) -> Axis:
        return Axis(self.name, "number" if self._is_money else "percent")

    @property
    def scale(self) -> float:
        """Of values on that axis."""
        return self.findings.unit.per_billion if self._is_money else 1

    def show(self, value: float, error: float = 0) -> str:
        if self._is_money:
            return self.findings.unit.show(value, error)
        if error > 0:
            return f"{percent(value, 2)} ± {number(100 * error, 2)}"
        is_chance = self._unit.kind == "chance" and 0 <= value <= 1
        return odds(value) if is_chance else percent(value, 1 + (abs(value) < 0.1))

    def bounds(self, limit: Limit) -> str:
        ends = {"at least": limit.at_least, "at most": limit.at_most}
        return " and ".join(
            f"{word} {self.show(at)}" for word, at in ends.items() if at is not None
        )

    @property
    def _unit(self) -> Unit:
        return self.findings.metric(Metric.named(self.written).name).unit

    @property
    def _is_money(self) -> bool:
        return self._unit.kind == "amount"


def lever_name(key: str) -> str:
    setting = resolved_key(in_fund(key))
    name = _LEVERS.get(setting) or _plain(setting.replace(".", ": "))
    return name if setting == in_fund(key) else f"{name}, in every tier"


def lever_today(key: str, fund: Fund) -> str:
    own = value_today(fund.plain(), key)
    if resolved_key(in_fund(key)) != in_fund(key) and any(
        value_today(tier.plain(), key) != own for tier in fund.tiers.values()
    ):
        return "differs by tier"
    return lever_value(key, own)


def lever_value(key: str, value: Any) -> str:
    if isinstance(value, dict):
        said = (f"{_plain(name).lower()} {lever_value(name, at)}" for name, at in value.items())
        return ", ".join(said) or "the defaults"
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    if isinstance(value, int | float):
        is_share = abs(value) <= 1 and not _NOT_SHARES.search(key)
        return f"{100 * value:.4g}%" if is_share else f"{value:g}"
    return value.replace("_", " ") if isinstance(value, str) else json.dumps(value)


def _plain(key: str) -> str:
    return key.replace("_", " ").replace("indexation", "cost-of-living adjustment").capitalize()


@dataclass(frozen=True)
class SearchReport:
    findings: FundFindings
    search: Search
    tried: pd.DataFrame
    confirmed: pd.DataFrame
    """Both are indexed by candidate."""

    @classmethod
    def of(cls, findings: FundFindings) -> "SearchReport | None":
        if (search := findings.study.search) is None:
            return None
        tables = (table.set_index("candidate") for table in (findings.frontier, findings.confirmed))
        return cls(findings, search, *tables)

    @cached_property
    def best(self) -> pd.Series:
        return self.confirmed[self.confirmed.best].iloc[0]

    @property
    def best_name(self) -> str:
        return "The best policy" if self.best.meets_limits else "The nearest policy"

    def words(self, metric: str) -> MetricWords:
        return MetricWords(self.findings, metric)

    def finding(self) -> str:
        tried = f"Of {len(self.tried) - 1:,} policies tried"
        if not self.best.meets_limits:
            meets = "is confirmed to meet" if self.tried.meets_limits.any() else "meets"
            return f"{tried}, none {meets} all limits."
        among = " within the limits" if self.search.limits else ""
        if self.best.name == TODAY:
            return f"{tried}, none{among} does better than today's."
        words = self.words(aim := next(iter(self.search.objectives)))
        before, after = (words.show(row[aim]) for row in (self.confirmed.loc[TODAY], self.best))
        after += " of pay" * words.name.endswith("share of pay")
        return f"{tried}, the best{among} takes {words.in_a_sentence} from {before} to {after}."

    @property
    def others_tag(self) -> str:
        """For the report's other sections, which describe the study's cases and not the best."""
        return "Today's policy and the study's cases" if self.findings.reforms else "Today's policy"

    def key_figures(self) -> KeyFigures | None:
        """The best policy's objectives beside today's, and who pays most for it."""
        if self.best.name == TODAY:
            return None
        figures = []
        for aim in self.search.objectives:
            words, before = self.words(aim), self.confirmed.loc[TODAY, aim]
            today = f"Under today's policy: {words.show(before)}"
            figures.append(KeyFigure(words.name, words.show(self.best[aim]), today))
        printed = self.findings.study.is_printed
        changes = {} if printed else cohort_changes(self.findings, self._best_cohorts)
        for who, change in list(changes.items())[:2]:
            if change < 0:
                figures.append(
                    KeyFigure(f"{who} pay", money(change), "A present value at market prices")
                )
        missed = "" if self.best.meets_limits else " It does not meet all the limits."
        return KeyFigures(figures, f"{self.best_name} that the search found.{missed}")

    def answers(self) -> list[Section]:
        """What the best policy changes and does, and who pays for it."""
        blocks: list[Block] = [" ".join([self.finding(), *self._limits_in_words()])]
        if self.best.name != TODAY:
            blocks.append(self._changes())
        blocks.append(self._figures())
        if COST in self.search.objectives:
            blocks.append(
                "Expected cost is not the rate that employers pay. It counts the fund's expected "
                "return above Treasury yields as a saving, whatever the risk. So it falls when "
                "more is paid in or held in stocks, and it can be below zero."
            )
        answers = [Section("Which reform is best?", blocks)]
        if self.best.name != TODAY and not self.findings.study.is_printed:
            answers.append(Section("Who pays for it?", [self._who_pays(), self._by_cohort()]))
        return answers

    def section(self) -> Section:
        study = self.findings.study
        paths = f"{min(self.search.paths, study.scenarios.paths):,} scenarios"
        fresh = f"{study.scenarios.paths:,} other scenarios"
        if any(study.scenarios.files.plain().values()):
            fresh = "all the scenarios in the files, which include those, so luck may flatter them"
        blocks: list[Block] = [
            f"All policies were tried on the same {paths}. A policy is on the frontier if no other "
            "is as good on every objective and better on one. The chosen few then ran on "
            f"{fresh}, and the figures above are from those.",
            self._frontier(),
            Folded("The policies that ran again", [self._confirmed()]),
        ]
        if self.best.name != TODAY:
            case = {"best": {"label": self.best_name, "fund": json.loads(self.best.changes)}}
            if study.cases[study.baseline].fund != study.fund:
                case["best"] = {"extends": study.baseline} | case["best"]
            blocks += [
                "To see all its figures, add these lines under the study's cases:",
                Code("\n".join(yaml.safe_dump({"cases": case}, sort_keys=False).split("\n")[1:])),
            ]
        return Section("The search for a reform", blocks)

    def _limits_in_words(self) -> list[str]:
        today = self._missed(self.confirmed.loc[TODAY])
        if self.best.meets_limits:
            said = [f"Today's policy fails the limit on {listing(today)}."] if today else []
            binding = [self.words(name).in_a_sentence for name in self._binding()]
            held = f"Better ones are ruled out by the limit on {' or on '.join(binding)}."
            return [held, *said] if binding else said
        said, misses = [], candidates.misses(self.tried, self.search)
        for name, miss in candidates.misses(self.best, self.search).items():
            if miss > 0:
                words, nearest = self.words(name), self.tried[name].iloc[np.nanargmin(misses[name])]
                passed = int((misses[name] == 0).sum())
                alone = f"no policy got nearer than {words.show(nearest)}"
                if passed:
                    alone = f"{passed:,} met it on the search's scenarios"
                said.append(
                    f"The limit on {words.in_a_sentence} binds: it must be "
                    f"{words.bounds(self.search.limits[name])}, and the nearest policy has "
                    f"{words.show(self.best[name])}. Whatever the other limits, {alone}."
                )
        return said

    def _missed(self, row: pd.Series) -> list[str]:
        misses = candidates.misses(row, self.search)
        return [self.words(name).in_a_sentence for name, miss in misses.items() if miss > 0]

    def _binding(self) -> list[str]:
        """The limits without which a policy that was tried would be clearly better."""
        aim, misses = next(iter(self.search.objectives)), candidates.misses(self.tried, self.search)
        scores = candidates.objectives(self.tried, self.search)[:, 0]
        within = scores[self.tried.meets_limits].min(initial=np.inf)
        better = scores < within - np.nan_to_num(self.best[f"{aim}_std_error"])
        return [
            name
            for name in misses
            if (better & (sum(m for other, m in misses.items() if other != name) == 0)).any()
        ]

    def _changes(self) -> Table:
        best, rows = json.loads(self.best.changes), []
        for key in self.search.levers:
            before = lever_today(key, self.findings.fund)
            after = lever_value(key, value_at(best, in_fund(key)))
            rows.append([lever_name(key), before, "unchanged" if after == before else after])
        return Table("What it changes.", ["Lever", "Today", self.best_name], rows)

    def _figures(self) -> Table:
        rows = []
        for name in self.search.metrics:
            words, limit = self.words(name), self.search.limits.get(name)
            asked = filter(
                None, [self.search.objectives.get(name), words.bounds(limit) if limit else ""]
            )
            cells = (self._cell(row, name) for row in (self.confirmed.loc[TODAY], self.best))
            rows.append([words.name, ", ".join(asked), *cells])
        caption = "What that does, ± one standard error of sampling."
        tail = f"{100 * self.findings.study.valuation.risk_limits.tail:g}%"
        if any(name.startswith("employer_cost_rate") for name in self.search.metrics):
            caption += " Cost counts any deficit at the end, less any surplus, at market prices."
        if "employer_cost_rate_cvar" in self.search.metrics:
            caption += f" The worst case is its mean in the costliest {tail} of scenarios."
        if any(name.startswith("largest_loss") for name in self.search.metrics):
            caption += " A loss is a share of the pay and pensions of ten birth years."
        return Table(caption, ["Figure", "Aim", "Today", self.best_name], rows, 2, cards=True)

    def _cell(self, row: pd.Series, metric: str) -> str:
        return self.words(metric).show(row[metric], row[f"{metric}_std_error"])

    def _policy(self, row: Any) -> str:
        values = json.loads(row.changes)
        said = (lever_value(key, value_at(values, in_fund(key))) for key in self.search.levers)
        return " / ".join(said) if values else "Today's policy"

    def _confirmed(self) -> Table:
        metrics, levers = self.search.metrics, " / ".join(map(lever_name, self.search.levers))
        rows = [
            [self._policy(row), "yes" if row.meets_limits else "no"]
            + [self._cell(row, name) for name in metrics]
            for _, row in self.confirmed.iterrows()
        ]
        header = ["Policy", "Within the limits", *(self.words(name).name for name in metrics)]
        return Table(f"A policy reads: {levers}.", header, rows, text_columns=2)

    def _frontier(self) -> Chart:
        first, *others = self.search.objectives
        across = others or self.search.metrics[1:2] or [first]
        panels = [self._panel(self.words(name), self.words(first)) for name in across]
        shown = "The policies tried" if len(self.tried) <= _MOST_POINTS else "A sample of policies"
        levers = " / ".join(map(lever_name, self.search.levers))
        caption = f"{shown}, on the search's scenarios. A point's label reads: {levers}."
        return Chart(caption, panels)

    def _panel(self, x: MetricWords, y: MetricWords) -> Panel:
        def points(name: str, rows: pd.DataFrame, **look: Any) -> Mark:
            rows = rows.iloc[:: math.ceil(len(rows) / _MOST_POINTS)]
            labels = [name] if look.get("marked") else list(map(self._policy, rows.itertuples()))
            at = ((words.scale * rows[words.written]).tolist() for words in (x, y))
            return Points(name, *at, labels=labels, **look)

        tried = self.tried.dropna(subset=[x.written, y.written])
        on, within = tried.on_frontier, tried.meets_limits
        best = tried[(tried.index == self.best.name) & (tried.index != TODAY)]
        groups: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
            "Past a limit": (tried[~on & ~within], {"colour": "#97a1ac", "symbol": "cross"}),
            "Beaten by another": (tried[~on & within], {"colour": charts.SKY}),
            "The frontier": (tried[on], {"colour": charts.BLUE, "symbol": "square"}),
            "Today's policy": (
                tried[tried.index == TODAY],
                {"colour": charts.BLACK, "symbol": "diamond", "marked": True},
            ),
            self.best_name: (best, {"colour": charts.VERMILION, "symbol": "star", "marked": True}),
        }
        marks = [points(name, rows, **look) for name, (rows, look) in groups.items() if len(rows)]
        if limit := self.search.limits.get(x.written):
            ends = (at for at in (limit.at_least, limit.at_most) if at is not None)
            marks += [Rule(x=x.scale * at, name="Limit") for at in ends]
        return Panel("", marks, x.axis, y.axis)

    @property
    def _best_cohorts(self) -> xr.Dataset:
        assert self.findings.best_cohorts is not None
        return self.findings.best_cohorts

    def _who_pays(self) -> str:
        changes = cohort_changes(self.findings, self._best_cohorts)
        if not changes:
            return "No group clearly gains or loses at market prices."
        said = [
            f"{who.lower()} {'gain' if change > 0 else 'lose'} {money(change)}"
            for who, change in changes.items()
        ]
        rest = "sampling error, or too small to name"
        if "value_residual" in self.findings.groups:
            rest = "the change in what is left at the end, and sampling error"
        return (
            f"Against today's policy, and at market prices, {listing(said)}. Any difference "
            f"between gains and losses is {rest}. The young were born after "
            f"{self.findings.young_after}, or are unborn."
        )

    def _by_cohort(self) -> Chart:
        marks = cohort_marks(self.findings, self._best_cohorts.change)
        caption = (
            f"Who pays for {self.best_name.lower()}: the change in market value to each birth "
            "cohort. Those below zero pay."
        )
        return Chart(
            caption, [Panel("", marks, Axis("Year of birth", "year"), self.findings.unit.axis)]
        )

"""All plans side by side, each state's together, and all under other assumptions."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from pension.models.state_plans.report.findings import AT_LAST_RATE, PlansFindings, state_name
from pension.models.state_plans.report.other_names import other_names
from pension.models.state_plans.settings import SUM
from pension.report.blocks import Folded, Section, Table
from pension.report.charts import Axis, Bars, Chart, Panel, Points
from pension.report.words import NONE, mid_sentence, number, odds, percent

_MOST_BARS = 26
_UNITS = (
    "Amounts are in billions of dollars, and a bad case is passed in one scenario in twenty. Click "
    "a heading to sort."
)
_OVERTAKEN = " “Overtaken” marks a past forecast that later payments or discount rates made wrong."


def by_plan(findings: PlansFindings) -> Section:
    plans = [findings.plans[case] for case in findings.ran]
    columns = _columns(findings, findings.ran, "Runs out")
    fits = dict.fromkeys(findings.flags, "Poor") | dict.fromkeys(findings.overtaken, "Overtaken")
    rows = [
        [plan["name"], plan["state"], fits.get(case, "")]
        + [cell(case) for cell in columns.values()]
        for case, plan in zip(findings.ran, plans, strict=True)
    ]
    table = Table(
        f"Each plan, largest first. {_UNITS}" + _OVERTAKEN * bool(findings.overtaken),
        ["Plan", "State", "Fit", *columns],
        rows,
        text_columns=3,
        sortable=True,
        filter="Keep the plans with this name or state",
        other_names=[[p["full_name"], state_name(p["state"]), *other_names(p)] for p in plans],
        links=findings.ran,
    )
    return Section("Plan by plan", [table, _plans_chart(findings)])


def by_state(findings: PlansFindings) -> Section:
    columns = _columns(findings, findings.states, "Any plan runs out")
    rows = [
        [findings.name(case), number(len(findings.groups[case]))]
        + [cell(case) for cell in columns.values()]
        for case in sorted(findings.states, key=findings.name)
    ]
    header = ["State", "Plans", *columns]
    table = Table(f"Each state's plans together. {_UNITS}", header, rows, sortable=True)
    folded = Folded("All states in a table", [table], "all-states")
    return Section("State by state", [_states_chart(findings), folded])


def sweeps(findings: PlansFindings) -> Section | None:
    if not findings.sweeps:
        return None
    last = findings.years[-1]
    rows = [
        [
            label,
            number(len(findings.likely_to_run_out(last, sweep))),
            percent(findings.total(f"depleted_share{sweep}"), 1),
            number(findings.unfunded_abo(SUM, sweep)),
        ]
        for sweep, label in ({"": findings.first_future} | findings.sweeps).items()
    ]
    header = [
        "Assumption",
        f"Plans likely to run out by {findings.calendar.year(last)}",
        "Liabilities in plans that run out",
        "Unfunded ABO at market prices, $ billion",
    ]
    text = (
        "Under another COLA, each plan is fitted anew to the same reported "
        "liability and pensions. That shows how much the assumption matters. It is not the effect "
        "of a reform."
    )
    table = Table("All plans together.", header, rows, cards=True)
    refitted = any(sweep.indexation for sweep in findings.study.swept.values())
    return Section("Other assumptions", [text, table] if refitted else [table])


def _columns(
    findings: PlansFindings, cases: Sequence[str], runs_out: str
) -> dict[str, Callable[[str], str]]:
    """By heading, what gives a case's cell. They are measures on which plans differ."""
    soon, last = findings.years[0], findings.years[-1]
    value, named = findings.summary.value, findings.calendar.year

    def of_pay(case: str, rate: float) -> str:
        """A closed plan's payroll dwindles, so that a share of it says little."""
        is_closed = case in findings.plans and findings.plans[case]["fund"].get("closure")
        return NONE if is_closed else percent(rate, 1)

    # An employer that pays whatever is due keeps nearly every plan from running out. So the
    # chance shown is that of the assumption under which the fewest plans tie.
    def ties(sweep: str) -> int:
        return max(Counter(odds(findings.chance(c, last, sweep)) for c in cases).values())

    conditions = {"": findings.first_future} | _capped(findings)
    sweep = min(conditions, key=ties)
    chance = f"{runs_out} by {named(last)}: {mid_sentence(conditions[sweep])}"
    return {
        "AAL": lambda case: number(findings.liability(case), 1),
        "Funded ratio on market assets": lambda case: percent(findings.funded(case), 1),
        f"That ratio in {named(soon)}, in a bad case": lambda case: percent(
            value(case, "market_funding_ratio", soon, "p05"), 1
        ),
        "Unfunded ABO at market prices": lambda case: number(findings.unfunded_abo(case), 1),
        f"Employers' share of pay in {named(1)}": lambda c: of_pay(c, findings.first_rate(c)),
        f"Their share in {named(soon)}, in a bad case": lambda case: of_pay(
            case, value(case, "employer_rate", soon, "p95")
        ),
        chance: lambda case: odds(findings.chance(case, last, sweep)),
    }


def _capped(findings: PlansFindings) -> dict[str, str]:
    """The labels of the sweeps that limit what employers pay, by the ending of their metrics."""
    swept = findings.study.swept.items()
    endings = [AT_LAST_RATE] * findings.is_detailed
    endings += [f"_under_{name}" for name, sweep in swept if sweep.cap_employer_rate]
    return {ending: findings.sweeps[ending] for ending in endings}


def _plans_chart(findings: PlansFindings) -> Chart:
    plans, last = findings.ran, findings.years[-1]
    titles = {"": findings.first_future} | _capped(findings)
    funded = Axis(f"Market assets over reported AAL, {findings.year}", "percent")
    chance = Axis(f"Chance of running out by {findings.calendar.year(last)}", "odds", reach=[0, 1])

    def points(sweep: str) -> Points:
        return Points(
            "Plans",
            list(map(findings.funded, plans)),
            [findings.chance(case, last, sweep) for case in plans],
            labels=list(map(findings.name, plans)),
            sizes=list(map(findings.liability, plans)),
        )

    panels = [Panel(title, [points(sweep)], funded, chance) for sweep, title in titles.items()]
    return Chart("Each circle is a plan. Its area grows with its liability.", panels, shared="y")


def _states_chart(findings: PlansFindings) -> Chart:
    """Many states are drawn in parts on one scale, so that a printed page can end between them."""
    states = sorted(findings.states, key=findings.funded)
    names = list(map(findings.name, states))
    measures = {
        "Funded ratio": (findings.funded, Axis("Market assets over reported AAL", "percent")),
        "Unfunded ABO at market prices": (findings.unfunded_abo, Axis("Billions of dollars")),
    }
    panels = []
    for first in range(0, len(states), _MOST_BARS):
        for title, (measure, axis) in measures.items():
            values = pd.Series(map(measure, states), names)
            bars = Bars(title, values.iloc[first : first + _MOST_BARS])
            scale = replace(axis, reach=[values.min(), values.max()])
            panels.append(Panel(title + ", continued" * bool(first), [bars], scale))
    return Chart(f"Each state's plans in fiscal {findings.year}, from the least funded.", panels)

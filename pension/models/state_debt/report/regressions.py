"""What the report says of the regressions of municipal yields."""

from pension.models.state_debt.report.findings import DebtFindings, median_chart
from pension.models.state_debt.settings import Regression
from pension.models.state_debt.statistics import REGRESSORS
from pension.report.blocks import Block, Code, Folded, Note, Section, Table
from pension.report.words import NONE, number

_YIELDS = "Municipal yields"
_STAR_LEVELS = (0.1, 0.05, 0.01)
_SIGNIFICANT = 0.05
_DEBT_REGRESSORS = ["explicit_debt", "implicit_debt", "funding_ratio", "interaction"]
_TESTS, _FIT = ("equal_effects_p_value", "observations"), ("within_r2", "adjusted_r2")
_RATES = {"8pct": "8%", "treasury": "the Treasury yield", "reported": "the plans' own rates"}


def regression_answer(findings: DebtFindings) -> str:
    """In words, the first regression that compares the effects of implicit and explicit debt."""
    if findings.yields is None:
        return (
            "Not estimated: that takes municipal bond yields by state, which are not public. "
            f"“{_YIELDS}” shows the table of state, date and yield that would switch them on."
        )
    tested = (c for c in findings.estimated if findings.summary.has(c, "equal_effects_p_value"))
    if (case := next(tested, None)) is None:
        return f"No regression here compares implicit with explicit debt. See “{_YIELDS}”."
    value, regression = findings.summary.value, findings.study.regressions[case]

    def effect(name: str) -> str:
        points = 100 * value(case, f"coefficient_{name}")
        clear = value(case, f"p_value_{name}") < _SIGNIFICANT
        return (
            f"{number(abs(points), 1)} basis points {'higher' if points > 0 else 'lower'} "
            f"(standard error {number(100 * value(case, f'std_error_{name}'), 1)}"
            f"{'' if clear else ', so not clearly different from zero'})"
        )

    first, last = findings.study.span(regression)
    p_value = value(case, "equal_effects_p_value")
    verdict = "differ" if p_value < _SIGNIFICANT else "cannot be told apart"
    return findings.labelled(
        f"From {first} to {last}, one more point of GSP in implicit debt, at "
        f"{_RATES[regression.discounting]}, goes with a municipal yield {effect('implicit_debt')}. "
        f"With one more point of explicit debt it is {effect('explicit_debt')}. At the "
        f"{_SIGNIFICANT:.0%} level the two effects {verdict}. This is case {case}, on "
        f"{number(value(case, 'observations'))} observations."
    )


def regression_section(findings: DebtFindings) -> Section:
    """The tables of estimates or, without municipal yields, how to supply them."""
    if findings.yields is None:
        return Section(_YIELDS, _how_to_switch_on(findings))
    lines = findings.headings("municipal_yield", "treasury_yield")
    caption = findings.labelled("Yields at the end of the fiscal year, for the median state.")
    blocks: list[Block] = [
        median_chart(findings, lines, "Yield", caption),
        "Each regression explains a state's municipal yield by a fixed effect, the Treasury "
        "yield, its debts over GSP, and the growth of its GSP and building permits. A coefficient "
        "of 0.05 is 5 basis points for a percentage point. In brackets are Arellano's standard "
        "errors, clustered by state. One, two and three stars mark p-values under 0.1, 0.05 and "
        "0.01. “Equal effects” is the p-value of the F test that the two debts weigh the same.",
    ]
    groups: dict[str, list[str]] = {}
    for case in findings.estimated:
        regression = findings.study.regressions[case]
        first, last = findings.study.span(regression)
        caption = f"{first} to {last}{', with an interaction' if regression.interaction else ''}."
        groups.setdefault(caption, []).append(case)
    blocks += [
        _estimates_table(findings, *group, _DEBT_REGRESSORS, _TESTS) for group in groups.items()
    ]
    if groups:
        controls = [name for name in REGRESSORS if name not in _DEBT_REGRESSORS]
        tables = [_estimates_table(findings, *group, controls, _FIT) for group in groups.items()]
        blocks.append(Folded("Controls and fit", tables))
    blocks += [
        Note(f"Not estimated: {findings.label(case)}, since {reason}.")
        for case, reason in findings.not_estimated.items()
    ]
    return Section(_YIELDS, [*blocks, _left_undone(list(findings.study.regressions.values()))])


def _estimates_table(
    findings: DebtFindings, caption: str, cases: list[str], names: list[str], more: tuple[str, ...]
) -> Table:
    value, has = findings.summary.value, findings.summary.has
    names = [name for name in names if any(has(case, f"coefficient_{name}") for case in cases)]

    def estimate(case: str, name: str) -> str:
        if not has(case, f"coefficient_{name}"):
            return NONE
        stars = "*" * sum(value(case, f"p_value_{name}") < level for level in _STAR_LEVELS)
        size, error = (value(case, f"{kind}_{name}") for kind in ("coefficient", "std_error"))
        return f"{number(size, 3)}{stars} ({number(error, 3)})"

    rows = [
        [findings.label(case)]
        + [estimate(case, name) for name in names]
        + [findings.cell(case, metric) for metric in more]
        for case in cases
    ]
    labels = findings.headings(*(f"coefficient_{name}" for name in names), *more)
    header = ["Regression", *(label.partition(":")[0] for label in labels.values())]
    return Table(findings.labelled(caption), header, rows)


def _how_to_switch_on(findings: DebtFindings) -> list[Block]:
    regressions = list(findings.study.regressions.values())
    return [
        f"None of the study's {len(regressions)} regressions was run. The paper uses Barclays' "
        "municipal bond index for each state, which is proprietary. To run them on yields of your "
        f"own, add this line to config/studies/{findings.name}.yaml:",
        Code("municipal_yields: my-data/municipal-yields.csv"),
        "The file, CSV or Excel, has a row for each state and month, with the yield at the "
        "month's end as a fraction. These figures are invented:",
        Code("state,date,yield\nAL,2015-09,0.0250\nAK,2015-06,0.0275"),
        "It needs the month in which each fiscal year ends: March in New York, August in Texas, "
        "September in Alabama and Michigan, and June elsewhere. Some variants use the two months "
        "after that, or December.",
        _left_undone(regressions),
    ]


def _left_undone(regressions: list[Regression]) -> str:
    grouped = any(regression.states for regression in regressions)
    return (
        "Two of the paper's variants need data that are not included: the states' credit ratings, "
        "and their unfunded health and other benefits for retirees. "
        + (
            "The groups of states in this study are those that its settings list."
            if grouped
            else "For either, add a case with interaction: states, and list the group under states."
        )
    )

"""Who gains from another way of discounting."""

from pension.models.two_pillar.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Block, Section
from pension.report.charts import Axis, Chart, Fan, Mark, Rule
from pension.report.words import NONE

_COLUMNS = {
    "consumption_equivalent_alive": "Welfare of the living",
    "consumption_equivalent_all": "With the unborn",
    "welfare_gain_alive": "Gain to the living",
    "welfare_gain_all": "Gain with the unborn",
    "majority_support": "Share better off",
}


def welfare_section(findings: Findings) -> Section:
    base, *others = findings.cases

    def cell(case: str, metric: str) -> str:
        if case == base and not metric.startswith("consumption"):
            return NONE
        return findings.rate(case, metric, 2 if "gain" in metric else 1)

    section: list[Block] = [
        "Welfare is the constant consumption, as a share of average pay, that is worth as much as "
        f"the risky one. Gains are over “{findings.label(base)}”, on the same scenarios. Each fund "
        "starts at the same ratio by its own measure, so a lower discount rate gives it more "
        "assets, and part of its gain is that gift.",
        findings.case_table("Welfare, ± one standard error.", "Discounting", _COLUMNS, cell),
    ]
    return Section("Welfare", [*section, _by_cohort(findings, others)] if others else section)


def _by_cohort(findings: Findings, cases: list[str]) -> Chart:
    ends = ("two standard errors below", "two above")

    def marks(case: str) -> list[Mark]:
        cohorts, fans = findings.cohorts.sel(case=case), []
        for group, name, colour in (
            (0, "Lowest paid", charts.VERMILION),
            (-1, "Highest paid", charts.BLUE),
        ):
            change = cohorts.change[:, group].to_series()
            error = 2 * cohorts.change_std_error[:, group].to_series()
            band = change - error, change + error
            fans.append(Fan(name, change, *band, ends, colour=colour, dashed=group == 0))
        return [Rule(y=0), *fans]

    age, gain = Axis("Age in year 1", "year"), Axis("Change in welfare", "percent")
    panels = findings.case_panels(marks, age, gain, cases)
    return Chart("Gain to each living cohort.", panels, shared="y")

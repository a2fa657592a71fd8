"""The figures that a comparison of two studies shows first."""

from pension.models.db_fund.settings import DbFundStudy
from pension.report.main_figures import MainFigure

_STANDING = (
    MainFigure("Assets", "initial_assets"),
    MainFigure("Accrued liability", "initial_accrued_liability"),
    MainFigure("Payroll", "initial_payroll"),
    MainFigure("Market value of pensions already earned", "value_earned_rights"),
    MainFigure("Normal cost", "normal_cost_rate", "rate"),
    MainFigure("Funding ratio", "funding_ratio", "rate", "p50"),
    MainFigure("Fully funded, if all assumptions hold", "full_funding_year", "year"),
)
_RISKS = (
    MainFigure("Employer's share of pay", "employer_rate", "rate", "p50"),
    MainFigure("Employer's share of pay", "employer_rate", "rate", "p95"),
    MainFigure("Chance of low funding by then", "low_funding_by", "rate"),
    MainFigure("Chance of running out", "depletion_probability", "rate"),
)


def groups(study: DbFundStudy) -> dict[str, str]:
    """The claims that add up to the initial assets, and what to call their holders."""
    young, old = "Future members", "Current members"
    if study.cases[study.baseline].fund.tables:  # people are hired at all ages
        young, old = "Young members", "Older members"
    names = {
        "value_participants_young": young,
        "value_participants_old": old,
        "value_taxpayers_young": "Young taxpayers",
        "value_taxpayers_old": "Older taxpayers",
    }
    return names | ({"value_residual": "Residual"} if study.valuation.residual == "apart" else {})


def main_figures(study: DbFundStudy, *, is_baseline: bool) -> list[MainFigure]:
    """The baseline's values are levels, and a reform's are its changes from the baseline."""
    holders = groups(study).items()
    if is_baseline:
        return [*_STANDING, *_RISKS, *(MainFigure(f"{n}: value", m) for m, n in holders)]
    return [*_RISKS, *(MainFigure(f"{n}: gain from the reform", f"{m}_change") for m, n in holders)]

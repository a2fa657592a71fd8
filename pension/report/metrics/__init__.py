"""The catalogue of metrics: the name, label, unit and meaning of every row of `summary.csv`.

To add a metric, add its line and run `make docs`, which writes the tables of docs/reference/results.md.
A name with a part in angle brackets stands for a family of metrics:

- `<metric>` and `<other>` stand for any single metric of the same model;
- a part that is listed in `WORDS` stands for one of the words there;
- any other part, such as `<test>`, stands for a name that the study chooses.

A step reruns when a module that it imports changes, so no step that computes may import this one.
"""
# ruff: noqa: E501

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from pension.report.words import number, percent


@dataclass(frozen=True)
class Unit:
    name: str
    kind: Literal["amount", "rate", "chance", "year", "number"]
    decimals: int

    @property
    def in_percent(self) -> bool:
        return self.kind in ("rate", "chance")

    def show(self, value: float) -> str:
        return (percent if self.in_percent else number)(value, self.decimals)


BILLIONS = Unit("billions", "amount", 0)
FRACTION = Unit("fraction", "rate", 1)
CHANCE = Unit("probability", "chance", 1)
YEAR = Unit("years from the valuation date", "year", 0)
COUNT = Unit("count", "number", 0)
NUMBER = Unit("number", "number", 3)
CORRELATION = Unit("correlation", "number", 2)
FINE_BILLIONS, FINE_FRACTION = replace(BILLIONS, decimals=1), replace(FRACTION, decimals=2)
ONE_PLACE, TWO_PLACES = replace(NUMBER, decimals=1), replace(NUMBER, decimals=2)
SAME = Unit("that of the metric", "number", 3)

STATISTICS = {"p05": "5th percentile", "p50": "median", "p95": "95th percentile"}

Row = tuple[str, str, Unit, str]
"""A name, label, unit and meaning."""
Rows = Sequence[Row]

# One line for each, so that they read as tables.
# fmt: off
WORDS = {
    "group": {"workers": "actives", "retirees": "retirees and beneficiaries", "former": "inactives"},
    "kind": {"retirement": "retirement", "withdrawal": "withdrawal", "disability": "disability", "death": "death"},
    "career": {"full": "full career", "short": "short career"},
    "part": {"db": "DB plan", "account": "accounts"},
    "measure": {"pvfb": "PVFB", "future_normal_cost": "value of future normal costs", "aal": "AAL", "normal_cost": "normal cost"},
    "grouping": {"status": "status", "class": "class", "tier": "tier", "cause": "cause"},
    "experience": {"pay": "pay", "retirement": "retirement", "withdrawal": "withdrawal", "disability": "disability", "death": "death", "cola": "COLAs", "new_entrants": "new entrants and rehires", "data": "changes in records", "other": "scaling, and all that has no row in a census", "unexplained": "unexplained"},
    "line": {"service_cost": "service cost", "interest": "interest", "benefit_changes": "changes of benefit terms", "member_contributions": "members' contributions", "expected_earnings": "expected earnings", "administration": "administration", "other_income": "other income", "recognised_experience": "this year's part of experience", "recognised_assumptions": "this year's part of changes of assumptions", "recognised_investments": "this year's part of differences in earnings"},
    "step": {"minus_1pt": "at one point less", "plus_1pt": "at one point more"},
    "shock": {"asset_loss": "a loss of 10% of the assets", "lower_rate": "a discount rate one point lower", "longer_life": "a year more of life at 65", "slower_payroll": "payroll growth one point slower"},
    "which": {"6pct": "6%", "adjusted": "the adjusted rate"},
    "asset": {"stock": "stocks", "bond": "bonds"},
    "flow": {"benefits": "pensions", "employer_payments": "employers' payments", "employer_and_other_payments": "all payments but members'"},
    "item": {"assets": "assets", "benefits": "pensions", "funding_ratio": "funded ratio", "funding_ratio_at_later_rate": "funded ratio at the later discount rate"},
    "when": {"final": "in the sample's last year", "latest": "in the panel's last year"},
    "regressor": {"treasury_yield": "Treasury yield", "explicit_debt": "explicit debt", "permit_growth": "growth of permits", "gsp_growth": "growth of GSP", "funding_ratio": "funded ratio", "implicit_debt": "implicit debt", "interaction": "interaction"},
}

_DB_FUND: Rows = (
    # At the valuation date
    ("initial_assets", "Market assets", BILLIONS, "The market value of the assets at the valuation date."),
    ("initial_accrued_liability", "Actuarial accrued liability (AAL)", BILLIONS, "The liability under the actuary's cost method and assumptions, at the valuation date."),
    ("initial_retirees_liability", "AAL for pensions in payment", BILLIONS, "The part of the AAL that is for pensions in payment."),
    ("initial_liability_<group>", "AAL of <group>", BILLIONS, "The AAL of one group, in a plan with tables."),
    ("initial_abo", "Accumulated benefit obligation (ABO)", BILLIONS, "The benefits earned by service and pay so far, on the actuary's assumptions."),
    ("initial_pbo", "Projected benefit obligation (PBO)", BILLIONS, "The benefits earned by service so far, on projected pay."),
    ("initial_pvb", "Present value of future benefits (PVFB)", BILLIONS, "All projected benefits of today's members, for past and future service."),
    ("initial_payroll", "Payroll", BILLIONS, "A year's pay of all actives, at the valuation date."),
    ("initial_average_pay", "Average pay", BILLIONS, "A year's pay of the average active, at the valuation date."),
    ("initial_liability_plus_1pt", "AAL at one point more", BILLIONS, "The AAL at a discount rate that is one percentage point higher."),
    ("initial_liability_minus_1pt", "AAL at one point less", BILLIONS, "The AAL at a discount rate that is one percentage point lower."),
    ("initial_liability_treasury", "AAL at Treasury yields", BILLIONS, "The AAL at `treasury_equivalent_rate`."),
    ("treasury_equivalent_rate", "Treasury-equivalent rate", FINE_FRACTION, "The one rate at which projected benefits are worth what they are on the observed yield curve."),
    # Calibration
    ("uncalibrated_liability", "AAL of all members, uncalibrated", BILLIONS, "The AAL before benefits are scaled to the reported figures."),
    ("uncalibrated_liability_<group>", "AAL of <group>, uncalibrated", BILLIONS, "The same for one group, in a plan with tables."),
    ("uncalibrated_pvb_<kind>", "Actives' PVFB for <kind>, uncalibrated", BILLIONS, "The actives' PVFB for one kind of benefit before scaling, in a plan with tables."),
    ("uncalibrated_normal_cost_rate", "Normal cost of all benefits, uncalibrated", FINE_FRACTION, "The normal cost over pay before scaling, without expenses."),
    ("uncalibrated_normal_cost_rate_<kind>", "Normal cost for <kind>, uncalibrated", FINE_FRACTION, "The same for one kind of benefit, in a plan with tables."),
    ("calibration_factor_pay", "Factor on pay", NUMBER, "What pay is multiplied by, to match the reported payroll."),
    ("calibration_factor_<group>", "Factor on the benefits of <group>", NUMBER, "What one group's benefits are multiplied by. The actives' factor is for service so far in a plan with tables, and for all service in a stylised fund."),
    ("calibration_factor_later_service", "Factor on the benefits for later service", NUMBER, "What the benefits for future service are multiplied by, in a plan with tables."),
    ("calibration_factor_leavers", "Factor on the benefits of retirees and inactives", NUMBER, "The factor on the benefits of retirees, beneficiaries and inactives together."),
    # By year, on the real-world paths
    ("normal_cost_rate", "Normal cost", FRACTION, "By year, the normal cost and any expenses, over all payroll."),
    ("amortization_rate", "Amortization", FRACTION, "By year, the amortization that is paid, over all payroll or over any `funding.amortization_payroll`."),
    ("sponsor_support_rate", "Pay-as-you-go payments", FRACTION, "By year, what the employer pays for benefits because the assets have run out, over all payroll."),
    ("actuarial_contribution_rate", "Normal cost and amortization", FRACTION, "By year, the sum of those two rates."),
    ("contribution_rate", "Total contribution rate", FRACTION, "By year, the sum of normal cost, amortization and pay-as-you-go payments."),
    ("employer_rate", "Employer's contribution rate", FRACTION, "By year, the total contribution rate less the members' contributions."),
    ("employer_payments", "Employer's payments", BILLIONS, "By year, all that the employer pays, in that year's dollars."),
    ("member_rate", "Members' contribution rate", FRACTION, "By year, the members' contributions over payroll, where their rate can vary."),
    ("required_employer_rate", "Employers' rate before limits", FRACTION, "By year, what it would be without a target, a schedule or a limit, where the law has any. It is the ADC if `funding.amortization_share` is 1."),
    ("funding_ratio", "Funded ratio on actuarial assets", FRACTION, "By year, the DB plan's actuarial (smoothed) assets over its AAL, or over the `liability_measure` that the study sets."),
    ("economic_funding_ratio", "Economic funded ratio", FRACTION, "In reporting years, market assets over the liability at market prices."),
    ("pension_result", "Purchasing power of a pension", FRACTION, "By year, the growth of a DB pension from its COLAs over the growth of prices, since the start. Tiers count by their shares of the pensions paid that year."),
    ("depleted_by", "Chance of running out, paying all that is asked", CHANCE, "By year, the chance that pay-as-you-go payments have been needed by then."),
    ("low_funding_by", "Chance of a low funded ratio", CHANCE, "By year, the chance that it has been under `valuation.risk_limits.funding_ratio` by then."),
    ("high_employer_rate_by", "Chance of a high employer's rate", CHANCE, "By year, the chance that it has been over `valuation.risk_limits.employer_rate` by then."),
    ("fast_employer_rise_by", "Chance of a fast rise in the employer's rate", CHANCE, "By year, the chance that it has risen by over `valuation.risk_limits.rate_rise` within `rise_years` by then."),
    ("replacement_rate", "Replacement rate", FRACTION, "By year in a stylised fund, the pension over last pay of those who retire then."),
    ("later_replacement_rate", "Later replacement rate", FRACTION, "The same 15 years after retirement, after inflation."),
    ("balancing_probability", "Chance that balancing holds growth back", CHANCE, "By year, for an NDC plan."),
    ("pension_cut_probability", "Chance that balancing cuts pensions", CHANCE, "By year, the chance that an NDC plan's pensions fall in dollars."),
    # Over the whole horizon
    ("depletion_probability", "Chance of running out, paying all that is asked", CHANCE, "The chance that pay-as-you-go payments are needed within the horizon, if the employer pays what its funding policy asks."),
    ("depletion_year", "Year of running out", YEAR, "The first year with pay-as-you-go payments, on the paths that have any."),
    ("shortfall", "Shortfall if it runs out", BILLIONS, "On those paths, the pay-as-you-go payments up to the horizon, discounted on the curve of the valuation date."),
    ("employer_rate_limit", "Limit on the employer's share of pay", FRACTION, "`valuation.risk_limits.most_paid`, or else the case's rate in the first year, without any one-off payment."),
    ("depletion_probability_at_limit", "Chance of running out, paying at most the limit", CHANCE, "The chance of running out within the horizon, if the employer pays what is asked only up to `employer_rate_limit`."),
    ("depletion_year_at_limit", "Year of running out, paying at most the limit", YEAR, "The first year with pay-as-you-go payments under that limit, on the paths that have any."),
    ("shortfall_at_limit", "Shortfall if it runs out, paying at most the limit", BILLIONS, "On those paths, the present value of the pay-as-you-go payments."),
    ("final_funding_ratio_at_limit", "Funded ratio at the horizon, paying at most the limit", FRACTION, "On actuarial assets, over all paths."),
    ("low_funding_probability", "Chance of a low funded ratio", CHANCE, "The chance that it is ever under `valuation.risk_limits.funding_ratio`."),
    ("employer_cost_rate", "Employers' expected cost, share of pay", FRACTION, "Employers' payments and the deficit at the horizon over payroll, all discounted on the curve of the valuation date."),
    ("employer_cost_rate_cvar", "Employers' worst-case cost, share of pay", FRACTION, "The mean of that cost on the costliest `valuation.risk_limits.tail` of the paths."),
    ("employer_rate_volatility", "Typical yearly change in employers' rate", FRACTION, "The root mean square of the yearly change in the employer's rate."),
    ("pension_cut_ever_probability", "Chance of a cut in pensions", CHANCE, "The chance that balancing ever cuts an NDC plan's pensions."),
    ("years_with_pension_cut", "Mean number of years with a cut", NUMBER, "The number of years in which it does so."),
    ("replacement_rate_<career>_career", "Replacement rate after a <career>", FRACTION, "A new hire's pension over last pay, in a plan with tables."),
    ("later_replacement_rate_<career>_career", "Later replacement rate after a <career>", FRACTION, "The same 15 years after retirement, after inflation."),
    ("career_entry_age", "New hire's age at entry", COUNT, "The age at which that new hire joins."),
    ("career_pension_age", "New hire's pension age", COUNT, "The age at which that new hire's pension starts."),
    # In stress tests, and if all assumptions come true
    ("funding_ratio_under_<test>", "Funded ratio in the test “<test>”", FRACTION, "By year, on actuarial assets. The test `assumptions` is the future that the actuary assumes."),
    ("employer_rate_under_<test>", "Employer's contribution rate in the test “<test>”", FRACTION, "By year, the employer's rate in a stress test."),
    ("full_funding_year", "Year of full funding, if all assumptions hold", YEAR, "The first year in which the funded ratio reaches 1, if it does so by the horizon."),
    ("assets_to_payroll", "Assets over payroll", FRACTION, "By year, if all assumptions come true. It is for the year that starts then."),
    ("liability_to_payroll", "AAL over payroll", FRACTION, "By year, in the same future."),
    ("benefits_to_payroll", "Benefits over payroll", FRACTION, "By year, in the same future."),
    ("cash_flow_to_assets", "Contributions less benefits, over assets", FRACTION, "By year, in the same future."),
    ("projected_payroll", "Payroll", BILLIONS, "By year, the DB plan's payroll if all assumptions come true."),
    ("projected_benefits", "Benefits", BILLIONS, "By year, its benefits and refunds in that future."),
    ("projected_expenses", "Expenses", BILLIONS, "By year, its expenses in that future."),
    ("projected_member_contributions", "Members' contributions", BILLIONS, "By year, what members pay in that future."),
    ("projected_employer_contributions", "Employer's contributions", BILLIONS, "By year, what the employer pays in that future."),
    ("projected_assets", "Market assets", BILLIONS, "At the end of each year of that future."),
    ("projected_actuarial_assets", "Actuarial assets", BILLIONS, "At the end of each year of that future."),
    ("projected_liability", "AAL", BILLIONS, "At the end of each year of that future."),
    ("projected_funding_ratio", "Funded ratio on actuarial assets", FRACTION, "At the end of each year of that future."),
    # At market prices
    ("value_earned_rights", "Accumulated benefit obligation (ABO) at market prices", BILLIONS, "The market value of the benefits of `initial_abo`. It is a part of the value to members."),
    ("value_participants", "Value to members", BILLIONS, "Their benefits and their rights at the horizon, less their contributions."),
    ("value_participants_young", "Value to young and future members", BILLIONS, "The part of those who are unborn or under the entry age, which is 25 in a plan with tables."),
    ("value_participants_old", "Value to older members", BILLIONS, "The part of all other members."),
    ("value_taxpayers", "Value to taxpayers", BILLIONS, "Their payments, as a negative, and the residual unless the study sets `valuation.residual: apart`."),
    ("value_taxpayers_young", "Value to young taxpayers", BILLIONS, "The part of those who are unborn or under the entry age."),
    ("value_taxpayers_old", "Value to older taxpayers", BILLIONS, "The part of all other taxpayers."),
    ("value_taxpayer_payments", "Taxpayers' payments", BILLIONS, "The employer's payments up to the horizon, as a negative."),
    ("value_residual", "Residual", BILLIONS, "Assets less liabilities at the horizon."),
    ("value_benefits_<part>", "Benefits, <part>", BILLIONS, "The benefits that are paid up to the horizon."),
    ("value_member_contributions_<part>", "Members' contributions, <part>", BILLIONS, "What members pay up to the horizon."),
    ("value_final_liabilities_<part>", "Liabilities at the horizon, <part>", BILLIONS, "The rights that members hold at the horizon."),
    ("value_taxpayer_payments_<part>", "Taxpayers' payments, <part>", BILLIONS, "The employer's payments up to the horizon."),
    ("value_amortization_<part>", "Amortization, <part>", BILLIONS, "The part of taxpayers' payments that is amortization."),
    ("value_sponsor_support_<part>", "Pay-as-you-go payments, <part>", BILLIONS, "The part of taxpayers' payments that is made after the assets have run out."),
    ("value_expenses_<part>", "Expenses, <part>", BILLIONS, "The expenses up to the horizon."),
    ("value_residual_<part>", "Residual, <part>", BILLIONS, "Assets less liabilities at the horizon."),
    ("balance_error", "Claims less initial assets", BILLIONS, "The value to members, taxpayers' payments, the residual and expenses, less the initial assets. It should be near zero."),
    ("sharpe_ratio", "Highest Sharpe ratio", NUMBER, "The highest that the economic model offers, under the baseline. Scenarios from files have none."),
    # Against the baseline
    ("<metric>_change", "<metric>, change from the baseline", SAME, "A market value less the baseline's."),
    ("<metric>_change_to_assets", "<metric>, change over initial assets", FRACTION, "That change over the initial assets."),
    ("<metric>_change_to_baseline", "<metric>, relative change", FRACTION, "That change over the size of the baseline's value."),
    ("largest_loss_participants", "Largest loss to a generation of members", FRACTION, "The most that any ten birth years of members lose against the baseline, over the pay and pensions that they have yet to get."),
    ("largest_loss_taxpayers", "Largest loss to a generation of taxpayers", FRACTION, "The same for taxpayers."),
    # Under uncertain parameters
    ("<metric>_interval", "<metric>, 90% interval", SAME, "The 5th and 95th percentiles of a headline figure over the parameter draws."),
    ("<metric>_change_interval", "<metric>, 90% interval of the change", SAME, "The same for its change from the baseline."),
    ("parameter_draws", "Parameter draws", COUNT, "The number of times that the economy was estimated again. It is stored under the baseline."),
    ("parameter_draws_used", "Draws used", COUNT, "The draws behind the intervals."),
    ("parameter_draws_not_stationary", "Draws in which the economy is not stationary", COUNT, "These are left out."),
    ("parameter_draws_pricing_not_stationary", "Draws in which the pricing model is not stationary", COUNT, "These are left out."),
    ("parameter_draws_not_fitted", "Draws in which the yield curve could not be fitted", COUNT, "These are left out."),
)

_EXHIBITS: Rows = (
    # The valuation report's, for the baseline of a plan with tables. First, funding.
    ("market_assets", "Market value of assets", BILLIONS, "At the valuation date. It is `initial_assets`, unless the study gives `exhibits.market_assets`."),
    ("actuarial_assets", "Actuarial value of assets", BILLIONS, "The market value less the gains that smoothing defers."),
    ("uaal", "Unfunded liability (UAAL)", BILLIONS, "The AAL less actuarial assets."),
    ("market_uaal", "UAAL on market assets", BILLIONS, "The AAL less market assets."),
    ("actuarial_funded_ratio", "Funded ratio on actuarial assets", FRACTION, "Actuarial assets over the AAL."),
    ("market_funded_ratio", "Funded ratio on market assets", FRACTION, "Market assets over the AAL."),
    ("normal_cost", "Normal cost", BILLIONS, "The coming year's, with the members' part and without expenses."),
    ("future_normal_cost", "Value of future normal costs", BILLIONS, "The PVFB less the AAL."),
    ("<measure>_of_<grouping>_<name>", "<measure>, <grouping> <name>", BILLIONS, "That of one status, class, tier or cause of leaving, as scaled."),
    ("asset_gain", "Gain over the expected earnings", BILLIONS, "By year up to 0, each gain on market assets that is still being smoothed."),
    ("deferred_gain", "Part that is still deferred", BILLIONS, "By the same years."),
    ("deferred_gains", "Deferred gains", BILLIONS, "All that smoothing has not yet recognised; negative for losses."),
    ("corridor_adjustment", "Adjustment to stay in the corridor", BILLIONS, "What the corridor adds to actuarial assets, if it binds."),
    ("layer_<place>_balance", "Balance of layer <place>", BILLIONS, "At the valuation date. The last layer is all that the stated ones leave of the UAAL."),
    ("layer_<place>_years", "Years left of layer <place>", COUNT, "The payments that are left."),
    ("layer_<place>_payment", "Payment on layer <place>", BILLIONS, "The coming year's, as of mid-year."),
    ("scheduled_payment", "Payment on all layers", BILLIONS, "Their sum, before `amortization_share`."),
    ("adc_normal_cost", "Normal cost", BILLIONS, "This and the next five are for year 1 and, under a lag, for the year whose payment this valuation sets."),
    ("adc_expenses", "Expenses", BILLIONS, "Those of administration."),
    ("adc_amortization", "Amortization", BILLIONS, "With any credit for a surplus, and interest to the day on which employers pay."),
    ("adc_member_contributions", "Less members' contributions", BILLIONS, "As a negative."),
    ("adc", "Actuarially determined contribution (ADC)", BILLIONS, "The employers': the sum of those four."),
    ("employer_payment", "What employers pay", BILLIONS, "Under the plan's funding law."),
    ("projected_uaal", "UAAL at the year's end", BILLIONS, "By year, if all assumptions come true, COLAs included."),
    ("projected_amortization", "Paid beyond the normal cost", BILLIONS, "By year, in the same future."),
    ("funding_period", "Years until the UAAL is paid off", COUNT, "In that future, if it is within 100 years."),
    # From last year to this
    ("flow_employer_contributions", "Employers' contributions", BILLIONS, "This and the next five are `last_year.flows`, with what went out as a negative."),
    ("flow_member_contributions", "Members' contributions", BILLIONS, "In the year to the valuation date."),
    ("flow_other_income", "Other income", BILLIONS, "In that year."),
    ("flow_benefits", "Benefits and refunds", BILLIONS, "In that year."),
    ("flow_expenses", "Expenses", BILLIONS, "In that year."),
    ("flow_earnings", "Net investment earnings", BILLIONS, "In that year."),
    ("flow_rounding", "Rounding", BILLIONS, "What those leave of the change in market assets."),
    ("return_on_<value>_assets", "Return on <value> assets", FRACTION, "The year's earnings on `market` or `actuarial` assets, over those at its start plus half the net flow."),
    ("expected_uaal_opening", "UAAL a year ago", BILLIONS, "This and the next three add up to the expected UAAL."),
    ("expected_uaal_normal_cost", "Normal cost and expenses", BILLIONS, "Those of the year since."),
    ("expected_uaal_contributions", "Contributions and other income", BILLIONS, "As a negative."),
    ("expected_uaal_interest", "Interest", BILLIONS, "On those three, at last year's discount rate."),
    ("expected_uaal", "Expected UAAL", BILLIONS, "If last year's assumptions had come true and nothing had changed, with the contributions that were made."),
    ("gain_assets", "Investments", BILLIONS, "Actuarial assets less those expected. In this and all gains, a loss is negative."),
    ("gain_liabilities", "Members' experience", BILLIONS, "The expected AAL less the actual one, on last year's provisions and assumptions."),
    ("gain_benefits", "Changes of benefits", BILLIONS, "What they took off the AAL, on last year's assumptions."),
    ("gain_assumptions", "Changes of assumptions", BILLIONS, "What they and any change of method then took off."),
    ("gain_total", "Total gain", BILLIONS, "The sum of those four: the expected UAAL less the actual one."),
    ("gain_from_<experience>", "<experience>", BILLIONS, "With two censuses, the parts of `gain_liabilities`."),
    ("members_<was>_to_<now>", "Members from <was> to <now>", COUNT, "With two censuses, those who went from one status to another: `active`, `retired` or `inactive`; from `new`; to `gone`; and `all` for the totals."),
    # GASB 67 and 68
    ("crossover_assets", "Assets at the year's start", BILLIONS, "By year, those of today's members in the crossover test."),
    ("crossover_contributions", "Contributions", BILLIONS, "By year, all but the service cost and expenses of later hires."),
    ("crossover_benefits", "Benefits", BILLIONS, "By year, those of today's members."),
    ("crossover_expenses", "Expenses", BILLIONS, "By year, their share by payroll."),
    ("crossover_year", "Year in which assets fall short", YEAR, "The first whose benefits exceed its opening assets, if any does."),
    ("crossover_value_funded", "Value of the benefits that assets cover", BILLIONS, "Those before that year, at the expected return."),
    ("crossover_value_unfunded", "Value of later benefits", BILLIONS, "At `exhibits.municipal_bond_rate`."),
    ("gasb_discount_rate", "Single discount rate", FINE_FRACTION, "The one rate at which all those benefits have the sum of the two values."),
    ("gasb_total_liability", "Total pension liability", BILLIONS, "The entry age normal liability at that rate."),
    ("gasb_net_liability", "Net pension liability", BILLIONS, "The total pension liability less market assets."),
    ("gasb_funded_ratio", "Assets over the total liability", FRACTION, "At market value."),
    ("gasb_service_cost", "Service cost", BILLIONS, "This and the next four, less benefits, are the year's change in the total pension liability."),
    ("gasb_interest", "Interest", BILLIONS, "At last year's single rate, with half a year's on the service cost and benefits."),
    ("gasb_benefit_changes", "Changes of benefit terms", BILLIONS, "At last year's single rate."),
    ("gasb_experience", "Actual less expected experience", BILLIONS, "Positive for a loss."),
    ("gasb_assumption_changes", "Changes of assumptions", BILLIONS, "With the change in the single rate."),
    ("gasb_expense", "Pension expense", BILLIONS, "That of the year to the valuation date."),
    ("gasb_expense_<line>", "<line>", BILLIONS, "The lines that add up to it."),
    ("gasb_recognition_years", "Years over which experience is recognised", TWO_PLACES, "All members' remaining service a year ago, and at least 1."),
    ("gasb_deferred_<side>", "Deferred <side>", BILLIONS, "All deferred `outflows` or `inflows` of resources at the valuation date."),
    ("gasb_deferred_<side>_<source>", "Deferred <side> from <source>", BILLIONS, "Those from `experience`, `assumptions` or `investments`."),
    ("gasb_to_be_recognised", "Added to the expense", BILLIONS, "By year, what those balances will add."),
    # Risk, and the analysts' measures
    ("ldrom", "Low-default-risk obligation measure (LDROM)", BILLIONS, "The AAL at `ldrom_rate`."),
    ("ldrom_rate", "Its discount rate", FINE_FRACTION, "`exhibits.low_default_risk_rate`, or else `treasury_equivalent_rate`."),
    ("ldrom_less_aal", "Its excess over the AAL", BILLIONS, "What the plan expects to save by bearing investment risk."),
    ("ldrom_funded_ratio", "Market assets over it", FRACTION, "Market assets over the LDROM."),
    ("reasonable_adc", "A reasonable ADC", BILLIONS, "The coming year's, if the UAAL is paid off over `reasonable_adc_years`."),
    ("reasonable_adc_years", "Its years of amortization", COUNT, "The longest closed period, up to the plan's own, whose first payment covers the interest."),
    ("aal_added_by_<shock>", "AAL added by <shock>", BILLIONS, "At once."),
    ("adc_added_by_<shock>", "ADC added by <shock>", BILLIONS, "In the coming year, with no lag and no smoothing."),
    ("adc_rate_added_by_<shock>", "Share of pay added by <shock>", FINE_FRACTION, "That amount as a share of pay."),
    ("maturity_assets_to_payroll", "Market assets over payroll", TWO_PLACES, "At the valuation date."),
    ("maturity_aal_to_payroll", "AAL over payroll", TWO_PLACES, "At the valuation date."),
    ("maturity_retirees_share", "Retirees' share of the AAL", FRACTION, "With beneficiaries."),
    ("maturity_actives_per_retiree", "Actives per retiree", TWO_PLACES, "With beneficiaries."),
    ("maturity_cash_flow_to_assets", "Net cash flow over market assets", FRACTION, "The coming year's contributions less benefits and expenses."),
    ("maturity_duration", "Duration of the AAL, years", TWO_PLACES, "The percent by which it moves for a point of the discount rate."),
    ("tread_water", "Tread water (Moody's)", BILLIONS, "The coming year's service cost less members' contributions, plus interest on the net pension liability."),
    ("minimum_funding_progress", "Minimum funding progress (S&P)", BILLIONS, "That, and 1/30 of the net pension liability."),
    ("liability_at_<which>_rate", "Liability at <which>", BILLIONS, "By entry age, at `6pct` or at the `adjusted` rate that the study gives."),
    ("net_liability_at_<which>_rate", "Net liability at <which>", BILLIONS, "The same less market assets."),
    ("funded_ratio_at_<which>_rate", "Funded ratio at <which>", FRACTION, "Market assets over that liability."),
    # Members
    ("count_of_<status>", "Number of <status>", COUNT, "Of `actives`, `retirees` with beneficiaries, or `inactives`."),
    ("average_age_of_<status>", "Mean age of <status>", ONE_PLACE, "At the valuation date."),
    ("average_service_of_actives", "Mean service of actives", ONE_PLACE, "In years."),
    ("average_pay", "Mean pay", BILLIONS, "An active's yearly pay, as the tables or the census give it."),
    ("average_pension", "Mean pension", BILLIONS, "The yearly amount of retirees and beneficiaries."),
    ("remaining_service_actives", "Remaining service of actives, years", TWO_PLACES, "The years that they are expected to serve yet, on average."),
    ("remaining_service_all", "Remaining service of all members, years", TWO_PLACES, "The same with none for retirees and inactives."),
    ("<metric>_<step>", "<metric> <step>", SAME, "A GASB figure at a single rate that is one point lower (`minus_1pt`) or higher (`plus_1pt`)."),
    ("<metric>_to_payroll", "<metric>, share of pay", FINE_FRACTION, "An amount over the payroll of the coming year, or of its own."),
    ("last_year_<metric>", "<metric>, a year ago", SAME, "A figure of last year's valuation."),
)

_STATE_PLANS: Rows = (
    ("depleted_share", "Expected share of liabilities in plans that run out", FRACTION, "The expected share of the group's AAL that is in plans which need pay-as-you-go payments."),
    ("market_funding_ratio", "Funded ratio on market assets", FRACTION, "In reporting years, market assets over the AAL."),
    ("<metric>_under_<sweep>", "<metric>, under “<sweep>”", SAME, "A metric of depletion, or `value_earned_rights`, under one of the study's sweeps. With `practice: detailed`, `last-rate` is the future in which employers keep their first year's rate; it has the funded ratio and that rate too."),
    ("first_year_benefits", "Pensions in the next year", BILLIONS, "The model's pensions in its first year, with refunds under `practice: detailed`."),
    ("first_year_employer_payments", "Employers' payments in the next year", BILLIONS, "The model's employer contributions in its first year."),
    ("first_year_payroll", "Payroll in the next year", BILLIONS, "The model's payroll in its first year."),
    ("reported_<flow>", "<flow>, as reported", BILLIONS, "What the plans reported for the year after `database_year`."),
    ("reported_<flow>_plans", "Plans that reported <flow>", COUNT, "The number of plans that have such a report."),
    ("first_year_<flow>_error", "Error in <flow>", FRACTION, "The model's total over the reported total, less 1, for those plans."),
    ("first_year_<flow>_absolute_error", "Median plan's miss in <flow>", FRACTION, "The median of their errors, without signs."),
    ("backtest_<item>_plans", "Plans in the backtest of <item>", COUNT, "The number of plans tested. In all backtests, `year` is the length."),
    ("backtest_<item>_error", "Backtest's error in <item>", FRACTION, "A share of the reported amount, or a difference of ratios. For `sum` it is the median."),
    ("backtest_<item>_absolute_error", "Backtest's median miss in <item>", FRACTION, "For `sum`, the median of those errors, without signs."),
    ("backtest_<item>_no_change_error", "Error in <item> with no change", FRACTION, "The error of a forecast that nothing changes."),
    ("backtest_<item>_absolute_no_change_error", "Median miss in <item> with no change", FRACTION, "For `sum`, the median of those errors, without signs."),
    ("backtest_<item>_trend_error", "Error in <item> by trends", FRACTION, "The error of a forecast that carries on past growth, and gets the same returns."),
    ("backtest_<item>_absolute_trend_error", "Median miss in <item> by trends", FRACTION, "For `sum`, the median of those errors, without signs."),
    ("backtest_discount_rate_effect", "Effect of later discount rates", FRACTION, "The median change in the funded ratio that later discount rates explain."),
    ("plans_fitted_badly", "Plans fitted badly", COUNT, "The number of the group's plans that the report marks so."),
    ("database_year", "Year of the database", COUNT, "For `sum`, the fiscal year that was used."),
)

_OPTIMAL_FUNDING: Rows = (
    ("cost_limit", "Limit on worst-case cost", FINE_BILLIONS, "The highest CVaR of cost that a policy may have."),
    ("limit_is_met", "Whether the limit is met", COUNT, "It is 1 if a policy meets the limit, and else 0."),
    ("lowest_cvar", "Lowest reachable CVaR", FINE_BILLIONS, "The worst-case cost of the safest policy."),
    ("lowest_cvar_contribution_rate", "Safest normal contribution rate", FRACTION, "That policy's share of payroll."),
    ("lowest_cvar_equity_weight", "Safest share in stocks", FRACTION, "That policy's share of the assets."),
    ("optimal_contribution_rate", "Best normal contribution rate", FRACTION, "The share of payroll of the steadiest policy within the limit."),
    ("optimal_equity_weight", "Best share in stocks", FRACTION, "That policy's share of the assets."),
    ("contribution_volatility", "Contribution volatility", FINE_FRACTION, "Under the best policy, the root of the summed squared deviations from the normal rate, divided by the years."),
    ("contribution_rms_deviation", "Root mean square deviation", FRACTION, "Under the best policy, the typical deviation from the normal rate in one year."),
    ("expected_cost", "Expected cost", FINE_BILLIONS, "Under the best policy, the mean present value of all payments, with penalties."),
    ("cost_var", "Value at risk", FINE_BILLIONS, "The cost at which the worst outcomes begin."),
    ("cost_cvar", "Worst-case cost (CVaR)", FINE_BILLIONS, "The conditional value at risk: the mean cost of those outcomes."),
    ("cost_cvar_fresh", "Worst-case cost on fresh scenarios", FINE_BILLIONS, "The same on paths that the search did not see."),
    ("contribution_volatility_fresh", "Contribution volatility on fresh scenarios", FINE_FRACTION, "The volatility on those paths."),
    ("contribution_rate", "Total contribution rate", FRACTION, "By year, all contributions over payroll under the best policy."),
    ("deterministic_liability", "Liability without risk", FINE_BILLIONS, "The present value of the pensions at the study's real discount rate."),
    ("deterministic_payroll_value", "Present value of payroll", FINE_BILLIONS, "The present value of future pay at that rate."),
    ("deterministic_contribution_rate", "Contribution rate without risk", FRACTION, "The share of payroll that a fund would need if it earned that rate for certain."),
    ("mortality_multiplier", "Factor on death rates", NUMBER, "What the life table's rates are multiplied by."),
    ("<asset>_log_return", "Mean log return on <asset>", FINE_FRACTION, "The mean of the real yearly log returns that were drawn."),
    ("<asset>_volatility", "Volatility of <asset>", FINE_FRACTION, "Their standard deviation."),
    ("stock_bond_correlation", "Correlation of stocks and bonds", FRACTION, "Their correlation."),
    ("<metric>_at_<policy>", "<metric>, at <policy>", SAME, "The CVaR, volatility or expected cost under one of the study's `policies`."),
    ("<metric>_<variation>", "<metric>, <variation>", SAME, "A metric of the limit or of a policy, under one of the study's `variations`."),
)

_TWO_PILLAR: Rows = (
    ("prob_underfunded", "Years underfunded", FRACTION, "The share of years below the ladder's lower threshold."),
    ("prob_overfunded", "Years overfunded", FRACTION, "The share of years at or above its upper threshold."),
    ("prob_intervention", "Years with a change of policy", FRACTION, "The share of years with any change in the contribution rate or in indexation."),
    ("prob_rights_cut", "Years with a cut in rights", FRACTION, "The share of years in which pension rights are cut."),
    ("funding_ratio", "Funding ratio", FRACTION, "By year, the ratio that the fund acts on."),
    ("market_funding_ratio", "Funding ratio at market rates", FRACTION, "By year, the counterfactual ratio, which it does not act on."),
    ("funding_ratio_cv", "Variation of the funding ratio", FRACTION, "Half the interquartile range over the median, across paths. This is its median over the years."),
    ("market_funding_ratio_cv", "Variation of the ratio at market rates", FRACTION, "The same for the counterfactual ratio."),
    ("assets_cv", "Variation of assets", FRACTION, "The same for assets over total pay."),
    ("liabilities_cv", "Variation of liabilities", FRACTION, "The same for liabilities over total pay."),
    ("asset_liability_correlation", "Correlation of assets and liabilities", FRACTION, "Their correlation across paths, as a median over the years."),
    ("nominal_assets_cv", "Variation of nominal assets", FRACTION, "The variation of assets over year 1's pay, which is compared with the paper."),
    ("nominal_liabilities_cv", "Variation of nominal liabilities", FRACTION, "The same for liabilities."),
    ("path_correlation", "Correlation of assets and liabilities over the years", FRACTION, "The mean correlation of those nominal amounts over the years of a path."),
    ("yearly_<metric>", "<metric>, by year", SAME, "The variation of either ratio, or the chance of underfunding, in each year."),
    ("contribution_rate", "Second-pillar contribution rate", FRACTION, "By year, the mean rate of the second pillar."),
    ("first_pillar_rate", "First-pillar contribution rate", FRACTION, "By year, the mean rate of the first pillar."),
    ("price_indexation", "Price indexation", FRACTION, "By year, the mean share of inflation that rights follow."),
    ("regular_price_indexation", "Price indexation without surplus handed out", FRACTION, "The same, without the extra that hands out a surplus."),
    ("productivity_indexation", "Productivity indexation", FRACTION, "By year, the mean share of productivity growth that rights follow."),
    ("average_<metric>", "<metric>, mean", SAME, "The mean of one of those five rates over all years."),
    ("<metric>_sd", "<metric>, standard deviation", SAME, "Its standard deviation over all years and paths."),
    ("consumption_equivalent_alive", "Welfare of the living", FRACTION, "Social welfare as constant consumption, over average pay."),
    ("consumption_equivalent_all", "Welfare with the unborn", FRACTION, "The same, counting the unborn."),
    ("welfare_gain_alive", "Gain to the living", FINE_FRACTION, "The change in their welfare from the baseline."),
    ("welfare_gain_all", "Gain with the unborn", FINE_FRACTION, "The same, counting the unborn."),
    ("majority_support", "Share better off", FRACTION, "The share of the living who are better off than under the baseline."),
    ("no_shock_<metric>", "<metric>, without shocks", SAME, "A contribution rate in year 1 if no shock has come; or the funding ratio by year, with no change of policy either."),
    ("no_shock_dependency_ratio", "Retirees per worker, without shocks", FRACTION, "In year 1."),
    ("no_shock_first_pillar_replacement", "First-pillar pension over last pay, without shocks", FRACTION, "In year 1."),
    ("no_shock_second_pillar_replacement", "Second-pillar pension over last pay, without shocks", FRACTION, "In year 1."),
    ("no_shock_assets_to_income", "Assets over total pay, without shocks", FRACTION, "In year 1."),
    ("no_shock_equivalent_flat_rate", "Flat rate equivalent to the long-run curve", FRACTION, "In year 1, if no shock has come."),
)

_STATE_DEBT: Rows = (
    ("gsp_growth", "Growth of GSP", FRACTION, "The growth of gross state product. This and the next ratios are unweighted means over states and years."),
    ("permit_growth", "Growth of building permits", FRACTION, "Their yearly growth."),
    ("spending", "Spending over GSP", FRACTION, "The state's spending."),
    ("revenue", "Revenue over GSP", FRACTION, "The state's revenue."),
    ("municipal_yield", "Municipal yield", FRACTION, "The yield at the end of the fiscal year, if the study has yields."),
    ("treasury_yield", "Treasury yield", FRACTION, "The yield at the end of the fiscal year."),
    ("funding_ratio_8pct", "Funded ratio at 8%", FRACTION, "Market assets over liabilities that are discounted at 8%."),
    ("funding_ratio_treasury", "Funded ratio at the Treasury yield", FRACTION, "The same at the Treasury yield."),
    ("implicit_debt_8pct", "Implicit debt over GSP at 8%", FRACTION, "Liabilities at 8%, less market assets."),
    ("implicit_debt_treasury", "Implicit debt over GSP at the Treasury yield", FRACTION, "The same at the Treasury yield."),
    ("implicit_debt_reported", "Implicit debt over GSP as reported", FRACTION, "Liabilities less smoothed assets, as the plans report them."),
    ("explicit_debt", "Explicit debt over GSP", FRACTION, "The state's bonds and other debt."),
    ("liabilities_8pct", "Liabilities over GSP at 8%", FRACTION, "The plans' liabilities, moved to a rate of 8%."),
    ("liabilities_treasury", "Liabilities over GSP at the Treasury yield", FRACTION, "The same at the Treasury yield."),
    ("liabilities_reported", "Liabilities over GSP as reported", FRACTION, "The same at the plans' own rates."),
    ("market_assets", "Market assets over GSP", FRACTION, "The plans' assets at market value."),
    ("discount_rate", "The plans' own discount rate", FRACTION, "The rate at which they report their liabilities."),
    ("estimated_share", "Share of liabilities that is estimated", FRACTION, "The share of plans that had not reported."),
    ("<metric>_count", "<metric>: observations", COUNT, "The pairs of state and year that have the ratio (the paper's Table 2.1)."),
    ("<metric>_sd", "<metric>: standard deviation", SAME, "Its standard deviation over those."),
    ("<metric>_min", "<metric>: lowest", SAME, "Its lowest value."),
    ("<metric>_max", "<metric>: highest", SAME, "Its highest value."),
    ("<metric>_before_crisis", "<metric>: mean before the crisis", SAME, "Its mean before `crisis_year`."),
    ("<metric>_since_crisis", "<metric>: mean since the crisis", SAME, "Its mean from that year on."),
    ("<metric>_change_min", "<metric>: lowest change of any state", SAME, "From the sample's first year to its last (the paper's Figure 2.2)."),
    ("<metric>_change_max", "<metric>: highest change of any state", SAME, "Over the same years."),
    ("correlation_<metric>_with_<other>", "Correlation: <metric>; <other>", CORRELATION, "Over states and years (the paper's Table 2.2)."),
    ("<when>_total_<metric>", "<metric> times GSP, <when>", BILLIONS, "The sum of a debt over the states that have every debt. `latest` is given only if the panel goes past the sample."),
    ("<when>_total_estimated", "Estimated liabilities <when>", BILLIONS, "The part of those states' liabilities that is estimated."),
    ("<when>_total_gsp", "GSP <when>", BILLIONS, "The sum of their GSP."),
    ("<when>_states", "States <when>", COUNT, "The number of those states."),
    ("latest_year", "The panel's last year", COUNT, "That fiscal year, if it is past the sample."),
    ("observations", "Observations", COUNT, "The pairs of state and year in the sample, or in a regression."),
    ("states", "States", COUNT, "The states in a regression."),
    ("coefficient_<regressor>", "<regressor>: coefficient", NUMBER, "Its estimate. The column `std_error` holds Arellano's error."),
    ("std_error_<regressor>", "<regressor>: standard error", NUMBER, "Arellano's standard error, clustered by state."),
    ("p_value_<regressor>", "<regressor>: p-value", NUMBER, "The p-value of the test that the coefficient is zero."),
    ("within_r2", "Within R²", NUMBER, "The share of the variance within states that a regression explains."),
    ("adjusted_r2", "Adjusted R²", NUMBER, "Its R², adjusted for the number of coefficients."),
    ("equal_effects_f", "Equal effects: F", NUMBER, "The statistic of the test that explicit and implicit debt have the same coefficient."),
    ("equal_effects_p_value", "Equal effects: p-value", NUMBER, "The p-value of that test."),
    ("yields_are_invented", "Whether the yields are invented", COUNT, "It is 1 in a case that rests on invented municipal yields."),
)
# fmt: on

BY_MODEL = {
    "db-fund": (*_DB_FUND, *_EXHIBITS),
    "state-plans": _STATE_PLANS,
    "optimal-funding": _OPTIMAL_FUNDING,
    "two-pillar": _TWO_PILLAR,
    "state-debt": _STATE_DEBT,
}
_PART = re.compile(r"<(\w+)>")


@dataclass(frozen=True)
class Definition:
    name: str
    label: str
    unit: Unit
    meaning: str
    """Empty for a metric that is not in the catalogue."""


@cache
def define(model: str, metric: str) -> Definition:
    """The catalogue's entry for a model's metric, with the parts of a family filled in.

    A metric that it lacks, as in a user's own published figures, is labelled by its name.
    """
    single, words = _single_metrics(model), _words(model)
    if metric in single:
        return single[metric]
    for pieces, (_, label, unit, meaning) in _families(model):
        if parts := _match(pieces, metric, words):
            for part, found in parts.items():
                said = words[part][found] if part in words else found.replace("_", " ")
                label = label.replace(f"<{part}>", said)
            unit = single[parts["metric"]].unit if unit is SAME else unit
            return Definition(metric, label[0].upper() + label[1:], unit, meaning)
    return Definition(metric, metric.replace("_", " ").capitalize(), NUMBER, "")


def _rows(model: str) -> Rows:
    """A state's plans are DB funds, and have their metrics too."""
    return (*BY_MODEL.get(model, ()), *(_DB_FUND if model == "state-plans" else ()))


@cache
def _single_metrics(model: str) -> dict[str, Definition]:
    return {row[0]: Definition(*row) for row in _rows(model) if "<" not in row[0]}


@cache
def _words(model: str) -> dict[str, dict[str, str]]:
    """For each part of a family's name, what may stand there and how a label says it."""
    labels = {name: one.label for name, one in _single_metrics(model).items()}
    return WORDS | {"metric": labels, "other": labels}


@cache
def _families(model: str) -> list[tuple[list[str], Row]]:
    """Each with its name in pieces: fixed text, a part, fixed text, and so on."""
    return [(_PART.split(row[0]), row) for row in _rows(model) if "<" in row[0]]


def _match(
    pieces: Sequence[str], name: str, words: Mapping[str, Mapping[str, str]]
) -> dict[str, str] | None:
    """What stands for each part in this name, or None if it does not fit. The longest word wins."""
    if len(pieces) == 1:
        return {} if name == pieces[0] else None
    fixed, part, *later = pieces
    if not (name.startswith(fixed) and name.endswith(later[-1])):
        return None
    for end in range(len(name), len(fixed), -1):
        word = name[len(fixed) : end]
        is_allowed = part not in words or word in words[part]
        if is_allowed and (rest := _match(later, name[end:], words)) is not None:
            return {part: word} | rest
    return None

"""An invented Public Plans Database, in the publisher's layout."""

import pandas as pd

# In thousands of dollars, as of 2015.
AMOUNTS = {
    "ActLiabilities_GASB": 2e7,
    "ActAssets_GASB": 1.4e7,
    "MktAssets_net": 1.4e7,
    "payroll": 3e6,
}
BASIC = {
    "StateAbbrev": "OH",
    "AdministeringGovt": 0,
    "TotMembership": 1e5,
    "ActFundedRatio_GASB": 0.7,
    "InvestmentReturnAssumption_GASB": 0.075,
    "WageInflation": 0.035,
    "InflationAssumption_GASB": 0.03,
    "NormCostRate_tot": 0.12,
    "NormCostRate_EE": 0.06,
    "AssetSmoothingPeriod_GASB": 5,
    "FITotal_Actl": 0.3,
}
FLOWS = {
    "expense_TotBenefits": -1.1e6,
    "contrib_EE_regular": 1.8e5,
    "contrib_ER_tot": 5.6e5,
    "RequiredContribution": 7e5,
}
PRACTICE = {
    "PlanClosed": 0,
    "FundingMethCode1_GASB": 1,
    "FundingMethCode2_GASB": 3,
    "UAALAmortPeriod_GASB": 25,
    "PercentReqContPaid": 0.8,
    "actives_tot": 6e4,
    "beneficiaries_tot": 4e4,
    "InvestmentReturn_1yr": 0.06,
    "EQTotal_Actl": 0.6,
    "PETotal_Actl": 0.1,
}


def write_database(path, changes=None, years=(2014, 2015), growth=0.0, full=True):
    """Six equal plans. `changes` are by plan, or by (plan, year)."""
    changes, amounts = changes or {}, AMOUNTS | FLOWS if full else AMOUNTS
    rows = [
        {"ppd_id": plan, "fy": year, "PlanName": f"Plan {plan}"}
        | {name: amount * (1 + growth) ** (year - 2015) for name, amount in amounts.items()}
        | (BASIC | PRACTICE if full else BASIC)
        | changes.get(plan, {})
        | changes.get((plan, year), {})
        for plan in range(1, 7)
        for year in years
    ]
    pd.DataFrame(rows).to_csv(path, index=False)
    return path

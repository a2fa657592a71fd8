title: US state pension plans, 2015
description: >-
  One fund with the size and the typical rules of all US state plans, under its present policy and
  eight reforms. After Lekniūtė (2020), chapter 3.
published: us-2015

economy:
  sample: {start: 1990Q1, end: 2015Q2}
  means:  # ten-year medians of the Survey of Professional Forecasters, 2015Q1
    short_rate: 0.027
    stock_return: 0.055
    inflation: 0.021
    real_wage_growth: 0.017
  term_structure:
    maturities: [1, 2, 5, 10, 20, 30]
    inflation_risk_premium: -0.0062  # the estimate of Lekniūtė (2020)

scenarios:
  paths: 10000
  years: 75
  seed: 1

valuation:
  future_indexation: full

fund:
  initial:
    members: 26000000
    liability: 3900
    funding_ratio: 0.71
  membership:
    population_year: 2010
    entrant_growth: -0.00386  # what the Census estimates for 2010 give; see docs/replication.md
  benefits:
    accrual_rate: 0.02
    averaging_years: 3
  assumptions:
    discount_rate: 0.0775
    salary_growth: 0.0375
    inflation: 0.0316
  funding:
    member_contribution_rate: 0.06
    amortization_years: 30
    amortization_share: 0.5
    smoothing_years: 5
  indexation:
    share: 1
    floor: 0
  equity_weight: 0.5

uncertainty:
  draws: 40
  sweeps:
    rate:
      label: Long-run interest rate
      setting: economy.means.short_rate
      values: [0.017, 0.037]
    premium:
      label: Inflation risk premium
      setting: economy.term_structure.inflation_risk_premium
      values: [-0.01, 0]
    wages:
      label: Real wage growth
      setting: economy.means.real_wage_growth
      values: [0.012, 0.022]
    longevity:
      label: Longevity (factor on mortality)
      setting: fund.membership.mortality_multiplier
      values: [0.8, 1.2]
    stocks:
      label: Return on stocks (equity premium)
      setting: economy.means.stock_return
      values: [0.04, 0.07]
    sample:
      label: Start of the sample
      setting: economy.sample.start
      values: [1985Q1, 1995Q1]

# The first case is the baseline.
cases:
  "0":
    label: Baseline
  "1.1":
    label: No amortization paid
    fund: {funding: {amortization_share: 0}}
  "1.2":
    label: All amortization paid
    fund: {funding: {amortization_share: 1}}
  "1.3":
    label: Amortization over 10 years
    fund: {funding: {amortization_years: 10}}
  "1.4":
    label: Members pay double
    fund: {funding: {member_contribution_rate: 0.12}}
  "2.1":
    label: Half indexation
    fund: {indexation: {share: 0.5}}
  "2.2":
    label: Conditional indexation
    fund: {indexation: {conditional: {none_at: 0.5, full_at: 1}}}
  "3.1":
    label: All stocks
    fund: {equity_weight: 1}
  "3.2":
    label: All bonds
    fund: {equity_weight: 0}

title: The 100 largest US public pension plans, 2026
description: >-
  One fund with the size and the typical rules of the 100 largest US public plans, under today's
  funding practice and seven reforms. Markets are priced on 30 June 2026. The totals are a year
  older, and are not rolled forward: for 30 June 2025, Milliman's Public Pension Funding Index
  estimates those 100 plans' total pension liability at $6,584 billion and their assets at $5,457
  billion.

valuation_date: 2026-06-30

economy:
  model: market
  # The Treasury's real par yields of that day: FRED's DFII5, DFII10, DFII20 and DFII30.
  real_yields: {5: 0.0193, 10: 0.022, 20: 0.0254, 30: 0.0273}
  expected: {cash: 0.0346, inflation: 0.0244}  # from the survey behind the default asset classes

scenarios:
  paths: 10000
  years: 75

# PPD is the Public Plans Database, with the fiscal year.
fund:
  initial:  # the first two are from the index's edition of July 2025
    liability: 6584
    funding_ratio: 0.8288
    payroll: 927  # 14.1% of the liability, as in PPD 2023
    normal_cost_rate: 0.14  # PPD 2021, weighted by payroll
  membership:
    population_year: 2025
    entry_age: 30  # with the next, this gives workers their mean age of 45 in PPD 2021
    retirement_age: 60
    entrant_growth: 0  # our judgement
  indexation: {cap: 0.02, assumed: 0.016}  # our judgement of a typical rule
  assumptions:
    discount_rate: 0.07  # the median in Milliman's index
    salary_growth: 0.0325  # with the next, the medians of PPD 2020
    inflation: 0.025
    payment_timing: mid_year
  funding:  # the median or commonest practice in PPD 2021; that closed periods are layered is ours
    member_contribution_rate: 0.075
    amortization_method: level_percent
    amortization_period: layered
    amortization_years: 20
    amortization_share: 1
    smoothing_years: 5
  weights:  # PPD 2022, weighted by assets; the split of stocks is ours
    stocks: 0.27
    foreign_stocks: 0.14
    bonds: 0.2
    real_estate: 0.14  # with commodities
    private_equity: 0.14
    hedge_funds: 0.09  # with other alternatives
    cash: 0.02

uncertainty:
  draws: 20

# The first case is the baseline.
cases:
  today:
    label: Today's practice
  half-paid:
    label: Half of amortization paid
    fund: {funding: {amortization_period: open, amortization_share: 0.5}}
  ten-years:
    label: Amortization over 10 years
    fund: {funding: {amortization_years: 10}}
  members-pay:
    label: Members pay 12%
    fund: {funding: {member_contribution_rate: 0.12}}
  half-indexation:
    label: Half indexation
    fund: {indexation: {share: 0.5, cap: 0.01, assumed: 0.008}}
  conditional:
    label: Conditional indexation
    fund: {indexation: {conditional: {none_at: 0.5, full_at: 1}}}
  stocks:
    label: All stocks
    fund: {equity_weight: 1}
  bonds:
    label: All bonds
    fund: {equity_weight: 0}

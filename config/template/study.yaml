valuation_date: 2026-06-30

economy:
  model: market
  # The Treasury's real par yields on that day, by years to maturity. Change them with the date:
  # they are FRED's DFII5, DFII10, DFII20 and DFII30.
  real_yields: {5: 0.0193, 10: 0.022, 20: 0.0254, 30: 0.0273}
  expected: {cash: 0.0346, inflation: 0.0244}  # over ten years, as your board expects them

scenarios: {paths: 5000, years: 50}
valuation: {reporting_years: [30]}

fund:
  tables:
    path: TABLES
    pay_year: coming  # or last, if the report gives last year's pay
    pay_rises: merit  # or total, if the salary scale includes salary_growth
  initial:  # as reported, in billions of dollars
    liability: 6.4
    payroll: 1.1
    funding_ratio: 0.75  # market assets over that liability
    # Give these too where the report has them:
    # workers_liability: 3.2
    # retirees_liability: 3.05
    # former_liability: 0.15
    # normal_cost_rate: 0.13
  membership: {female_share: 0.55}
  mortality:
    table: PubG-2010  # PubT-2010 for teachers, PubS-2010 for public safety
    improvement: MP-2020
    retired: {multiplier: {male: 1.1, female: 1.05}}  # or set_forward, in years
  benefits:
    accrual_rate: 0.02
    averaging_years: 3
    leaving:
      vesting_years: 5
      unreduced: [{age: 60}, {service: 30}]  # any of these; {points: 80} is a rule of 80
      reduced: [{age: 55, service: 10, reduction: 0.05}]  # for each year early
      better_of_refund: true
    death: {spouse_pension: 0.5}
  indexation: {fixed: 0.02}
  tiers:  # each gives only what differs
    new:
      hired_from: 2011
      benefits:
        accrual_rate: 0.018
        averaging_years: 5
        leaving: {unreduced: [{age: 65}, {age: 60, points: 90}]}
      indexation: {cap: 0.02, assumed: 0.016}  # inflation, up to 2%
  assumptions:
    discount_rate: 0.07
    salary_growth: 0.032
    inflation: 0.025
    payment_timing: mid_year
  funding:
    member_contribution_rate: 0.06
    amortization_method: level_percent
    amortization_period: open  # or closed; or layered, with those that exist:
    # layers: [{balance: 1.2, years: 17}, {balance: 0.4, years: 23}]
    amortization_years: 30
    amortization_share: 1
    smoothing_years: 5
  equity_weight: 0.65  # or in its place, by asset class:
  # weights: {stocks: 0.35, foreign_stocks: 0.2, bonds: 0.25, real_estate: 0.1, private_equity: 0.1}

stress_tests:
  low-return: {label: 5% a year, then: 0.05}
  crash: {label: Crash and recovery, returns: [-0.24, 0.11, 0.11, 0.11]}

cases:
  open:
    label: Open 30-year amortization
  layered:
    label: 20-year layers, level dollar
    fund:
      funding: {amortization_period: layered, amortization_method: level_dollar, amortization_years: 20}
  unit-credit:
    label: Projected unit credit
    fund: {assumptions: {cost_method: projected_unit_credit}}
  statutory:
    label: Employer pays a fixed 14%
    fund: {funding: {statutory_rate: 0.14}}
  shared:
    label: Members pay half, up to 12%
    fund: {funding: {member_cost_share: 0.5, member_rate_cap: 0.12}}
  conditional:
    label: Raises depend on funding
    fund:
      every_tier:  # without this line, a tier keeps a rule of its own
        indexation: {cap: 0.02, conditional: {none_at: 0.6, full_at: 0.9}}

extends: us-2015
title: US state pension plans, 2015, at market-consistent prices
description: >-
  The same fund and reforms, valued with a model that reprices the Treasury curve of the valuation
  date exactly.

economy:
  term_structure:
    market_curve: {}

uncertainty:
  draws: 40
  sweeps:
    rate:
      label: Long-run interest rate
      setting: economy.means.short_rate
      values: [0.017, 0.037]
    ultimate:
      label: Forward rate past 30 years
      setting: economy.term_structure.market_curve.ultimate_rate
      values: [0.025, 0.05]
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
      values: [1995Q1, 2000Q1]

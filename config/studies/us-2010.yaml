extends: us-2015
title: US state pension plans, 2010
description: >-
  The earlier edition of the study: a longer sample, historical returns, and pensions that also
  fall with prices. After Lekniūtė, Beetsma and Ponds (2014).
published: us-2010
valuation_year: 2010

economy:
  sample: {start: 1971Q3, end: 2012Q4, wage_growth: nominal, wage_lead: 0}
  means: historical
  term_structure:
    maturities: [3.75, 7.5]
    inflation_risk_premium: 0  # the paper has no real curve to price inflation from

scenarios:
  bonds: {kind: par, maturity: 10}

valuation:
  residual: apart
  final_liabilities: actuarial

fund:
  initial:
    members: 24000000
    liability: 3400
    funding_ratio: 0.75
  assumptions:
    discount_rate: 0.08
    salary_growth: 0.054
    inflation: 0.035
  indexation:
    floor: null

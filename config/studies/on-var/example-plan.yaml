# The economy of example-plan for a study that extends it with settings that only the VAR has.
economy:
  sample: {start: 1990Q1, end: 2015Q2}
  means: {short_rate: 0.027, stock_return: 0.07, inflation: 0.021, real_wage_growth: 0.01}
  term_structure:
    market_curve: {}

fund:
  equity_weight: 0.65

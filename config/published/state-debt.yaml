# The main findings of Lekniūtė (2020), chapter 2, in our words. See docs/methods/replication.md.
findings:
  - finding: Since the financial crisis, both bonded debt and pension debt raise a state's cost of borrowing.
    test: sign
    metrics: [coefficient_explicit_debt, coefficient_implicit_debt]
    cases: [since-8pct, since-treasury]
    note: It needs municipal yields, and the paper's are proprietary.
  - finding: >-
      Pension debt raises it by less than bonded debt does, with a coefficient of 0.03 to 0.06
      against 0.10 to 0.11.
    test: size
    metrics: [coefficient_explicit_debt, coefficient_implicit_debt]
    cases: [since-8pct, since-treasury]
  - finding: At a discount rate of 8%, the mean funded ratio is 85% before the crisis and 76% since.
    test: size
    metrics: [funding_ratio_8pct_before_crisis, funding_ratio_8pct_since_crisis]
  - finding: >-
      At Treasury yields, pension debt averages 16% of a state's product, over twice its bonded debt.
    test: size
    metrics: [implicit_debt_treasury, explicit_debt]

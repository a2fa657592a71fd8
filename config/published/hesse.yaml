# The main findings of Maurer, Mitchell and Rogalla (2008), in our words. See docs/methods/replication.md.
findings:
  - finding: A funded plan can keep its worst-case cost within what the pensions would cost without risk.
    test: at_most
    metrics: [cost_cvar]
    cases: [spread-20]
  - finding: >-
      With gains and losses spread over 20 years, the best policy pays about 13% of payroll and holds
      about 40% in stocks.
    test: size
    metrics: [optimal_contribution_rate, optimal_equity_weight]
    cases: [spread-20]
    note: Ours is the best under the limit that this study sets.
  - finding: The longer gains and losses are spread, the steadier contributions are.
    test: order
    metrics: [contribution_volatility]
  - finding: With no spreading, the best contribution rate is far higher, at 23% of payroll.
    test: size
    metrics: [optimal_contribution_rate]
    cases: [spread-1]
  - finding: The expected cost of the best policy is about 3 billion, a sixth of the cost without risk.
    test: size
    metrics: [expected_cost_at_printed_optimum]

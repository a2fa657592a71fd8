extends: example-plan
title: The best reform of an invented plan
description: >-
  A search of the invented plan's policies for the lowest worst-case cost to employers at which the
  fund stays sound and no generation of members loses more than 4% of its pay and pensions.

inherit_cases: false
cases:
  today: {label: Today's policy}

uncertainty: {default_sweeps: false}

search:
  levers:
    equity_weight: {lowest: 0.2, highest: 0.8}
    funding.amortization_years: {lowest: 10, highest: 30}
    funding.amortization_method: [level_percent, level_dollar]
    funding.member_contribution_rate: [0.06, 0.08, 0.1]
    indexation.fixed: [0.015, 0.02]
  objectives:
    employer_cost_rate_cvar: lowest
    employer_rate_volatility: lowest
  limits:
    low_funding_probability: {at_most: 0.05}
    largest_loss_participants: {at_most: 0.04}
  candidates: 300

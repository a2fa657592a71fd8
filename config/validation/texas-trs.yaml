title: Teacher Retirement System of Texas
description: >-
  The valuation of 31 August 2024, from its own tables and rules. Nothing is fitted. These
  assumptions are ours, since the valuation does not print them: retirees' death rates, which are
  Boyd's estimate of the plan's table; 80% women among all members; 80% married; an age of 75 for
  survivors and holders of certain annuities, and of 60 for the disabled with short service; former
  members' balances paid over 20 years, or 5 if unvested; withdrawal that goes on beside early
  retirement; the asset mix; and the markets, which are those of June 2026.

valuation_date: 2026-06-30  # ours
valuation_year: 2024

economy:
  model: market
  real_yields: {5: 0.0193, 10: 0.022, 20: 0.0254, 30: 0.0273}
  expected: {cash: 0.0346, inflation: 0.0244}

scenarios: {paths: 2000, years: 50}
valuation: {reporting_years: [10, 30]}
uncertainty: {default_sweeps: false}

fund:
  tables:
    path: ../shared/data/texas-trs
    pay_year: last
    pay_rises: total
    sample_ages: [disability]
    files:
      disabled:
        - retirees_disabled.csv
        - file: other_members.csv
          rows: {group: disabled_under_10_years}
          fill: {age: 60}  # ours
      survivors:  # the age is ours
        - {file: other_members.csv, rows: {group: survivors_in_pay}, fill: {age: 75}}
        - {file: other_members.csv, rows: {group: survivors_deferred}, fill: {age: 75}}
        - {file: other_members.csv, rows: {group: annuities_certain}, fill: {age: 75}}
      balances:
        - file: other_members.csv
          rows: {group: [inactive_vested_male, inactive_vested_female]}
          columns: {total_balance: account_balance}
          fill: {years: 20}  # ours
        - file: other_members.csv
          rows: {group: inactive_nonvested}
          columns: {total_balance: account_balance}
          fill: {years: 5}  # ours
      entrants: {file: new_entrants.csv, fill: {female_share: 0.741}}
      salary_scale: {columns: {rate: total}}
      withdrawal: withdrawal_first_10_years.csv
      withdrawal_ultimate:
        file: withdrawal_after_10_years.csv
        columns: {years_to_retirement: years_from_normal_retirement}
      retirement: retirement_unreduced.csv
      early_retirement: retirement_reduced.csv
      early_factors:
        - early_retirement_factors.csv
        - {file: early_retirement_factors_grandfathered.csv, fill: {tier: grandfathered}}
      disability:
        - {columns: {rate: service_under_10}, fill: {service: 0}}
        - {columns: {rate: service_10_or_more}, fill: {service: 10}}
      mortality_active: mortality_active_pubt2010b.csv
      mortality_retired: mortality_retiree_2021_estimated.csv  # ours
      improvement: improvement_ultimate.csv

  initial:  # as reported, in billions of dollars
    liability: 273.095
    workers_liability: 128.360
    retirees_liability: 136.007  # with their survivors' future benefits
    former_liability: 8.728
    normal_cost_rate: 0.121
    contribution_payroll: 61.388
    funding_ratio: 0.77819  # the actuary projects from actuarial assets of 212.520
    by_benefit:
      retirement: {value: 159.529, normal_cost_rate: 0.0846}
      withdrawal: {value: 19.589, normal_cost_rate: 0.029}
      disability: {value: 6.019, normal_cost_rate: 0.005}
      death: {value: 2.748, normal_cost_rate: 0.0024}

  membership:
    female_share: 0.8  # ours
    married: 0.8  # ours
    husband_older: 3
    withdrawal_until: unreduced  # ours
    held_back: {retirement: 0.1, disability: 0.01}
    payroll_growth: 0.029

  mortality:
    active: {base_year: 2010, set_forward: {male: 2}}
    retired: {base_year: 2021}
    disabled: {set_forward: 3, minimum: {male: 0.04, female: 0.02}}

  benefits:  # for those hired by August 2007
    accrual_rate: 0.023
    averaging_years: 5
    minimum: 1800
    leaving:
      vesting_years: 5
      unreduced: [{age: 65}, {points: 80}]
      reduced:
        - {age: 55, reduction: table}
        - {service: 30, reduction: 0.02, before_age: 50}
      disability_years: 10
      refund_interest: 0.02
      better_of_refund: true
    death:
      balance_multiple: 2
      pay_multiple: 2
      pay_limit: 80000
      spouse_pension: 1
      lump_sum: 12000
  indexation: {fixed: 0}
  tiers:
    grandfathered:
      grandfathered: {year: 2005, conditions: [{age: 50}, {points: 70}, {service: 25}]}
      benefits: {averaging_years: 3}
    from-60:
      hired_from: 2007
      benefits:
        leaving:
          unreduced: [{age: 65}, {points: 80, age: 60}]
          reduced:
            - {age: 55, reduction: table}
            - {points: 80, reduction: 0.05, before_age: 60}
            - {service: 30, reduction: 0.05, before_age: 60}
    from-62:
      vested_from: 2015
      benefits:
        leaving:
          unreduced: [{age: 65}, {points: 80, age: 62}]
          reduced:
            - {age: 55, reduction: table}
            - {points: 80, reduction: 0.05, before_age: 62}
            - {service: 30, reduction: 0.05, before_age: 62}

  assumptions:
    discount_rate: 0.07
    salary_growth: 0.0295
    inflation: 0.023
    payment_timing: mid_year
  funding:
    member_contribution_rate: 0.0825
    statutory_rate: 0.0952  # with the surcharge for rehired retirees
    expense_rate: 0.0014
    amortization_method: level_percent
    amortization_share: 1
    payroll_growth: 0.029
    smoothing_years: 5
  equity_weight: 0.7  # ours

cases:
  actuary:
    label: As the actuary starts
  market-assets:
    label: From market assets, with the deferred losses
    fund: {initial: {funding_ratio: 0.77095, unrecognised_gains: -1.977}}
  unit-credit:
    label: Projected unit credit
    fund: {assumptions: {cost_method: projected_unit_credit}}
  six-percent:
    label: Discounted at 6%
    fund: {assumptions: {discount_rate: 0.06}}

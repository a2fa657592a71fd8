title: Florida Retirement System
description: >-
  The valuation of 1 July 2022, from the tables in its actuary's report, with all its classes and
  those who are in its deferred retirement option plan (DROP). Nothing is scaled to the published
  liabilities. These assumptions are ours, since the report does not print them: the shares of
  women, of teachers and of law enforcement officers; each class's part of the retirees' ages; how
  far their last band of ages reaches; their forms of payment and their service before 2011; how
  long members have been in the DROP; when in a year members leave; the asset mix; and the markets.

# Pages count from the PDF's first. docs/actuary/validation.md gives the reason for each figure that is ours.

valuation_date: 2022-06-30
economy: {model: market, break_even: 0.024}  # ours: the actuary's inflation
scenarios: {paths: 1000, years: 30}
valuation: {reporting_years: [10, 30]}
uncertainty: {default_sweeps: false}

fund:
  tables:
    path: ../shared/data/reports/frs_valuation_2022.pdf
    sha256: 94f36ae372a298d11ebf862c9e975c228177affe1382f04e805ffdb25df0046e
    pay_year: today  # the note to Table C-7
    pay_rises: total
    completed_years: [service]  # its bands share their ends: "5 to 10", "10 to 15"

  initial:  # Table 5-1, in billions of dollars
    assets: 180.226405
    unrecognised_gains: 1.04751

  membership:
    married: 0.8  # page 72
    husband_older: 3
    withdrawal_until: unreduced
    payroll_growth: 0.0325
    leaving_timing: end_of_year  # ours
    female_share: 0.6  # ours
    retirees_survivor_share: {male: 0.6, female: 0.26}  # ours
    past_retirement: {age: 62, service: 29}  # ours

  mortality:  # pages 53 and 54
    table: PubG.H-2010(B)
    improvement: MP-2018
    deferred_as: retired  # the report's "healthy inactive"
    active: {set_forward: {male: -1}}
    retired: &general {set_forward: {male: -1}}
    survivor: *general
    disabled: {table: PubG.H-2010, set_forward: 3, improved: false}

  benefits:  # Appendix B, for those enrolled before July 2011
    averaging_years: 5
    maximum: 1
    loads: {final_pay: 0.0221, service_years: 0.091}  # page 72: 230 hours of 2,080, over 5 years
    drop: {years: 4, interest: 0.013, window_years: 1, window_to_age: 57}
    leaving:
      vesting_years: 6
      unreduced: [{age: 62}, {service: 30}]
      reduced: [{service: 6, before_age: 62}]
      disability_years: 8
      disability_minimum: 0.25
      duty_disability_minimum: 0.42
      refund_interest: 0
    death:
      spouse_pension: 0.85  # ours: the factor for a full joint and survivor form
      duty_share: 0.02
      duty_pension: 0.5
  indexation: {fixed: 0.03, service_before: 2011}
  tiers:
    tier-2:
      hired_from: 2011-07-01
      benefits:
        averaging_years: 8
        loads: {final_pay: 0.0138}
        drop: {window_to_age: 60}
        leaving:
          vesting_years: 8
          unreduced: [{age: 65}, {service: 33}]
          reduced: [{service: 8, before_age: 65}]
      indexation: {fixed: 0}

  classes:
    regular:
      share: 0.6  # ours: the others are teachers
      totals: &regular_totals  # Table C-5; `older` is ours
        retired: {count: 393308, amount: 8.552985, older: 1.2}
        inactive: {count: 97836, amount: 0.635031}
      tables: &regular_tables
        open_bands: &open_bands {retirees: 92, disabled: 88}  # ours
        files: &regular_files
          actives: {page: 98}
          retirees: {page: 94, table: 1}
          disabled: {page: 94, table: 2}
          deferred: {page: 95, table: 1}
          salary_scale: {page: 71, columns: {rate: Regular}}
          withdrawal: [{page: 62}, {page: 63}]
          duty_disability: {page: 61, table: 1, columns: {rate: All Other Classes}}
          disability: {page: 61, table: 2, columns: {rate: All Other Classes}}
          early_retirement: {values: [{age: 45, rate: 0}]}  # it is among the withdrawals
          drop_entry:
            - {page: 55, columns: {rate: "Regular Not K-12 School Instructional"}}
            - {page: 58, columns: {rate: "Regular Not K-12 School Instructional"}, fill: {tier: tier-2}}
          drop_retirement:
            - {page: 56, columns: {rate: "Regular Not K-12 School Instructional"}}
            - {page: 59, columns: {rate: "Regular Not K-12 School Instructional"}, fill: {tier: tier-2}}
          retirement:
            - {page: 57, columns: {rate: "Regular Not K-12 School Instructional"}}
            - {page: 60, columns: {rate: "Regular Not K-12 School Instructional"}, fill: {tier: tier-2}}
      benefits: &regular_benefits
        accrual_rate: 0.016
        graded: [{age: 63, rate: 0.0163}, {service: 31, rate: 0.0163},
                 {age: 64, rate: 0.0165}, {service: 32, rate: 0.0165},
                 {age: 65, rate: 0.0168}, {service: 33, rate: 0.0168}]
      tiers:
        tier-2:
          benefits: &regular_tier_2
            graded: [{age: 66, rate: 0.0163}, {service: 34, rate: 0.0163},
                     {age: 67, rate: 0.0165}, {service: 35, rate: 0.0165},
                     {age: 68, rate: 0.0168}, {service: 36, rate: 0.0168}]

    regular-teachers:  # who have their own rates, and can enter the DROP at any age
      part_of: regular
      share: 0.4  # ours
      totals: *regular_totals
      tables:
        open_bands: *open_bands
        files:
          <<: *regular_files
          drop_retirement: null
          drop_entry:
            - {page: 55, columns: {rate: "Regular K-12 School Instructional"}}
            - {page: 58, columns: {rate: "Regular K-12 School Instructional"}, fill: {tier: tier-2}}
          retirement:
            - {page: 56, columns: {rate: "Regular K-12 School Instructional"}}
            - {page: 59, columns: {rate: "Regular K-12 School Instructional"}, fill: {tier: tier-2}}
      membership: {female_share: 0.77}  # ours
      mortality:
        active: &teachers {table: PubT.H-2010, male_table: PubT-2010(B), set_forward: {male: 2, female: 1}}
        retired: *teachers
      benefits:
        <<: *regular_benefits
        drop: &any_time {window_years: null, window_to_age: null}
      tiers:
        tier-2: {benefits: {<<: *regular_tier_2, drop: *any_time}}

    special-risk: &special_risk
      share: 0.55  # ours: the others are law enforcement officers
      totals:
        retired: {count: 41696, amount: 2.110466, older: -5.1}
        inactive: {count: 5588, amount: 0.077509}
      tables:
        open_bands: *open_bands
        files: &special_files
          <<: *regular_files
          actives: {page: 99}
          deferred: {page: 95, table: 2}
          salary_scale: {page: 71, columns: {rate: Special Risk}}
          withdrawal: [{page: 69}, {page: 70}]
          duty_disability: {page: 61, table: 1, columns: {rate: Special Risk Class}}
          disability: {page: 61, table: 2, columns: {rate: Special Risk Class}}
          drop_entry:
            - {page: 55, columns: {rate: "Special Risk (non-LEO) and Special Risk Admin"}}
            - {page: 58, columns: {rate: "Special Risk (non-LEO) and Special Risk Admin"}, fill: {tier: tier-2}}
          drop_retirement:
            - {page: 56, columns: {rate: "Special Risk and Special Risk Admin"}}
            - {page: 59, columns: {rate: "Special Risk and Special Risk Admin"}, fill: {tier: tier-2}}
          retirement:
            - {page: 57, columns: {rate: "Special Risk and Special Risk Admin"}}
            - {page: 60, columns: {rate: "Special Risk and Special Risk Admin"}, fill: {tier: tier-2}}
      membership:
        female_share: 0.2  # ours
        past_retirement: {age: 54, service: 25}  # ours
      mortality:
        active: &safety {table: PubS.H-2010, male_table: PubS.H-2010(B), set_forward: 1}
        retired: *safety
        disabled: {set_forward: 0}  # ours: without the fifth from the table for safety
      benefits: &special_benefits
        accrual_rate: 0.03
        loads: {final_pay: 0.026, service_years: 0}  # 270 hours
        drop: {window_to_age: 52}
        leaving: &special_leaving
          unreduced: [{age: 55}, {service: 25}]
          reduced: [{service: 6, before_age: 55}]
          duty_disability_minimum: 0.65
        death: {duty_share: 0.3, duty_pension: 1}
      tiers:
        tier-2:
          benefits: &special_tier_2
            loads: {final_pay: 0.0162}
            drop: {window_to_age: 55}
            leaving: {unreduced: [{age: 60}, {service: 30}], reduced: [{service: 8, before_age: 60}]}

    special-risk-officers:  # in law enforcement, who enter the DROP more often and stay longer
      <<: *special_risk
      part_of: special-risk
      share: 0.45  # ours
      tables:
        open_bands: *open_bands
        files:
          <<: *special_files
          drop_entry:
            - {page: 55, columns: {rate: "Law Enforcement Officers (LEO) - subset of Special Risk"}}
            - {page: 58, columns: {rate: "Law Enforcement Officers (LEO) - subset of Special Risk"}, fill: {tier: tier-2}}
      benefits: {<<: *special_benefits, drop: {years: 5, window_to_age: 52}}

    special-risk-administrative:
      totals:
        retired: {count: 160, amount: 0.007136, older: 1.2}
        inactive: {count: 13, amount: 0.000124}
      tables:
        open_bands: *open_bands
        files:
          <<: *special_files
          actives: {page: 100}
          salary_scale: {page: 71, columns: {rate: Special Risk Admin}}
          duty_disability: {page: 61, table: 1, columns: {rate: All Other Classes}}
          disability: {page: 61, table: 2, columns: {rate: All Other Classes}}
      benefits:
        accrual_rate: 0.016
        graded: [{age: 56, rate: 0.0163}, {service: 26, rate: 0.0163},
                 {age: 57, rate: 0.0165}, {service: 27, rate: 0.0165},
                 {age: 58, rate: 0.0168}, {service: 28, rate: 0.0168}]
        drop: {window_to_age: 52}
        leaving: *special_leaving
      tiers:
        tier-2:
          benefits:
            <<: *special_tier_2
            loads: {final_pay: 0.0138}
            graded: [{age: 61, rate: 0.0163}, {service: 31, rate: 0.0163},
                     {age: 62, rate: 0.0165}, {service: 32, rate: 0.0165},
                     {age: 63, rate: 0.0168}, {service: 33, rate: 0.0168}]

    judges:
      totals:
        retired: {count: 989, amount: 0.103967, older: 1.9}
        inactive: {count: 47, amount: 0.002641}
      tables:
        open_bands: *open_bands
        files: &elected_files
          <<: *regular_files
          actives: {page: 101}
          salary_scale: {page: 71, columns: {rate: Judges}}
          withdrawal: {page: 66}
          drop_entry:
            - {page: 55, columns: {rate: "All Other"}}
            - {page: 58, columns: {rate: "All Other"}, fill: {tier: tier-2}}
          drop_retirement:
            - {page: 56, columns: {rate: "Elected Officers' Subclasses"}}
            - {page: 59, columns: {rate: "Elected Officers' Subclasses"}, fill: {tier: tier-2}}
          retirement:
            - {page: 57, columns: {rate: "Elected Officers' Subclasses"}}
            - {page: 60, columns: {rate: "Elected Officers' Subclasses"}, fill: {tier: tier-2}}
      membership: &leaders {female_share: 0.4}  # ours
      benefits: {accrual_rate: 0.033333}

    elected-state:
      totals:
        retired: {count: 227, amount: 0.009865, older: 1.2}
        inactive: {count: 81, amount: 0.001502}
      tables:
        open_bands: *open_bands
        files:
          <<: *elected_files
          actives: {page: 102}
          salary_scale: {page: 71, columns: {rate: ESO}}
          withdrawal: {page: 65}
      membership: *leaders
      benefits: {accrual_rate: 0.03}

    elected-local:
      totals:
        retired: {count: 1446, amount: 0.055369, older: 1.2}
        inactive: {count: 175, amount: 0.002553}
      tables:
        open_bands: *open_bands
        files:
          <<: *elected_files
          actives: {page: 103}
          salary_scale: {page: 71, columns: {rate: ECO}}
          withdrawal: {page: 64}
      membership: *leaders
      benefits: {accrual_rate: 0.03}

    senior-management:
      totals:
        retired: {count: 5828, amount: 0.325456, older: 0.2}
        inactive: {count: 1301, amount: 0.026477}
      tables:
        open_bands: *open_bands
        files:
          <<: *elected_files
          actives: {page: 104}
          salary_scale: {page: 71, columns: {rate: Senior Management}}
          withdrawal: [{page: 67}, {page: 68}]
          drop_retirement:
            - {page: 56, columns: {rate: "Senior Management Service Class"}}
            - {page: 59, columns: {rate: "Senior Management Service Class"}, fill: {tier: tier-2}}
          retirement:
            - {page: 57, columns: {rate: "Senior Management Service Class"}}
            - {page: 60, columns: {rate: "Senior Management Service Class"}, fill: {tier: tier-2}}
      membership: *leaders
      benefits: {accrual_rate: 0.02, loads: {final_pay: 0.0298}}  # 310 hours
      tiers: {tier-2: {benefits: {loads: {final_pay: 0.0186}}}}

    drop:  # the report gives its members, of all classes, as one
      tables: {files: {drop: {page: 97, table: 1}}}
      benefits: {leaving: {duty_disability_minimum: 0}}
      tiers: {tier-2: null}

  assumptions: {discount_rate: 0.067, salary_growth: 0.0325, inflation: 0.024, payment_timing: mid_year}
  funding:
    member_contribution_rate: 0.03
    # Ours: the unfunded liability as one layer. Table 4-2 has many, nearly all with 18 to 20 years left.
    amortization_method: level_percent
    amortization_period: layered
    amortization_years: 20
    amortization_share: 1
    amortization_payroll: 31.018  # Table 4-2's for fiscal 2024, less a year's growth
    payroll_growth: 0.0325
    contribution_lag: 1
    smoothing_years: 5
    smoothing_corridor: 0.2
  equity_weight: 0.75  # ours

cases:
  actuary:
    label: As the actuary values it

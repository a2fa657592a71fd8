# What the Public Plans Database does not say of a plan, by its ppd_id: see docs/analyst/state-plans.md.
#
# Every entry here is model-labelled: a language model wrote it, and no actuary or lawyer has checked
# it. `read: true` says that the model read the passage cited; the others are from its memory. A rule
# that it did not know, or that these settings cannot state, is left out, and is then assumed.
# A law without `funding` asks for the ADC in full.
#
# Your own config/known-plans.yaml adds to these entries, and replaces those with the same number.

plans:
  9:
    {state: CA, names: [CalPERS, California PERS], year_end: 6, model_labelled: true,
     benefits: {indexation: {cap: 0.02, assumed: 0.02}, read: true,
       source: "CalPERS's member booklet for local safety, page 28. Some agencies grant up to 5%"},
     law: {source: California Government Code 20814}}
  10:
    state: CA
    names: [CalSTRS, California STRS]
    year_end: 6
    model_labelled: true
    benefits:
      source: California Education Code 22140, without the floor on purchasing power
      indexation: {fixed: 0.02, simple: true}
    law:
      source: Assembly Bill 1469 of 2014, with the districts' 19.1% and the state's 8.3% held until
        2046, although the board can move them within limits. The ADC after that is ours
      funding:
        schedule:
          rates:
            {2022: 0.274, 2023: 0.274, 2024: 0.274, 2025: 0.274, 2026: 0.274, 2027: 0.274,
            2028: 0.274, 2029: 0.274, 2030: 0.274, 2031: 0.274, 2032: 0.274, 2033: 0.274,
            2034: 0.274, 2035: 0.274, 2036: 0.274, 2037: 0.274, 2038: 0.274, 2039: 0.274,
            2040: 0.274, 2041: 0.274, 2042: 0.274, 2043: 0.274, 2044: 0.274, 2045: 0.274,
            2046: 0.274,
            2021: 0.245}
  108:
    {state: TX, names: [Texas TRS, TRS of Texas], year_end: 8, model_labelled: true,
     benefits: {indexation: {fixed: 0}, read: true, source: Its valuation of 31 August 2024},
     law: {funding: {statutory_rate: 0.0952, member_contribution_rate: 0.0825}, read: true,
       source: "Its valuation of 31 August 2024, for the rates from fiscal 2025 on"}}
  83:
    {state: NY, names: [NYSLRS, New York ERS], year_end: 3, model_labelled: true,
     benefits: {indexation: &new_york
         {share: 0.5, floor: 0.01, cap: 0.03, assumed: 0.013, from_age: 62,
          base_limit: {amount: 18000, growth: 0}},
       read: true, source: "The State Comptroller's page on the COLA, without the five years' wait"},
     law: {source: New York Retirement and Social Security Law 23}}
  78:
    {state: NY, names: [NYSTRS, New York TRS], year_end: 6, model_labelled: true,
     benefits: {indexation: *new_york, read: true,
       source: "New York Education Law 532-a, without the five years' wait"},
     law: {source: New York Education Law 517 and 521}}
  76:
    {state: NY, names: [NYCERS], year_end: 6, model_labelled: true,
     law: {source: New York City Administrative Code 13-127}}
  77:
    {state: NY, names: [NYC TRS, NYCTRS], year_end: 6, model_labelled: true,
     law: {source: New York City Administrative Code 13-527}}
  150:
    {state: NY, names: [NYCPPF, NYPD], year_end: 6, model_labelled: true,
     law: {source: New York City Administrative Code 13-228}}
  26:
    {state: FL, names: [FRS, Florida FRS], year_end: 6, model_labelled: true,
     benefits: {indexation: {fixed: 0.03, service_before: 2011},
       source: "Florida Statutes 121.101. Today's retirees get the full 3% here"},
     law: {source: Florida Statutes 121.71}}
  34:
    state: IL
    names: [Illinois TRS, TRSIL]
    year_end: 6
    model_labelled: true
    benefits: &illinois
      source: 40 ILCS 5/1-160 and the fund's own article, without the second tier's limit on pay
      indexation: {fixed: 0.03}
      tiers:
        second:
          hired_from: 2011
          indexation: {share: 0.5, cap: 0.03, assumed: 0.0125, simple: true, from_age: 67}
          benefits:
            averaging_years: 8
            leaving:
              vesting_years: 10
              unreduced: [{age: 67}]
              reduced: [{age: 62, reduction: 0.06}]
    law: {funding: &by2045 {target: {ratio: 0.9, year: 2045}}, source: 40 ILCS 5/16-158}
  33:
    {state: IL, names: [SERS], year_end: 6, model_labelled: true, benefits: *illinois,
     law: {funding: *by2045, source: 40 ILCS 5/14-131}}
  35:
    {state: IL, names: [SURS, Illinois SURS], year_end: 6, model_labelled: true, benefits: *illinois,
     law: {funding: *by2045, source: 40 ILCS 5/15-155}}
  32:
    {state: IL, names: [IMRF], year_end: 12, model_labelled: true,
     benefits: {indexation: {fixed: 0.03, simple: true},
       source: "40 ILCS 5/7-142, without the second tier's lower COLA"},
     law: {source: 40 ILCS 5/7-172}}
  11:
    {state: IL, names: [CTPF], year_end: 6, model_labelled: true, benefits: *illinois,
     law: {funding: {target: {ratio: 0.9, year: 2059}}, source: 40 ILCS 5/17-129}}
  145:
    state: IL
    names: [MEABF]
    year_end: 12
    model_labelled: true
    benefits: *illinois
    law:
      source: 40 ILCS 5/8-173, with the ramp dated as the fund books it. Payroll grows as in its
        actuary's projection, by Conor Durkin's Chicago pension dashboard
      payroll_growth: 0.025
      funding:
        target: {ratio: 0.9, year: 2058}
        schedule: {amounts: {2017: 0.266, 2018: 0.344, 2019: 0.421, 2020: 0.499, 2021: 0.576}}
        employer_timing: end_of_year
  215:
    state: IL
    names: [LABF]
    year_end: 12
    model_labelled: true
    benefits: *illinois
    law:
      source: 40 ILCS 5/11-169, with the ramp dated as the fund books it. Payroll grows as in its
        actuary's projection, by Conor Durkin's Chicago pension dashboard
      payroll_growth: 0.021
      funding:
        target: {ratio: 0.9, year: 2058}
        schedule: {amounts: {2017: 0.036, 2018: 0.048, 2019: 0.06, 2020: 0.072, 2021: 0.084}}
        employer_timing: end_of_year
  146:
    state: IL
    names: [PABF]
    year_end: 12
    model_labelled: true
    benefits: &chicago_safety
      source: 40 ILCS 5/5-167.1 and 6-164, as Senate Bill 3614 of 2024 prints and describes them,
        without the second tier's limit on pay
      read: true
      indexation: {fixed: 0.03, simple: true, from_age: 55}
      tiers:
        second:
          hired_from: 2011
          indexation: {share: 0.5, cap: 0.03, assumed: 0.0125, simple: true, from_age: 60}
    law:
      source: 40 ILCS 5/5-168. Payroll grows as in its actuary's projection of 2025
      payroll_growth: 0.027
      funding: &by2055 {target: {ratio: 0.9, year: 2055}, employer_timing: end_of_year}
  206:
    {state: IL, names: [FABF], year_end: 12, model_labelled: true, benefits: *chicago_safety,
     law: {funding: *by2055, payroll_growth: 0.027,
       source: 40 ILCS 5/6-165. Payroll grows as in its actuary's projection of 2025}}
  125:
    {state: WI, names: [WRS, Wisconsin WRS], year_end: 12, model_labelled: true}
  85:
    {state: OH, names: [OPERS], year_end: 12, model_labelled: true,
     benefits: {indexation: {cap: 0.03, simple: true},
       source: "Ohio Revised Code 145.323, without the fixed 3% of those who retired before 2013"},
     law: {funding: {statutory_rate: 0.14},
       source: "Ohio Revised Code 145.48, with nothing set aside for health care"}}
  88:
    {state: OH, names: [Ohio STRS, STRS Ohio], year_end: 6, model_labelled: true,
     benefits: {indexation: {fixed: 0}, read: true,
       source: "Its Employer News of May 2017. Single COLAs that the board grants are left out"},
     law: {funding: {statutory_rate: 0.14}, source: Ohio Revised Code 3307.28}}
  28:
    {state: GA, names: [Georgia TRS, TRSGA], year_end: 6, model_labelled: true,
     benefits: {indexation: {fixed: 0.03}, source: "Its board's rule of 1.5% each half year"},
     law: {source: Georgia Code 47-3-43}}
  92:
    {state: PA, names: [PSERS, Pennsylvania PSERS], year_end: 6, model_labelled: true,
     benefits: {indexation: {fixed: 0}, source: "24 Pa.C.S. chapter 83, which has only single COLAs"},
     law: {source: 24 Pa.C.S. 8328}}
  93:
    {state: PA, names: [Pennsylvania SERS], year_end: 12, model_labelled: true,
     benefits: {indexation: {fixed: 0}, source: "71 Pa.C.S. chapter 57, which has only single COLAs"},
     law: {source: 71 Pa.C.S. 5508}}
  115:
    {state: VA, names: [VRS], year_end: 6, model_labelled: true,
     benefits: {indexation: {cap: 0.05}, read: true,
       tiers: {second: {hired_from: 2010, indexation: {cap: 0.03}}},
       source: "Its page on the COLA, for the caps. Only half of the higher price rises counts,
         which is left out"},
     law: {source: Code of Virginia 51.1-145}}
  111:
    {state: CA, names: [UCRP, UC], year_end: 6, model_labelled: true,
     benefits: {indexation: {cap: 0.02, assumed: 0.02},
       source: "Its plan document, without the part for inflation above 4%"}}
  53:
    {state: MI, names: [MPSERS], year_end: 9, model_labelled: true,
     law: {source: Michigan Compiled Laws 38.1341}}
  91:
    {state: OR, names: [OPERF], year_end: 6, model_labelled: true,
     benefits: {indexation: {cap: 0.02, assumed: 0.02},
       tiers: {later: {hired_from: 2014, indexation: {fixed: 0.0125}}},
       source: "Oregon Revised Statutes 238.360, by year of hire and not of service"},
     law: {source: Oregon Revised Statutes 238.225}}
  80:
    {state: NC, names: [TSERS, North Carolina TSERS], year_end: 6, model_labelled: true,
     benefits: {indexation: {fixed: 0},
       source: "North Carolina General Statutes 135-5, which have only single COLAs"},
     law: {source: North Carolina General Statutes 135-8}}
  43:
    {state: CA, names: [LACERA], year_end: 6, model_labelled: true,
     law: {source: California Government Code 31453 and 31454}}
  6:
    {state: AZ, names: [ASRS], year_end: 6, model_labelled: true}
  51:
    {state: MA, names: [MTRS, Massachusetts TRS], year_end: 6, model_labelled: true}
  100:
    {state: SC, names: [SCRS], year_end: 6, model_labelled: true}
  73:
    state: NJ
    names: [TPAF, New Jersey TRS]
    year_end: 6
    model_labelled: true
    benefits: &new_jersey
      source: N.J.A.C. 17:1-8.5. COLAs may return once the plan is 80% funded, which is left out
      read: true
      indexation: {fixed: 0}
    law:
      source: N.J.S.A. 43:3C-14, and the state's budgets for the ramp
      funding: {schedule: {shares: {2018: 0.5, 2019: 0.6, 2020: 0.7, 2021: 0.78}}}
  71:
    {state: NJ, names: [NJPERS], year_end: 6, model_labelled: true, benefits: *new_jersey,
     law: {source: N.J.S.A. 43:3C-14, read: true}}
  72:
    {state: NJ, names: [PFRS, New Jersey PFRS], year_end: 6, model_labelled: true,
     benefits: *new_jersey, law: {source: N.J.S.A. 43:3C-14, read: true}}
  41:
    state: KY
    names: [KERS]
    year_end: 6
    model_labelled: true
    benefits: &kentucky
      source: The Kentucky Public Pensions Authority's page on COLAs
      read: true
      indexation: {fixed: 0}
    law: {source: Kentucky Revised Statutes 61.565}
  40:
    {state: KY, names: [CERS, Kentucky CERS], year_end: 6, model_labelled: true, benefits: *kentucky,
     law: {source: Kentucky Revised Statutes 78.635}}
  42:
    {state: KY, names: [KTRS, Kentucky TRS], year_end: 6, model_labelled: true,
     benefits: {indexation: {fixed: 0.015}, read: true, source: Its page on COLAs}}

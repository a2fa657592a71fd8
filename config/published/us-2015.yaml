# The main findings of Lekniūtė (2020), chapter 3, in our words. See docs/methods/replication.md.
findings:
  - finding: Under unchanged policy, the fund almost surely runs out of assets within 75 years.
    test: size
    metrics: [depletion_probability]
    cases: ["0"]
  - finding: >-
      Paying amortization faster or in full lowers that chance most. Lower indexation helps less,
      and holding only bonds makes it worse.
    test: order
    metrics: [depletion_probability]
  - finding: With all amortization paid, the chance of running out within 75 years falls to 13%.
    test: size
    metrics: [depletion_probability]
    cases: ["1.2"]
  - finding: >-
      At market prices, the plan is worth about $9 trillion to current members and $4.6 trillion to
      future ones.
    test: size
    metrics: [value_participants_old, value_participants_young]
  - finding: >-
      Paying sooner moves cost from young taxpayers to older ones. Higher contributions by members,
      and lower indexation, move value from members to taxpayers.
    test: sign
    metrics:
      - value_participants_young_change
      - value_participants_old_change
      - value_taxpayers_young_change
      - value_taxpayers_old_change
    cases: ["1.1", "1.2", "1.3", "1.4", "2.1", "2.2"]

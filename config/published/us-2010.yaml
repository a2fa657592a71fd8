# The main findings of Lekniūtė, Beetsma and Ponds (2014), in our words. See docs/methods/replication.md.
findings:
  - finding: Under unchanged policy, the fund runs out of assets within 75 years with a chance of 9%.
    test: size
    metrics: [depletion_probability]
    cases: ["0"]
  - finding: >-
      Holding only bonds, or paying no amortization, raises that chance most. Full amortization or
      lower indexation all but removes it.
    test: order
    metrics: [depletion_probability]
  - finding: >-
      Higher contributions by members, and lower indexation, relieve taxpayers at the members'
      expense.
    test: sign
    metrics:
      - value_participants_young_change
      - value_participants_old_change
      - value_taxpayers_young_change
      - value_taxpayers_old_change
    cases: ["1.4", "2.1", "2.2"]
  - finding: Conditional indexation takes about $8 trillion from members.
    test: size
    metrics: [value_participants_young_change, value_participants_old_change]
    cases: ["2.2"]

# The main findings of Lekniūtė (2020), chapter 4, in our words. See docs/methods/replication.md.
findings:
  - finding: Every way of closing the DB plan lowers its value to members.
    test: sign
    metrics: [value_participants_change]
  - finding: >-
      Members lose least if it closes only to new members, and most if it is turned into notional
      accounts as a whole.
    test: order
    metrics: [value_participants]
  - finding: Members lose between $3.2 trillion and $6.9 trillion.
    test: size
    metrics: [value_participants_change]
  - finding: Taxpayers pay less over the horizon if all new accrual stops.
    test: sign
    metrics: [value_taxpayer_payments_change]
    cases: ["2", 2ndc, 3ndc]

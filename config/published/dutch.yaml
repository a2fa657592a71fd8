# The main findings of Bucciol and Beetsma (2009), in our words. See docs/methods/replication.md.
findings:
  - finding: >-
      The working paper's main result: discounting at a smoothed or constant rate, in place of the
      market's curve, raises welfare when the unborn are counted.
    test: sign
    metrics: [welfare_gain_all]
    cases: [moving-average, average, flat]
  - finding: >-
      The reviewed version reverses that result: discounting at the market's curve gives slightly
      higher welfare than the other ways.
    test: opposite_sign
    metrics: [welfare_gain_all]
    cases: [moving-average, average, flat]
    note: >-
      The printed figures are the working paper's. Of the reviewed version (Journal of Pension
      Economics and Finance, online in 2010) we have seen only the abstract.
  - finding: At least three quarters of those alive are better off with a smoothed or constant rate.
    test: size
    metrics: [majority_support]
    cases: [moving-average, average, flat]
  - finding: >-
      The funding ratio varies most, and is too low most often, at the market's curve. A moving
      average comes next, and constant rates last.
    test: order
    metrics: [funding_ratio_cv, prob_underfunded]
    cases: [market, moving-average, average, flat]

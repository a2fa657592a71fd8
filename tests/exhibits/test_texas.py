"""The exhibits of the Teacher Retirement System of Texas, against its actuary's."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from pension.actuarial.actuary import Actuary
from pension.actuarial.run_off import RunOff
from pension.exhibits.figures import Exhibits
from pension.exhibits.valuations import Valuations
from pension.plan.exhibits import PastYear
from pension.report.summary import Summary
from pension.studies import read_study
from tests.projection.test_texas import texas
from tests.support import ROOT, SHARED, needs_shared
from tools import validate

pytestmark = needs_shared

PAGE = (ROOT / "docs/actuary/validation.md").read_text("utf-8")
YEARS = np.array([1, 10, 20, 30, 50])


@cache
def exhibits():
    study, (fund, members) = read_study(validate.STUDY).study, texas()
    valued = Valuations.of(fund, Actuary(members, 1), study.exhibits)
    return Exhibits(valued, None, PastYear.of(study.last_year, None, 2024))


def test_they_come_as_near_as_the_docs_say():
    for check in validate.exhibit_checks(Summary(exhibits().table().assign(case=""))):
        assert check.passes, check
        assert check.row in PAGE


def test_its_printed_benefits_are_those_of_fewer_members_than_its_valuation_has():
    printed = pd.read_csv(SHARED / "reports/txtrs_crossover_2024.csv")
    flows = exhibits().valued.today.members_flows

    def gaps(least_service):
        """Those who have left are in groups that were counted at no service."""
        chosen = [
            (hires.counted_at >= least_service) | ((hires.counted_at == 0) & (hires.entry_year < 0))
            for hires in (tier.careers.hires for tier in flows.tiers)
        ]
        pairs = list(zip(flows.tiers, chosen, strict=True))
        paid = flows.payments([RunOff.of(tier, 0, own) for tier, own in pairs])
        payroll = sum(tier.by_cohort(tier.payroll, own)[0].sum() for tier, own in pairs)
        return payroll, 1e9 * paid[YEARS - 1] / printed.benefits.to_numpy()[YEARS - 1] - 1

    (_, everyone), (payroll, fewer) = gaps(1), gaps(3)
    ours = exhibits().valued.crossover.benefits[YEARS - 1]
    assert 1e9 * ours / printed.benefits.to_numpy()[YEARS - 1] - 1 == pytest.approx(everyone)
    assert abs(everyone[:-1]).max() < 0.06
    assert 1e9 * payroll == pytest.approx(printed.payroll_current[0], rel=0.02)
    for row in (everyone, fewer):
        assert " | ".join(f"{gap:+.1%}" for gap in row) in PAGE

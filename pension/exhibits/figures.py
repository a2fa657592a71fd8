"""All exhibits as rows of `summary.csv`, and what they hand on to next year's."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pension.actuarial.basis import MemberData
from pension.actuarial.roster import BILLION
from pension.errors import PensionError
from pension.exhibits import assets, funding, risk
from pension.exhibits.gain_loss import GainAndLoss
from pension.exhibits.gasb import Gasb
from pension.exhibits.last_basis import LastBasis
from pension.exhibits.members import member_statistics
from pension.exhibits.rows import Metrics, named, over, rows_of
from pension.exhibits.valuations import Valuations
from pension.measures.appraisal import equivalent_rate
from pension.measures.figures import as_table
from pension.plan.exhibits import Closing, PastYear

# The UAAL's course is given for so many years.
YEARS_SHOWN = 30
# An AAL that moves by more than this factor, beyond a year's pay, is in another unit.
_MOST_CHANGE = 2


@dataclass(frozen=True, eq=False)
class Exhibits:
    valued: Valuations
    treasury: Callable[[], pd.Series]
    """Gives continuously compounded zero yields by maturity. A stated rate spares the call."""
    past: PastYear | None = None
    last_members: MemberData | None = None
    """Last year's members and rates, if its study is named."""

    def table(self) -> pd.DataFrame:
        """Every figure. An exhibit whose inputs are missing has none."""
        valued, members = self.valued, self._members
        parts = [self._summary(), self._liabilities(), self._assets(), self._contribution()]
        if last := self._last:
            parts += [self._last_year(last.past), self._gain_and_loss(last)]
        parts += [*self._gasb.figures(), risk.asop_4(valued, self.safe_rate), risk.shocks(valued)]
        parts += [risk.maturity(valued, members["count_of_actives"], members["count_of_retirees"])]
        parts += [risk.adjusted_liabilities(valued), members]
        return as_table(rows_of(parts)).reset_index(drop=True)

    def closing(self) -> Closing:
        """All that next year's exhibits need of this year's."""
        valued, fund = self.valued, self.valued.fund
        is_closed = fund.funding.amortization_period == "closed"
        return Closing(
            year=valued.year,
            aal=valued.today.aal,
            assets=valued.market_assets,
            actuarial_assets=valued.actuarial_assets,
            normal_cost=valued.today.normal_cost,
            discount_rate=fund.assumptions.discount_rate,
            pvfb=valued.today.pvfb,
            payroll=valued.today.payroll,
            adc=valued.future.adc[0].amount,
            deferred_gains=self._smoothed_gains,
            gasb=self._gasb.closing(),
            layers=funding.a_year_on(self._schedule, fund.assumptions.discount_rate),
            closed_years=max(fund.funding.amortization_years - 1, 1) if is_closed else None,
            is_scaled=fund.initial.scales,
            fund=fund.plain(),
        )

    @property
    def safe_rate(self) -> float:
        """That of the low-default-risk measure."""
        stated = self.valued.settings.low_default_risk_rate
        return equivalent_rate(self.valued.today, self.treasury()) if stated is None else stated

    @cached_property
    def _members(self) -> dict[str, float]:
        return member_statistics(self.valued.today)

    @cached_property
    def _last(self) -> LastBasis | None:
        return LastBasis(self.valued, self.past, self.last_members) if self.past else None

    @cached_property
    def _gasb(self) -> Gasb:
        return Gasb(self.valued, self._last, self._members["remaining_service_all"])

    def _summary(self) -> Metrics:
        valued, today = self.valued, self.valued.today
        return _position(today.aal, valued.market_assets, valued.actuarial_assets) | {
            "initial_pvb": today.pvfb,
            "future_normal_cost": today.pvfb - today.aal,
            "initial_payroll": today.payroll,
            "normal_cost": today.normal_cost,
        }

    def _liabilities(self) -> Metrics:
        today, figures = self.valued.today, dict[str, float]()
        tables = {"status": today.by_status(), "class": today.by_class(), "tier": today.by_tier()}
        for grouping, table in (tables | {"cause": today.by_cause()}).items():
            for name, row in table.assign(future_normal_cost=table.pvfb - table.aal).iterrows():
                figures |= {f"{item}_of_{grouping}_{name}": value for item, value in row.items()}
        return figures

    @cached_property
    def _smoothed_gains(self) -> dict[int, float] | None:
        """By fiscal year. None if the study states another total than they leave."""
        valued, fund = self.valued, self.valued.fund
        if self.past is None or valued.settings.market_assets is not None:
            return None
        gains = assets.smoothed_gains(self.past, fund.funding)
        deferred = assets.deferred_parts(gains, valued.year, fund.funding.smoothing_years)
        return (
            gains if math.isclose(sum(deferred.values()), fund.initial.unrecognised_gains) else None
        )

    def _assets(self) -> Metrics:
        valued, gains = self.valued, self._smoothed_gains or {}
        deferred = assets.deferred_parts(gains, valued.year, valued.fund.funding.smoothing_years)
        held_back = valued.market_assets - valued.actuarial_assets
        is_stated = valued.settings.market_assets is not None
        total = held_back if is_stated else valued.fund.initial.unrecognised_gains
        return {
            "asset_gain": {year - valued.year: gain for year, gain in gains.items()},
            "deferred_gain": {year - valued.year: part for year, part in deferred.items()},
            "deferred_gains": total,
            "corridor_adjustment": round(total - held_back, 9) or None,
        }

    @cached_property
    def _schedule(self) -> list[funding.ScheduleRow]:
        valued = self.valued
        return funding.schedule(valued.fund, valued.today.aal - valued.actuarial_assets)

    def _contribution(self) -> Metrics:
        future = self.valued.future
        by_year: dict[str, dict[int, float]] = {}
        for t, adc in future.adc.items():
            paid = future.employer_payments[t]
            amounts = named("adc_{}", adc.parts) | {"adc": adc.amount, "employer_payment": paid}
            rates = named("adc_{}", adc.rates) | {"adc": adc.rate}
            rates["employer_payment"] = future.employer_rate[t]
            for name, value in (amounts | named("{}_to_payroll", rates)).items():
                by_year.setdefault(name, {})[t + 1] = value
        layers: dict[str, float] = {}
        for place, (layer, payment) in enumerate(self._schedule, 1):
            items = {"balance": layer.balance, "years": layer.years, "payment": payment}
            layers |= named(f"layer_{place}_{{}}", items)
        uaal = future.aal - future.actuarial_assets
        paid_off = np.flatnonzero(uaal <= 1e-9 * future.aal)
        return {
            **by_year,
            **layers,
            "scheduled_payment": sum(row.payment for row in self._schedule),
            "funding_period": paid_off[0] if paid_off.size else None,
            "projected_uaal": dict(enumerate(uaal[: YEARS_SHOWN + 1])),
            "projected_amortization": dict(enumerate(future.amortization[:YEARS_SHOWN], 1)),
        }

    def _last_year(self, past: PastYear) -> Metrics:
        """Its figures beside today's, and the flows that lead from its assets to today's."""
        valued, flows, today = self.valued, past.flows, self.valued.today
        if max(past.aal, today.aal) > _MOST_CHANGE * min(past.aal, today.aal) + today.payroll:
            raise PensionError(
                f"Last year's AAL is {past.aal:.6g} billion, and this year's {today.aal:.6g}. "
                "Check that last_year is of the same plan, and in billions."
            )
        known = {"initial_pvb": past.pvfb, "initial_payroll": past.payroll, "adc": past.adc}
        before = _position(past.aal, past.assets, past.actuarial_assets)
        before |= {name: value for name, value in known.items() if value is not None}
        before |= {
            "normal_cost": past.normal_cost,
            "employer_payment": flows.employer_contributions,
        }
        lines = dict(flows) | {"benefits": -flows.benefits, "expenses": -flows.expenses}
        lines["rounding"] = assets.roll_forward_gap(past, valued.market_assets)
        ends = {
            "market": (past.assets, valued.market_assets),
            "actuarial": (past.actuarial_assets, valued.actuarial_assets),
        }
        returns = {
            f"return_on_{kind}_assets": over(closing - opening - flows.net, opening + flows.net / 2)
            for kind, (opening, closing) in ends.items()
        }
        return named("last_year_{}", before) | named("flow_{}", lines) | returns

    def _gain_and_loss(self, last: LastBasis) -> Metrics:
        change = GainAndLoss(
            last.past,
            self.valued.today.aal,
            self.valued.actuarial_assets,
            *last.changes_in_aal(),
            valued_after=last.valued_after,
            paid_after=self.valued.fund.funding.paid_after,
        )
        expected, gains = change.expected(), change.gains()
        totals = {"expected_uaal": sum(expected.values()), "gain_total": sum(gains.values())}
        lines = named("expected_uaal_{}", expected) | named("gain_{}", gains) | totals
        return lines | _by_cause(last, gains["liabilities"])


def _by_cause(last: LastBasis, total: float) -> dict[str, float]:
    """The parts of the `total` gain on liabilities, and members by status, from two censuses."""
    if (experience := last.experience()) is None:
        return {}
    in_dollars = experience.gains(last.past.flows.benefits * BILLION)
    gains = {cause: amount / BILLION for cause, amount in in_dollars.items()}
    if abs(other := total - sum(gains.values())) > 1e-8 * last.past.aal:
        gains["other"] = other
    moves = experience.reconciliation().stack()
    counts = {f"members_{was}_to_{now}": count for (was, now), count in moves.items()}
    return named("gain_from_{}", gains) | counts


def _position(aal: float, market: float, actuarial: float) -> dict[str, float]:
    return {
        "initial_accrued_liability": aal,
        "actuarial_assets": actuarial,
        "uaal": aal - actuarial,
        "actuarial_funded_ratio": over(actuarial, aal),
        "market_assets": market,
        "market_uaal": aal - market,
        "market_funded_ratio": over(market, aal),
    }

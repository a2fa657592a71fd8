"""A plan's figures under GASB 67 and 68, and the analysts' payments that rest on them."""

from dataclasses import dataclass
from functools import cached_property

from pension.actuarial.valuation import Valuation
from pension.errors import PensionError
from pension.exhibits.accounting import Expense, RollForward, left_after
from pension.exhibits.assets import expected_earnings, roll_forward_gap
from pension.exhibits.last_basis import LastBasis
from pension.exhibits.risk import ONE_POINT
from pension.exhibits.rows import Metrics, named, over
from pension.exhibits.valuations import Valuations
from pension.plan.exhibits import Accounting

# The years over which S&P would see a net liability paid.
PROGRESS_YEARS = 30
_CHANGES = ("service_cost", "interest", "benefit_changes", "experience", "assumption_changes")


def analysts_payments(own_cost: float, net_liability: float, rate: float) -> dict[str, float]:
    """For employers whose part of a year's service cost is `own_cost`, on the opening liability."""
    tread_water = own_cost + rate * net_liability
    progress = tread_water + max(net_liability, 0) / PROGRESS_YEARS
    return {"tread_water": tread_water, "minimum_funding_progress": progress}


@dataclass(frozen=True, eq=False)
class Gasb:
    valued: Valuations
    last: LastBasis | None
    remaining_service: float
    """Today's mean of all members, in years."""

    @cached_property
    def rate(self) -> float | None:
        """The single discount rate. None if it needs a municipal bond rate that is not given."""
        return self.valued.crossover.single_rate(self.valued.settings.municipal_bond_rate)

    def figures(self) -> list[Metrics]:
        if self.rate is None:
            return [self._crossover()]
        return [self._crossover(), self._today(self.rate), self._past_year(), self._deferrals()]

    def closing(self) -> Accounting:
        if self.rate is None:
            return Accounting()
        total, service_cost = self.valued.by_entry_age(self.rate)
        deferred = self._expense.deferred if self._expense else []
        # Where the expense was left out, so is next year's, which needs what this one defers.
        is_known = self._expense is not None or self.last is None
        return Accounting(
            total_liability=max(total, 0),
            discount_rate=self.rate,
            service_cost=service_cost,
            remaining_service=self.remaining_service,
            deferred_flows=[d for d in deferred if left_after(d, self.valued.year)]
            if is_known
            else None,
        )

    def _crossover(self) -> Metrics:
        test = self.valued.crossover
        flows = {
            "assets": test.assets_to_crossover,
            "contributions": test.contributions,
            "benefits": test.benefits,
            "expenses": test.expenses,
        }
        funded, unfunded = test.present_values(self.valued.settings.municipal_bond_rate or 0)
        return {
            **{f"crossover_{name}": dict(enumerate(one, 1)) for name, one in flows.items()},
            "crossover_year": test.year,
            "crossover_value_funded": funded,
            "crossover_value_unfunded": None if self.rate is None else unfunded,
        }

    def _today(self, rate: float) -> Metrics:
        valued, assets, figures = self.valued, self.valued.market_assets, dict[str, float]()
        for name, step in (("", 0), ("_minus_1pt", -ONE_POINT), ("_plus_1pt", ONE_POINT)):
            total, _ = valued.by_entry_age(rate + step)
            figures |= named(f"{{}}{name}", _net_position(total, assets, rate + step))
        total, service_cost = valued.by_entry_age(rate)
        from_members = valued.future.member_contributions[0]
        payments = analysts_payments(service_cost - from_members, total - assets, rate)
        amounts = payments | {"gasb_net_liability": total - assets}
        shares = {name: amount / valued.today.payroll for name, amount in amounts.items()}
        return figures | payments | named("{}_to_payroll", shares)

    @cached_property
    def _roll_forward(self) -> RollForward | None:
        if self.last is None or self.rate is None:
            return None
        valued, past = self.valued, self.last.past
        known = past.gasb.model_dump(exclude_none=True)
        by_entry_age = valued.fund.assumptions.cost_method == "entry_age"
        if past.fund is None and by_entry_age and not valued.crossover.year:
            as_funded = {"total_liability": past.aal, "service_cost": past.normal_cost}
            known = as_funded | {"discount_rate": past.discount_rate} | known
        if not known.keys() >= {"total_liability", "discount_rate", "service_cost"}:
            return None

        def at_last_rate(valuation: Valuation) -> float:
            rate = known["discount_rate"]
            return valuation.assuming(cost_method="entry_age", discount_rate=rate).aal

        closing, _ = valued.by_entry_age(self.rate)
        benefit_changes, assumption_changes = self.last.changes(closing, at_last_rate)
        return RollForward(
            opening=known["total_liability"],
            rate=known["discount_rate"],
            service_cost=known["service_cost"],
            benefits=past.flows.benefits,
            benefit_changes=benefit_changes,
            assumption_changes=assumption_changes,
            closing=closing,
            part_of_year=1 - self.last.valued_after,
        )

    def _past_year(self) -> Metrics:
        if self.last is None or (roll := self._roll_forward) is None:
            return {}
        past = self.last.past
        own_cost = roll.service_cost - past.flows.member_contributions
        opening = _net_position(roll.opening, past.assets, roll.rate)
        opening |= analysts_payments(own_cost, roll.opening - past.assets, roll.rate)
        return named("last_year_{}", opening) | {f"gasb_{n}": getattr(roll, n) for n in _CHANGES}

    @cached_property
    def _expense(self) -> Expense | None:
        if self.last is None or self._roll_forward is None:
            return None
        valued, past = self.valued, self.last.past
        if (earlier := past.gasb.deferred_flows) is None:
            return None
        if (latest := max((one.year for one in earlier), default=0)) > past.year:
            raise PensionError(
                f"last_year.gasb.deferred_flows has {latest}, but last year's valuation is of "
                f"{past.year}. Remove it: those of the year since are worked out."
            )
        # What rounding leaves counts as earnings, so that the expense ties to the net liability.
        earnings = past.flows.earnings + roll_forward_gap(past, valued.market_assets)
        paid_after, service = valued.fund.funding.paid_after, past.gasb.remaining_service
        return Expense(
            year=valued.year,
            liability=self._roll_forward,
            flows=past.flows.model_copy(update={"earnings": earnings}),
            expected_earnings=expected_earnings(
                past.assets, past.flows, past.discount_rate, paid_after
            ),
            remaining_service=self.remaining_service if service is None else service,
            earlier=earlier,
        )

    def _deferrals(self) -> Metrics:
        if (expense := self._expense) is None:
            return {}
        outflows, inflows = (
            {source: both[side] for source, both in expense.balances().items()} for side in (0, 1)
        )
        return {
            **named("gasb_expense_{}", expense.parts()),
            "gasb_expense": sum(expense.parts().values()),
            "gasb_recognition_years": max(expense.remaining_service, 1),
            **named("gasb_deferred_outflows_{}", outflows),
            **named("gasb_deferred_inflows_{}", inflows),
            "gasb_deferred_outflows": sum(outflows.values()),
            "gasb_deferred_inflows": sum(inflows.values()),
            "gasb_to_be_recognised": dict(enumerate(expense.to_come(), 1)),
        }


def _net_position(total: float, assets: float, rate: float) -> dict[str, float]:
    return {
        "gasb_discount_rate": rate,
        "gasb_total_liability": total,
        "gasb_net_liability": total - assets,
        "gasb_funded_ratio": over(assets, total),
    }

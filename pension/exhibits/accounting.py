"""A year under GASB 67 and 68: the change in the total pension liability, and the expense."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from pension.plan.exhibits import DeferredFlow, Flows, Source

INVESTMENT_YEARS = 5


@dataclass(frozen=True)
class RollForward:
    """From the opening total pension liability to the closing one."""

    opening: float
    rate: float
    """The single discount rate at the opening."""
    service_cost: float
    benefits: float
    """Paid, with refunds."""
    benefit_changes: float
    assumption_changes: float
    closing: float
    part_of_year: float = 0.5
    """For which the service cost and the benefits bear interest."""

    @property
    def interest(self) -> float:
        """r (opening liability + (service cost - benefits) / 2), for payments at mid-year."""
        return self.rate * (self.opening + self.part_of_year * (self.service_cost - self.benefits))

    @property
    def experience(self) -> float:
        """Actual less expected experience: all that the other lines leave. Positive for a loss."""
        expected = self.opening + self.service_cost + self.interest - self.benefits
        return self.closing - expected - self.benefit_changes - self.assumption_changes


def left_after(flow: DeferredFlow, year: int) -> float:
    """What is still deferred at the end of a fiscal year. Each year recognises an equal part."""
    return flow.amount * min(max(1 - (year - flow.year + 1) / flow.years, 0), 1)


def recognised_in(flow: DeferredFlow, year: int) -> float:
    """The part of a deferred flow that goes into that fiscal year's expense."""
    return left_after(flow, year - 1) - left_after(flow, year)


@dataclass(frozen=True)
class Expense:
    """The pension expense of one fiscal year, and what it defers to later ones."""

    year: int
    liability: RollForward
    flows: Flows
    expected_earnings: float
    remaining_service: float
    """The mean of all members at the start of the year, with none for those who have left."""
    earlier: Sequence[DeferredFlow]

    @cached_property
    def deferred(self) -> list[DeferredFlow]:
        """All of which the year recognises a part: those of earlier years, and its own three."""
        service = max(self.remaining_service, 1)
        own: dict[Source, tuple[float, float]] = {
            "experience": (self.liability.experience, service),
            "assumptions": (self.liability.assumption_changes, service),
            "investments": (self.expected_earnings - self.flows.earnings, INVESTMENT_YEARS),
        }
        new = [
            DeferredFlow(year=self.year, source=source, amount=amount, years=years)
            for source, (amount, years) in own.items()
        ]
        return [flow for flow in (*self.earlier, *new) if recognised_in(flow, self.year)]

    def parts(self) -> dict[str, float]:
        """The lines that add up to the expense."""
        recognised = {
            f"recognised_{source}": sum(recognised_in(flow, self.year) for flow in flows)
            for source, flows in self._by_source.items()
        }
        return {
            "service_cost": self.liability.service_cost,
            "interest": self.liability.interest,
            "benefit_changes": self.liability.benefit_changes,
            "member_contributions": -self.flows.member_contributions,
            "expected_earnings": -self.expected_earnings,
            "administration": self.flows.expenses,
            "other_income": -self.flows.other_income,
        } | recognised

    def balances(self) -> dict[str, tuple[float, float]]:
        """By source, the deferred outflows and inflows at the year's end.

        Those of different years are shown gross, but for investments, which are netted.
        """
        balances = {}
        for source, flows in self._by_source.items():
            left = [left_after(flow, self.year) for flow in flows]
            left = [sum(left)] if source == "investments" else left
            balances[source] = sum(max(one, 0) for one in left), sum(max(-one, 0) for one in left)
        return balances

    def to_come(self) -> list[float]:
        """What each later year will recognise of today's balances."""
        last = max((flow.year + math.ceil(flow.years) for flow in self.deferred), default=0)
        later = range(self.year + 1, last)
        return [sum(recognised_in(flow, year) for flow in self.deferred) for year in later]

    @property
    def _by_source(self) -> dict[str, list[DeferredFlow]]:
        sources = ("experience", "assumptions", "investments")
        return {one: [flow for flow in self.deferred if flow.source == one] for one in sources}

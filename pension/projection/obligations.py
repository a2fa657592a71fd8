"""What a fund's projection needs to know of a DB plan: what it owes and pays, year by year.

There are two sources of that. `benefits.DbBenefits` works it out from the members, and
`printed.PrintedBenefits` reads it off an actuary's table.
"""

from dataclasses import dataclass
from typing import Protocol, Self

from pension.actuarial.basis import Opening
from pension.arrays import Array
from pension.economy.paths import Paths
from pension.plan.valuation import ValuationSettings
from pension.projection.ledger import CohortFlow, Obligation


@dataclass(frozen=True)
class Accruals:
    """What each year's work brings, in billions by (t, path)."""

    payroll: Array
    db_payroll: Array
    """The part of it on which a final-pay pension accrues."""
    to_accounts: Array
    normal_cost: Array
    """Of the DB plan, with the members' part and without expenses."""
    expenses: Array | float = 0
    """Any that a table prints, beside those of `funding.expense_rate`."""
    member_rate_gap: Array | float = 0
    """By how much members' mean rate, by a table or by tier, exceeds the one that is stated."""


@dataclass(frozen=True)
class Course:
    """The plan as its actuary foresees it at the valuation date, on one path."""

    accruals: Accruals
    benefits: Array
    """By t."""
    liability: Array
    """That of the funded ratio, by t up to the horizon."""


class PlanBenefits(Protocol):
    """A DB plan on a block of paths."""

    @property
    def paths(self) -> Paths: ...

    @property
    def settings(self) -> ValuationSettings: ...

    @property
    def opening(self) -> Opening: ...

    @property
    def accruals(self) -> Accruals: ...

    @property
    def conversion_year(self) -> int | None:
        """When it hands its assets and rights to an NDC plan, if it does."""

    def owed_and_paid(self, t: int) -> tuple[Array, Array]:
        """The liabilities at the start of year t by (measure, path), and the year's benefits.

        The first measure is the AAL, and the last is that of the funded ratio.
        """

    def set_colas(self, t: int, assets: Array, liability: Array, returns: Array) -> None:
        """Fix the COLAs at the end of year t that follow the fund, from its actuarial assets and
        its liability by path. `returns` are gross, by (t, path)."""

    def obligation(self) -> Obligation:
        """Call it once all COLAs are set."""

    def member_contributions(self, rate: Array) -> CohortFlow:
        """At a share of pay by (t, path)."""

    def course(self) -> Course: ...

    def for_another_fund(self) -> Self:
        """Itself or, where COLAs follow the fund, a copy in which none is set yet."""

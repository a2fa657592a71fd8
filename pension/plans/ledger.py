"""What a plan's projection gives. Money is in billions; year t is as in `Paths`."""

from dataclasses import dataclass

from pension.arrays import Array


@dataclass(frozen=True)
class CohortFlow:
    """Cash by (path, t, cohort), kept as three factors because the whole would be large."""

    by_year: Array
    """By (path, t)."""
    by_cohort: Array
    """By (path, cohort), or (1, cohort)."""
    weights: Array
    """By (t, cohort)."""

    def total(self) -> Array:
        """By (path, t)."""
        return self.by_year * (self.by_cohort @ self.weights.T)

    def present_value(self, discount: Array) -> Array:
        """By (path, cohort), for discount factors by (path, t)."""
        return ((self.by_year * discount) @ self.weights) * self.by_cohort

    def mean(self) -> Array:
        """Over paths, by (t, cohort)."""
        if len(self.by_cohort) == 1:
            return self.by_year.mean(axis=0)[:, None] * self.by_cohort * self.weights
        return self.by_year.T @ self.by_cohort * self.weights / len(self.by_year)


@dataclass(frozen=True)
class Ledger:
    """The cash flows of one part of a fund: its DB plan, or its individual accounts."""

    benefits: CohortFlow
    """`by_year * by_cohort` is the pension of one member."""
    member_contributions: CohortFlow
    normal_cost: Array
    """By (path, t), members' contributions included."""
    amortization: Array
    sponsor_support: Array
    final_assets: Array
    """By path, at the horizon."""
    final_liabilities: Array
    """By (path, cohort), at market prices at the horizon."""

    @property
    def employer_payments(self) -> Array:
        paid_in = self.normal_cost + self.amortization + self.sponsor_support
        return paid_in - self.member_contributions.total()

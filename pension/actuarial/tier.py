"""One tier's benefits, and what the actuary says that they cost.

Equation numbers are those of Lekniūtė (2020).
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pension.actuarial.annuities import geometric, running_value
from pension.actuarial.basis import BenefitFactors, Past, WiderPayroll
from pension.actuarial.careers import Careers, Claims, Kind, Survival, final_pay
from pension.actuarial.designs import BenefitDesign
from pension.actuarial.increases import increase_factors
from pension.actuarial.liabilities import Liabilities, LiabilityMeasure
from pension.actuarial.payouts import Columns, Payouts
from pension.actuarial.streams import Schedule, Streams
from pension.arrays import Array, numbered, ratio
from pension.cache import cached_method
from pension.plan.fund import Assumptions
from pension.plan.increases import Increase

_MOST_SKIPPED = np.iinfo(np.int8).max
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class TierValuation:
    """Amounts are in billions, for a wage index of 1 that starts `survival.lifespan` years ago."""

    design: BenefitDesign
    careers: Careers
    payouts: Payouts
    assumptions: Assumptions
    factors: BenefitFactors
    first_year: int
    """The calendar year of the valuation date."""
    increases: tuple[Increase, ...]
    wider: WiderPayroll = field(default_factory=WiderPayroll)
    """Only a projection has one: the figures of the valuation date are the members' own."""

    @cached_method
    def liability(self, measure: LiabilityMeasure) -> float:
        """At the valuation date: the benefits yet to start, and those in payment.

        Under entry age normal the AAL is the PVFB less the value of future normal costs (3.21).
        Under projected unit credit it is the PBO.
        """
        if measure == "accrued" and self.assumptions.cost_method == "entry_age":
            costs = self.value_to_come(self.normal_cost)[self._are_todays]
            return self.liability("pvb") - float(costs.sum())
        return self._liabilities.today(measure, self.average_pay) + float(self.in_payment.sum())

    @cached_property
    def retirees_liability(self) -> float:
        """The value of the pensions in payment, and of the accounts of those in a DROP."""
        kind = self.careers.claims.kind
        in_drop, has_left = kind == Kind.DROP_ACCOUNT, self.careers.have_left
        pensions = self.only(has_left & (kind != Kind.INACTIVE) & ~in_drop).in_payment.sum()
        return float(pensions) + self._value_of(in_drop)

    @cached_property
    def inactives_liability(self) -> float:
        """The value of the deferred pensions and balances of those who have already left."""
        return self._value_of(self.careers.claims.kind == Kind.INACTIVE)

    def _value_of(self, chosen: Array) -> float:
        return float(self.only(chosen).claim_values.sum()) if chosen.any() else 0.0

    @cached_property
    def claim_values(self) -> Array:
        """Of each claim at the valuation date, for a plan with tables that has no `drift`.

        It is heads times first payment times annuity factor, discounted. Those of today's members
        that are owed add up to the PVFB.
        """
        return self.careers.claims.heads * self.first_payments * self.annuities * self._discount

    @property
    def first_payments(self) -> Array:
        """Of each claim, to one person: its rate times service times final average pay."""
        return self._rates * (self._credit * self.average_pay).take(self.careers.exits)

    @property
    def annuities(self) -> Array:
        """Each claim's annuity factor, as of the start of its first year."""
        claims, hires = self.careers.claims, self.careers.hires
        factors = self._annuities(claims, np.ones(len(claims.group), bool))
        if self.increases:  # each step in their size adds its share of the payments from then on
            rows = np.flatnonzero(_gets_increases(claims.start, claims.kind))
            own, ages = claims.where(rows), self.survival.initial_ages
            sizes = [
                increase_factors(i, self.first_year, ages, _MOST_SKIPPED) for i in self.increases
            ]
            steps = np.diff(np.prod(sizes, axis=0), axis=0, prepend=1)
            for year in np.flatnonzero(steps.any(axis=1)).tolist():
                later = replace(own, skipped=own.skipped.clip(year))
                values = self._annuities(later, np.ones(len(rows), bool))
                factors[rows] += steps[year, hires.cohort[own.group]] * values
        return factors

    def _annuities(self, claims: Claims, wanted: Array) -> Array:
        hires, assumed = self.careers.hires, self.assumptions
        factors = self.payouts.values(
            claims, hires, assumed.discount_rate, self.assumed_cola, wanted
        )
        return factors * assumed.delay

    @property
    def wage_index(self) -> Array:
        """By (group, years served), as the actuary assumes it. It is 1 in the coming year."""
        return self.careers.hires.wage_index(self.past.wage_growth, self.assumptions.salary_growth)

    @property
    def average_pay(self) -> Array:
        """Final average pay by (group, years served), from none."""
        growth = self.past.wage_growth, self.assumptions.salary_growth
        return self.careers.hires.average_pay(*growth, self.design.benefits.averaging_years)

    def value_to_come(self, amounts: Array) -> Array:
        """By group, the value today of amounts by (group, years served) that move with wages."""
        assumed = self.assumptions
        factor = (1 + assumed.salary_growth) / (1 + assumed.discount_rate)

        def discount(entry: Array, served: Array) -> Array:
            return assumed.delay * (entry + served >= 0) * factor ** (entry + served)

        return np.einsum("gs,gs->g", amounts, self.careers.hires.by_entry_year(discount))

    @property
    def first_payroll(self) -> float:
        """Members' pay in the coming year."""
        return self._in_coming_year(self.payroll)

    @property
    def pay_if_all_stay(self) -> float:
        """The same if no one leaves before the year's end."""
        return self._in_coming_year(self.careers.hires.heads[:, None] * self.careers.hires.pay)

    @property
    def first_normal_cost(self) -> float:
        return self._in_coming_year(self.normal_cost)

    def _in_coming_year(self, amounts: Array) -> float:
        served = -self.careers.hires.entry_year
        groups = np.flatnonzero((served >= 0) & (served < amounts.shape[1]))
        return float(amounts[groups, served[groups]].sum())

    @property
    def assumed_cola(self) -> float:
        return self.design.cola.assumed_rate(self.assumptions.inflation)

    @property
    def survival(self) -> Survival:
        return self.payouts.survival

    @property
    def past(self) -> Past:
        return self.payouts.past

    @property
    def without_account(self) -> "TierValuation":
        """The tier as it would be if the final-pay pension went on in full."""
        return self._left_open if self.design.account else self

    @cached_property
    def _left_open(self) -> "TierValuation":
        return replace(self, design=replace(self.design, account=None))

    def as_valued_in(self, year: int) -> "TierValuation":
        """A valuation does not foresee that the DB plan will close."""
        account = self.design.account
        return self if account and year >= account.from_year else self.without_account

    def only(self, claims: Array) -> "TierValuation":
        """With just these of its claims."""
        rows = np.flatnonzero(claims)
        own, owed = self.careers.claims.where(rows), self.careers.owed[rows]
        return replace(self, careers=replace(self.careers, claims=own, owed=owed))

    def by_cohort(self, amounts: Array, groups: Array | slice = _ALL) -> Array:
        """From amounts by (group, years served) to the totals of some groups by (t, cohort)."""
        hires, size = self.careers.hires, len(self.survival.initial_ages)
        # One more row takes the years that lie outside the table.
        row = hires.by_entry_year(
            lambda entry, served: np.where(entry + served < 0, size, entry + served).clip(max=size)
        )
        cells = row[groups] * size + hires.cohort[groups, None]
        totals = np.bincount(cells.ravel(), amounts[groups].ravel(), (size + 1) * size)
        return totals[: size * size].reshape(size, size)

    @property
    def payroll(self) -> Array:
        """By (group, years served)."""
        return self.careers.actives * self.careers.hires.pay

    @property
    def in_account(self) -> Array:
        """Whether a year's work is covered by an account, by (group, years served)."""
        return self.careers.hires.by_entry_year(self._in_account)

    @property
    def accruing(self) -> Array:
        """The part of a year's work that counts toward the final-pay pension, on the same axes."""
        return self.careers.hires.by_entry_year(self._accruing)

    def _in_account(self, entry: Array, served: Array) -> Array:
        account = self.design.account
        return account.covers(entry, served) if account else np.zeros_like(entry + served, bool)

    def _accruing(self, entry: Array, served: Array) -> Array:
        account, whole = self.design.account, float(self.design.benefits.has_pension)
        share = account.pension_share if account else 0
        return np.where(self._in_account(entry, served), share, whole)

    @cached_property
    def normal_cost(self) -> Array:
        """By (group, years served)."""
        cost = self._liabilities.normal_cost * np.diff(self._credit)
        wider = np.where(self._are_todays, self.wider.normal_cost / self.wider.benefits, 1)
        return cost * wider[:, None]

    @cached_method
    def account_contributions(self, payroll_factor: float) -> Array:
        """By (group, years served). After a closure they are a share of pay, or else the normal
        cost saved (4.55). Those to an account that the tier has of its own come on top."""
        own, pay = self.design.benefits.defined_contribution, payroll_factor * self.payroll
        paid = pay * (own.total if own else 0)
        if (account := self.design.account) is None:
            return paid
        if account.contribution_rate:
            return paid + account.contribution_rate * pay * self.in_account
        return paid + self.without_account.normal_cost * (1 - self.accruing)

    def actives_liability(self, year: int, measure: LiabilityMeasure) -> Array:
        """The `liability` in any year for the benefits that have not started by then, as weights
        on the wage index up to the horizon."""
        if measure != "accrued" or self.assumptions.cost_method != "entry_age":
            return self._liabilities.of_benefits(year, measure)
        weights = self._liabilities.of_benefits(year, "pvb")
        weights[self.survival.lifespan + year] -= self._future_normal_cost[year]
        return weights

    @cached_property
    def in_payment(self) -> Array:
        """The value of the benefits that have started by the valuation date, by year of payment."""
        started = self.careers.owed & (self.careers.claims.start <= 0)
        years = np.arange(len(self.survival.initial_ages))
        if not started.any():
            return np.zeros(len(years))
        streams = self.only(started).streams
        index = streams.compounding.steady(self.assumed_cola, years)[None]
        first = self._expected_wages[None] @ streams.on_wages
        payments = sum(flow.total()[0] for flow in streams.flows(first, index))
        return payments * self.assumptions.delay / (1 + self.assumptions.discount_rate) ** years

    @cached_property
    def stream_weights(self) -> tuple[Array, Array | None]:
        """`Streams.weights` on the actuary's assumptions, up to the horizon."""
        assumed, years = self.assumptions, self.survival.horizon + 1
        return self.streams.weights(assumed.discount_rate, self.assumed_cola, assumed.delay, years)

    @cached_property
    def streams(self) -> Streams:
        """Those that start by the horizon."""
        return self.streams_of(self.careers.claims.start <= self.survival.horizon)

    def streams_of(
        self, chosen: Array, service_by: int | None = None, pay_by: int | None = None
    ) -> Streams:
        """Of the chosen claims, and only on the service or pay up to a year, if given (4.23)."""
        survival, hires = self.survival, self.careers.hires
        claims = replace(self.careers.claims, rate=self._rates).where(self.careers.owed & chosen)
        entry, cohort = hires.entry_year[claims.group], hires.cohort[claims.group]

        def served_by(year: int | None) -> Array:
            return claims.served if year is None else (year - entry).clip(0, claims.served)

        stream, start, kind, wait = self._stream_numbers(claims, survival.initial_ages[cohort])
        pension = claims.heads * claims.rate * self._credit[claims.group, served_by(service_by)]
        expected, count = self._expected_wages, len(start)
        years = self.design.benefits.averaging_years
        totals, in_year_0 = np.zeros(len(expected) * count), survival.lifespan * count + stream
        for year, pay in final_pay(hires, claims, served_by(pay_by), years):
            totals += np.bincount(in_year_0 + year * count, pay * pension, len(totals))
        people = np.bincount(stream, claims.heads, count)
        on_wages = ratio(totals.reshape(len(expected), count), people, 0)

        # Within a stream, members count by the size that their pensions are expected to have.
        average_pay = hires.average_pay(self.past.wage_growth, self.past.wage_growth, years)
        size = pension * average_pay[claims.group, served_by(pay_by)]
        units = size * ratio(np.ones(count), expected @ on_wages, 0)[stream]
        on_wages *= (1 + self.past.cola) ** np.maximum(-start, 0)
        column, keys = numbered(cohort * count + stream)
        cohort, stream = np.divmod(keys, max(count, 1))
        first_cola = (start + wait).clip(0)
        columns = Columns(cohort, start[stream], first_cola[stream])
        sex = hires.sex[claims.group]
        rising, level = self.payouts.schedules(claims, units, sex, column, columns)

        def schedule(weights: Array) -> Schedule:
            known = kind[stream] == Kind.IN_PAYMENT
            weights[:, known] *= geometric(self.factors.drift, len(weights))[:, None]
            retired = _gets_increases(start[stream], kind[stream])
            for increase in self.increases:
                ages = survival.initial_ages[cohort[retired]]
                weights[:, retired] *= increase_factors(
                    increase, self.first_year, ages, len(weights)
                )
            return Schedule(weights, stream, cohort, count, len(survival.initial_ages))

        unindexed = None if level is None else schedule(level).between(0, len(level))
        compounding = self.payouts.compounding
        return Streams(start, first_cola, on_wages, schedule(rising), unindexed, compounding, kind)

    def _stream_numbers(
        self, claims: Claims, initial_age: Array
    ) -> tuple[Array, Array, Array, Array]:
        """Each claim's stream, and each stream's start, kind and years without a COLA."""
        is_new = claims.kind != Kind.IN_PAYMENT
        wait = self.payouts.wait(initial_age + claims.start, is_new, claims.frozen)
        wait *= claims.kind != Kind.REFUND
        history = self.survival.lifespan
        shape = (history + len(self.survival.initial_ages) + 1, len(Kind), wait.max(initial=0) + 1)
        stream, keys = numbered(
            np.ravel_multi_index((history + claims.start, claims.kind, wait), shape)
        )
        start, kind, wait = np.unravel_index(keys, shape)
        return stream, start - history, kind, wait

    @cached_property
    def _expected_wages(self) -> Array:
        """By history + t, as in the past."""
        years = np.arange(-self.survival.lifespan, self.survival.lifespan + self.survival.horizon)
        return (1 + self.past.wage_growth) ** years

    @property
    def _rates(self) -> Array:
        """Each claim's `rate`, as scaled."""
        claims, factors = self.careers.claims, self.factors
        factor = np.where(self.careers.have_left, factors.retirees, float(factors.actives))
        factor[(claims.kind == Kind.INACTIVE) & (claims.start > 0)] *= factors.inactives
        return claims.rate * factor

    @property
    def _discount(self) -> Array:
        """From each claim's start to the valuation date."""
        start, history = self.careers.claims.start, self.survival.lifespan
        years = np.arange(-history, start.max(initial=0) + 1.0)
        return ((1 + self.assumptions.discount_rate) ** -years)[history + start]

    @cached_property
    def _credit(self) -> Array:
        """The service that counts, by (group, years served), from none."""

        def credit(entry: Array, served: Array) -> Array:
            wider = np.where(entry <= 0, self.wider.benefits, self.wider.pay)
            later = self._accruing(entry, served) * self.factors.later_service * wider
            counts = np.where(entry + served < 0, 1.0, later)
            return np.hstack([np.zeros(entry.shape), np.cumsum(counts, axis=1)])

        return self.careers.hires.by_entry_year(credit)

    @property
    def _are_todays(self) -> Array:
        return self.careers.hires.entry_year <= 0

    @cached_property
    def _liabilities(self) -> Liabilities:
        claims, assumptions = self.careers.claims, self.assumptions
        # Pensions in payment are valued by their streams.
        annuities = self._annuities(claims, claims.kind != Kind.IN_PAYMENT)
        return Liabilities(
            survival=self.survival,
            careers=self.careers,
            values=claims.heads * self._rates * annuities * self._discount,
            credit=self._credit,
            averaging_years=self.design.benefits.averaging_years,
            assumptions=assumptions,
        )

    @cached_property
    def _future_normal_cost(self) -> Array:
        """By t, for those who are members then."""
        assumptions = self.assumptions
        factor = (1 + assumptions.salary_growth) / (1 + assumptions.discount_rate)
        to_come = assumptions.delay * running_value(self.normal_cost.T, factor).T
        return self.by_cohort(to_come).sum(axis=1)


def _gets_increases(start: Array, kind: Array) -> Array:
    """One-off increases are for the pensions that are in payment at the valuation date."""
    return (start <= 0) & ((kind == Kind.IN_PAYMENT) | (kind == Kind.PENSION))

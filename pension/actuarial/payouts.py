"""What a claim of 1 pays in each year: for whose life, and with which part of the COLAs.

A payment is P (1 - ψ) + P ψ G. P is the chance that it is made, G is the growth that full COLAs
give, and ψ is the part that follows them. For a claim with a share φ of simple COLAs, ψ is φ. For
compound COLAs ψ is exact at the assumed rate, and at none.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pension.actuarial.basis import Past
from pension.actuarial.careers import Claims, Form, Hires, Kind, Rows, Survival, Terms
from pension.actuarial.cola import Compounding
from pension.arrays import Array, numbered, ratio
from pension.cache import cached_method
from pension.plan.benefits import Indexation

# A polynomial through these shares gives any other's pension to five digits.
_CHEBYSHEV = (1 - np.cos(np.linspace(0, np.pi, 5))) / 2

_USUAL = Terms()

_MEMBER = {
    Form.AFTER_RETIREE: Form.RETIREE,
    Form.AFTER_DISABLED: Form.DISABLED,
    Form.AT_RETIREES_DEATH: Form.RETIREE,
    Form.AT_DISABLEDS_DEATH: Form.DISABLED,
}


@dataclass(frozen=True)
class Payouts:
    survival: Survival
    rule: Indexation
    past: Past

    @property
    def compounding(self) -> Compounding:
        return Compounding(self.rule.simple)

    def wait(self, age: Array, new: Array | bool = True, frozen: Array | int = 0) -> Array:
        """The COLAs that a pension from this age goes without. Only a `new` one is delayed."""
        delay = np.maximum(self.rule.delay_years * new, frozen)
        return np.maximum((self.rule.from_age or 0) - 1 - age, delay)

    @cached_method
    def annuities(self, form: Form, interest: float, cola: float, share: float = 1) -> Array:
        """The annuity factor of a new claim, by (sex, cohort, age).

        It is the sum over n of the chance of a payment n years on, times its COLAs, over
        (1 + interest)ⁿ. Payments count at the start of years.
        """
        weights = self._weights(interest, cola, share, _USUAL, True)
        return self._annuities(self._terms(form), weights)

    def values(
        self, claims: Claims, hires: Hires, interest: float, cola: float, wanted: Array
    ) -> Array:
        """The same for each claim that is `wanted`, at its start. The others get 0."""
        survival, (_, cohorts, ages) = self.survival, self.survival.alive.shape
        age = survival.on_table(survival.initial_ages[hires.cohort][claims.group] + claims.start)
        cell = ((hires.sex * cohorts + hires.cohort) * ages)[claims.group] + age
        values, is_annuity = wanted.astype(float), wanted & (claims.form != np.int8(Form.ONCE))
        # Each form has a table for new claims, and one for those that are past any delay.
        table = 2 * claims.form + (claims.kind != np.int8(Kind.IN_PAYMENT))
        for terms, rows in claims.by_terms():
            chosen = np.flatnonzero(is_annuity[rows])
            chosen = chosen if isinstance(rows, slice) else rows[chosen]
            tables = table[chosen]
            for number in np.flatnonzero(np.bincount(tables)).tolist():
                own, pattern = chosen[tables == number], (Form(number // 2), terms, number % 2 == 1)
                values[own] = self._values(
                    *pattern, cell[own], claims.cola_share[own], interest, cola
                )
        return values

    def _values(
        self,
        form: Form,
        terms: Terms,
        new: bool,
        cell: Array,
        cola_share: Array,
        interest: float,
        cola: float,
    ) -> Array:
        """Of claims that differ only in their cell of (sex, cohort, age), and their COLAs."""
        shares, values = self._shares(cola_share), np.zeros(len(cell))
        if terms == _USUAL and new:
            for share, weights in shares:
                values += weights * self.annuities(form, interest, cola, share).ravel()[cell]
            return values
        ages = self.survival.alive.shape[-1]
        life, lives = numbered(cell // ages)
        pairs = [
            (alive.reshape(-1, ages)[lives], paid.reshape(-1, ages)[lives])
            for alive, paid in self._terms(form, terms.older)
        ]
        for share, weights in shares:
            by_age = self._weights(interest, cola, share, terms._replace(older=0), new)
            values += weights * self._annuities(pairs, by_age)[life, cell % ages]
        return values

    @staticmethod
    def _annuities(pairs: list[tuple[Array, Array]], weights: Array) -> Array:
        return np.sum([ratio(paid @ weights, alive, 0) for alive, paid in pairs], axis=0)

    def _weights(
        self, interest: float, cola: float, share: float, terms: Terms, new: bool
    ) -> Array:
        """By (age, age at the start): a payment's COLAs times its discount."""
        weights = self._unlimited_weights(interest, cola, share, terms.frozen, new)
        if not terms.skipped and not terms.until:
            return weights
        return weights * _is_paid(np.subtract.outer(*[np.arange(len(weights))] * 2), terms)

    @cached_method
    def _unlimited_weights(
        self, interest: float, cola: float, share: float, frozen: int, new: bool
    ) -> Array:
        ages = np.arange(self.survival.alive.shape[-1])
        since = ages[:, None] - ages
        colas = (since - self.wait(ages, new, frozen)).clip(0)
        growth = 1 + self._following(share)[colas] * (self.compounding.steady(cola, colas) - 1)
        return growth * (since >= 0) / (1 + interest) ** since.clip(0)

    def schedules(
        self, claims: Claims, units: Array, sex: Array, column: Array, columns: "Columns"
    ) -> tuple[Array, Array | None]:
        """The payments that follow the COLAs and any that do not, by (t, column), of so many
        `units` of each claim."""
        count, years = len(columns.start), np.arange(len(self.survival.initial_ages))[:, None]
        shares = self._shares(claims.cola_share)
        parts = np.zeros((len(shares), count, len(years)))
        for terms, rows in claims.by_terms():
            place, used = numbered(column[rows])
            cell = (claims.form[rows].astype(int) * 2 + sex[rows]) * len(used) + place
            by_share = [
                np.bincount(cell, units[rows] * own, len(Form) * 2 * len(used))
                for own in (1 if np.isscalar(w) else np.asarray(w)[rows] for _, w in shares)
            ]
            by_form = np.reshape(by_share, (len(shares), len(Form), 2, len(used)))
            own = slice(None) if len(used) == count else used
            parts[:, own] += self._paid(by_form, columns.where(used), terms)
        if len(shares) == 1 and (columns.first_cola <= columns.start.clip(0)).all():
            return parts[0].T, None
        colas, rising = years - columns.first_cola, np.zeros((len(years), count))
        for (share, _), paid in zip(shares, parts, strict=True):
            if share:
                rising += paid.T if share == 1 else paid.T * self._following(share)[colas.clip(0)]
        rising *= colas >= 0
        return rising, parts.sum(axis=0).T - rising

    def _paid(self, units: Array, columns: "Columns", terms: Terms) -> Array:
        """By (share, column, t), from units by (share, form, sex, column)."""
        survival, cohort, start = self.survival, columns.cohort, columns.start
        age, size = survival.on_table(survival.initial_ages[cohort] + start), len(survival.ages)
        present, first = np.unique(cohort, return_index=True)
        # By (cohort, t), each one's place in a flattened table by (cohort, age).
        cells = survival.on_table(survival.ages.T[present])
        cells += present[:, None] * survival.alive.shape[-1]
        curves = [np.zeros((0, len(present), size))]
        weights = [np.zeros((len(units), 0, len(cohort)))]
        for form in (form for form in Form if form != Form.ONCE and units[:, form].any()):
            for alive, paid in self._terms(form, terms.older):
                curves.append(paid.reshape(2, -1).take(cells, axis=1))
                weights.append(ratio(units[:, form], alive[:, cohort, age], 0))
        by_cohort = np.concatenate(curves)
        by_column = np.concatenate(weights, axis=1).transpose(0, 2, 1)
        payments = np.empty((len(units), len(cohort), size))
        for place, own in enumerate(map(slice, first, [*first[1:], None])):
            payments[:, own] = by_column[:, own] @ by_cohort[:, place]
        starts, of_column = np.unique(start, return_inverse=True)
        payments *= _is_paid(np.arange(size) - starts[:, None], terms)[of_column]
        once = np.flatnonzero(units[:, Form.ONCE].any(axis=(0, 1)))
        payments[:, once, start[once]] += units[:, Form.ONCE].sum(axis=1)[:, once]
        return payments

    def _terms(self, form: Form, older: int = 0) -> list[tuple[Array, Array]]:
        """Pairs by (sex, cohort, age). A payment is the sum of each second at its age, over the
        first at the claim's start. The beneficiary is so much `older` than a spouse."""
        survival = self.survival
        if form == Form.CERTAIN:
            always = np.ones_like(survival.alive)
            always[..., -1] = 0
            return [(always, always)]
        if form not in _MEMBER:
            return [(survival.alive_as(form), self.while_alive(survival.alive_as(form)))]
        member = survival.alive_as(_MEMBER[form])
        if form in (Form.AT_RETIREES_DEATH, Form.AT_DISABLEDS_DEATH):
            return [(member, -np.diff(member, append=0))]
        spouse = survival.beneficiaries[older] if older else survival.alive_as(Form.SPOUSE)
        return [
            (spouse, self.while_alive(spouse)),
            (member * spouse, -self.while_alive(member * spouse)),
        ]

    def while_alive(self, alive: Array) -> Array:
        """The part of a year's pension that is paid, from the chances of being alive by age."""
        if not self.past.mid_year:
            return alive
        paid = alive / 2  # the mean of the chances at the year's start and at its end
        paid[..., :-1] += alive[..., 1:] / 2
        return paid

    def _following(self, share: float) -> Array:
        """ψ by the number of COLAs."""
        rate, years = self.rule.assumed_rate(self.past.inflation), self._years
        full, own = (abs(self.compounding.steady(r, years) - 1) for r in (rate, share * rate))
        return ratio(own, full, share)

    @cached_property
    def _years(self) -> Array:
        return np.arange(max(self.survival.alive.shape))

    def _shares(self, cola_share: Array) -> list[tuple[float, Array | float]]:
        """A few shares of the COLAs, each with its weight in every claim."""
        if (cola_share == 1).all():
            return [(1, 1)]
        if self.rule.simple or not (cola_share % 1).any():
            return [(0, 1 - cola_share), (1, cola_share)]
        shares: list[tuple[float, Array | float]] = []
        for node in _CHEBYSHEV:
            weights = np.ones_like(cola_share)
            for other in _CHEBYSHEV[node != _CHEBYSHEV]:
                weights *= (cola_share - other) / (node - other)
            shares.append((node, weights))
        return shares


def _is_paid(since_start: Array, terms: Terms) -> Array:
    return (since_start >= terms.skipped) & (since_start < (terms.until or np.inf))


@dataclass(frozen=True)
class Columns(Rows):
    """Each is one birth cohort in one stream. They are in order of cohort."""

    cohort: Array
    start: Array
    first_cola: Array

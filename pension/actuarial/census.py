"""A real plan's members, class by class, as its tables or its census give them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from pension.actuarial.basis import Basis, MemberData, Past, ScaleFactors
from pension.actuarial.careers import Careers, Survival, TierMembers, TierName
from pension.actuarial.eligibility import Eligibility
from pension.actuarial.groups import MOST_GROUPS
from pension.actuarial.member_class import ClassMembers
from pension.actuarial.nonactives import older_than_a_spouse
from pension.actuarial.plan_mortality import PlanMortality
from pension.actuarial.roster import Roster, Standing
from pension.arrays import Array
from pension.errors import PensionError
from pension.plan.membership import LAST_WORKING_AGE, OLDEST_AGE, STYLISED_TOP_AGE, YOUNGEST_HIRE
from pension.plan.plan_tables import MORTALITY_TABLES, RATES_OF_ACTIVES

SHORT_CAREER = 10


@dataclass(frozen=True, eq=False)
class Census:
    basis: Basis
    classes: dict[str, ClassMembers]

    @classmethod
    def of(
        cls, basis: Basis, data: MemberData, years: int, factors: ScaleFactors, past: Past
    ) -> "Census":
        """With the hires of so many `years`."""
        rosters = {
            name: Roster.of(name, own, data, [t for c, t in past.colas if c == name])
            for name, own in basis.all_classes.items()
        }
        if empty := [name for name, roster in rosters.items() if not roster.age.size]:
            who = f"The class '{empty[0]}'" if basis.classes else "The plan"
            raise PensionError(f"{who} has no members. Add a table of people, or a census.")
        youngest = min(YOUNGEST_HIRE, *(int(roster.age.min()) for roster in rosters.values()))
        oldest = int(np.ceil(max(roster.age.max() for roster in rosters.values()) - 1e-9))
        has_rates = any(name in data.source for name in MORTALITY_TABLES)
        usual = OLDEST_AGE if has_rates else STYLISED_TOP_AGE
        top_age = max(past.top_age or usual, oldest, LAST_WORKING_AGE + 1)
        actives = sum(int((one.standing == Standing.ACTIVE).sum()) for one in rosters.values())

        classes = {}
        for name, own in basis.all_classes.items():
            tables, roster = data.tables_of(own), rosters[name]
            _check_rates(tables, roster, bool(basis.census))
            row, sex, _ = roster.by_sex(np.flatnonzero(np.isfinite(roster.beneficiary_age)))
            older = np.unique(older_than_a_spouse(roster, row, sex, own.membership)).tolist()
            mortality = PlanMortality(own, replace(data, source=tables))
            survival = mortality.survival(youngest, top_age, years, older)
            room = MOST_GROUPS / max(actives, 1)
            classes[name] = ClassMembers(
                name, own, tables, roster, survival, past, data.now, factors.pay, room
            )
        return cls(basis, classes)

    def with_pay_times(self, factor: float) -> "Census":
        """The same members, with all pay scaled."""
        classes = {n: replace(c, pay_level=c.pay_level * factor) for n, c in self.classes.items()}
        return self if factor == 1 else Census(self.basis, classes)

    @property
    def survival(self) -> Survival:
        """The first class's. All have the same cohorts and ages."""
        return next(iter(self.classes.values())).survival

    @property
    def now(self) -> float:
        return next(iter(self.classes.values())).now

    @property
    def payroll(self) -> float:
        """Of the coming year, if no one left and no limit held."""
        return sum(own.payroll for own in self.classes.values())

    @cached_property
    def tiers(self) -> dict[TierName, TierMembers]:
        """Today's members. A plan with classes has only the tiers that have or will have any."""
        return {
            name: members
            for own in self.classes.values()
            for name, members in own.tiers.items()
            if not self.basis.classes
            or members.careers.hires.heads.size
            or name.tier in own.hires_to_come
        }

    @property
    def future_careers(self) -> dict[TierName, Careers]:
        """Of those who are hired up to the horizon, in the tiers that take any."""
        return {n: one for own in self.classes.values() for n, one in own.future_careers.items()}

    @cached_property
    def pension_age(self) -> int:
        """The age from which most of the last hires get a full pension after a short career."""

        def last_hires(name: TierName) -> tuple[int, float]:
            hires = self.future_careers.get(name, self.tiers[name].careers).hires
            last = hires.entry_year.max(initial=-1)
            return last, hires.heads[hires.entry_year == last].sum()

        newest = self.tiers[max(self.tiers, key=last_hires)].rules
        return int(Eligibility(newest.benefits.leaving).deferred_age[SHORT_CAREER])

    def pension_on_leaving(self, name: TierName, age: int, year: int) -> tuple[Array, ...]:
        return self.classes[name.member_class].pension_on_leaving(name.tier, age, year)


def _check_rates(tables: xr.Dataset, roster: Roster, has_census: bool) -> None:
    absent = [name for name in RATES_OF_ACTIVES if name not in tables]
    has_actives = (roster.standing == Standing.ACTIVE).any()
    if not absent and not has_actives and not has_census:
        raise PensionError(
            f"{tables.attrs['file']}: it has the actives' rates, but no table named 'actives'. Add "
            "it, name its file under fund.tables.files, or give a fund.census."
        )
    if absent and has_actives:
        raise PensionError(
            f"{tables.attrs['file']}: it has no table named '{absent[0]}', which the actives need. "
            "Add it, or name its file under fund.tables.files."
        )

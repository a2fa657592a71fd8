"""Building a fund from its settings and its people, and scaling it to its reported figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import xarray as xr

from pension.actuarial.careers import Careers, Lives, follow_careers
from pension.actuarial.census import Census
from pension.actuarial.members import Members, members_from, project_members
from pension.actuarial.mortality import LifeTable
from pension.actuarial.promise import Past, Promise
from pension.config.fund import YOUNGEST_HIRE, Fund
from pension.errors import PensionError
from pension.plans.fund_setup import FundSetup, ScaleFactors
from pension.plans.maturity import fit_maturity

# A plan's own tables that miss by more than this factor have a slip of unit or of input.
MAX_FACTOR = 2.0


@dataclass(frozen=True)
class People:
    """What the data say about the members."""

    life_tables: Sequence[LifeTable]
    """For men, then women."""
    source: xr.Dataset
    """A plan's tables or, for a stylised fund, the population."""
    first_year: int


def set_up_fund(fund: Fund, people: People, years: int, baseline: Fund | None = None) -> FundSetup:
    """A fund with the factors that give the `baseline` its initial figures.

    The baseline also supplies the past. Otherwise a case with, say, a lower discount rate would
    keep the same liability by paying everyone less.
    """
    baseline = (baseline or fund).model_copy(update={"initial": fund.initial, "closure": None})
    assumed = baseline.assumptions
    past = Past(assumed.salary_growth, baseline.indexation.assumed_rate(assumed.inflation))
    build = partial(_build_fund, people=people, years=years, past=past)
    if fund.initial.pensions is not None:
        return build(fund, fit_maturity(baseline, build(baseline, ScaleFactors(entrants=(1,)))))
    return build(fund, _match_reported(baseline, build))


def _match_reported(fund: Fund, build: Callable[[Fund, ScaleFactors], FundSetup]) -> ScaleFactors:
    initial, raw = fund.initial, build(fund, ScaleFactors())
    if initial.payroll is None and not fund.tables:
        return ScaleFactors(pay=initial.liability / raw.initial_liability())
    payroll = raw.payroll[0].sum()
    pay = (initial.payroll or payroll) / payroll
    _check(fund, pay, "payroll", payroll)
    leavers = raw.scaled(workers=0, leavers=1).initial_liability()
    workers = pay * (raw.initial_liability() - leavers)
    leavers *= 1 if fund.tables else pay  # a stylised fund's pensions come from its pay
    if initial.normal_cost_rate is None:
        factor = initial.liability / (workers + leavers)
        _check(fund, factor, "liability", workers + leavers)
        return ScaleFactors(pay, workers_benefits=factor, leavers_benefits=factor)
    normal_cost_rate = raw.normal_cost[0].sum() / payroll
    factor = initial.normal_cost_rate / normal_cost_rate
    _check(fund, factor, "normal_cost_rate", normal_cost_rate)
    if (left := initial.liability - factor * workers) <= 0 or not leavers:
        raise PensionError(
            "fund.initial.normal_cost_rate leaves none of the liability to retirees, or there are "
            "none. Check it, or set it to null."
        )
    _check(fund, left / leavers, "liability", factor * workers + leavers)
    return ScaleFactors(pay, workers_benefits=factor, leavers_benefits=left / leavers)


def _check(fund: Fund, factor: float, key: str, ours: float) -> None:
    if fund.tables and not 1 / MAX_FACTOR <= factor <= MAX_FACTOR:
        raise PensionError(
            f"fund.initial.{key} is {getattr(fund.initial, key):g}, but {fund.tables.path} and the "
            f"plan's rules give {ours:.4g}, which is too far off to scale. Amounts are in billions "
            "in the study, and in dollars a year for one member in the tables. Check both."
        )


def _build_fund(
    fund: Fund, factors: ScaleFactors, *, people: People, years: int, past: Past
) -> FundSetup:
    membership, first_year, members = fund.membership, people.first_year, None
    youngest = YOUNGEST_HIRE - years if fund.tables else min(membership.entry_age - years, 0)
    lives = Lives.of(
        _life_tables(fund, people), youngest, membership.top_age, year=first_year, horizon=years
    )
    if fund.tables:
        census = Census(
            people.source,
            fund,
            lives,
            first_year,
            pay_level=factors.pay,
            past_growth=past.wage_growth,
        )
        careers = census.careers()
    else:
        members = (
            members_from(factors.entrants, lives, membership)
            if factors.entrants
            else project_members(people.source, lives, membership, fund.initial.members)
        )
        lives, careers = members.lives, _stylised(fund, members, first_year, factors.pay)
    promises = [
        Promise(lives=lives, careers=own, tier=tier, assumptions=fund.assumptions, past=past)
        for own, tier in zip(careers, fund.all_tiers.values(), strict=True)
    ]
    setup = FundSetup(fund, promises, members, factors)
    return setup.scaled(factors.workers_benefits, factors.leavers_benefits)


def _life_tables(fund: Fund, people: People) -> list[LifeTable]:
    membership, year, tables = fund.membership, people.first_year, list(people.life_tables)
    if "mortality" in people.source:
        given = people.source.mortality.dropna("age")
        tables = [
            table.rebased(given.age.values, rates, year)
            for table, rates in zip(tables, given.values, strict=True)
        ]
    multiplier, improvement = membership.mortality_multiplier, membership.mortality_improvement
    if multiplier == 1 and improvement is None:
        return tables
    return [table.adjusted(multiplier, improvement, year) for table in tables]


def _stylised(fund: Fund, members: Members, first_year: int, pay_level: float) -> list[Careers]:
    hires = members.hires(pay_level)
    tier_of = hires.tiers(fund, first_year)
    return [
        follow_careers(
            hires.where(tier_of == number), members.lives, members.decrements, tier.benefits
        )
        for number, tier in enumerate(fund.all_tiers.values())
    ]

"""A plan's tables, made from a few means, for a plan whose own tables are not at hand.

The rates are our own smooth curves. Their shapes follow what the valuations of Texas's teachers and
Florida's regular class print. Those of police and fire are our judgement, but their retirement
after a long career follows Florida's special risk class. None is fitted to a plan.

Actives are those whom these rates would leave from steady hiring, weighted by
exp(a x age at hire + b x service) so that they have the plan's mean age and service. Of all
distributions with those means, that one is nearest to the steady one. Retirees are found alike.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from pension.arrays import Array, variable
from pension.data.plan_tables.layout import AGES, PAYOUT_YEARS, SERVICE
from pension.data.tables.sexes import SEX_NAMES
from pension.plan.plan_reading import Reading, TableRead
from pension.plan.plan_tables import Tables, TypicalMembers


class Curves(NamedTuple):
    """The typical rates of one kind of job."""

    hired_at: dict[int, float]
    """Each age stands for those around it, and has their share of hires."""
    merit: tuple[float, float, float]
    """Pay rises beyond the general ones: `last + first x exp(-service / years)`, for
    (first, years, last)."""
    withdrawal: tuple[float, float, float]
    """The rate of leaving before retirement, by the same formula."""
    after_career: dict[int, float]
    """By years of service, the least rate at which members retire at any age from 50."""
    usual: int
    """The age at which the rate of retirement is halfway up, and half of retirees had retired."""
    last: int
    """The age at which all who are left retire. Many police and fire plans require it by 65."""
    deferred: float
    """Deferred pensions over those in payment. 0.07 makes inactives' liability an eighteenth of
    retirees', as in Florida's regular class. Few police officers leave."""


_CURVES = {
    "general": Curves(
        hired_at={24: 0.4, 34: 0.35, 48: 0.25},
        merit=(0.045, 7, 0.002),
        withdrawal=(0.16, 4, 0.02),
        after_career={30: 0.15},
        usual=63,
        last=75,
        deferred=0.07,
    ),
    "teachers": Curves(
        hired_at={24: 0.5, 33: 0.3, 46: 0.2},
        merit=(0.05, 7, 0.002),
        withdrawal=(0.13, 4, 0.015),
        after_career={30: 0.15},
        usual=62,
        last=74,
        deferred=0.07,
    ),
    "safety": Curves(
        hired_at={23: 0.45, 29: 0.4, 38: 0.15},
        merit=(0.08, 5, 0.003),
        withdrawal=(0.05, 3, 0.008),
        # With 25 years, 15% to 48% of Florida's retire or enter its DROP at each age from 50 to 55.
        after_career={20: 0.15, 25: 0.3},
        usual=57,
        last=65,
        deferred=0.015,
    ),
}
# Members can retire from this age, once they have so many years of service.
_EARLIEST, _VESTING = 55, 5
# The lowest and highest rates of retirement by age.
_LOW, _HIGH = 0.03, 0.25
# Older retirees left on lower pay: pensions fall by this with each year past the usual age.
_PENSION_FALL = 0.015
# The age at which half of all pensions go to beneficiaries. That gives them about a tenth in all.
_HALF_WIDOWED = 92


def typical_tables(settings: Tables) -> xr.Dataset:
    """Laid out as `read_plan_tables` gives a plan's own."""
    plan = settings.typical
    assert plan is not None
    curves = _CURVES[plan.job]
    rates = _rates(curves)
    variables = {"salary_scale": variable("sex age service", rates.pop("merit"), "1/year", "merit")}
    for name, grid in rates.items():
        variables[name] = variable("tier sex age service", grid[None], "1/year", name)
    for name, (amount, heads, dollars) in _people(plan, curves).items():
        dims = {"actives": "age service", "balances": "payout_years"}.get(name, "age")
        mean = np.where(heads > 0, dollars, 0.0)
        variables[name] = variable(dims, heads, "1", f"number of {name}")
        variables[amount] = variable(dims, mean, "USD", "their mean amount")
        variables[f"{name}_female_share"] = variable(dims, mean * np.nan, "1", "share of women")
    coords = {"tier": [""], "sex": list(SEX_NAMES), "age": AGES, "service": SERVICE}
    names = (
        "actives",
        "retirees",
        "survivors",
        "deferred",
        "salary_scale",
        "withdrawal",
        "retirement",
    )
    made = dict.fromkeys(names, TableRead(files=["None: it is typical"], lines=0, tiers=[]))
    attrs = {
        "file": settings.name,
        "invented": 0,
        "tables": ", ".join(names).replace("_", " "),
        "reading": Reading(tables=made, unread=[], doubts=[], layouts=[]).model_dump_json(),
    }
    return xr.Dataset(variables, coords | {"payout_years": PAYOUT_YEARS}, attrs)


def _rates(curves: Curves) -> dict[str, Array]:
    """By (sex, age, service)."""
    age = AGES[:, None]

    def falling(first: float, years: float, last: float) -> Array:
        return last + first * np.exp(-SERVICE / years)

    by_age = _LOW + (_HIGH - _LOW) * _rising(age - curves.usual, 2)
    retirement = by_age * ((age >= _EARLIEST) & (SERVICE >= _VESTING))
    for service, least in curves.after_career.items():
        retirement = np.where((age >= 50) & (service <= SERVICE), by_age.clip(least), retirement)
    rates = {
        "merit": falling(*curves.merit),
        "withdrawal": falling(*curves.withdrawal),
        "retirement": np.where(age >= curves.last, 1, retirement),
        "refunds": falling(0.5, 15, 0),  # the share of vested leavers who take their money
        "disability": np.zeros(1),
    }
    shape = (len(SEX_NAMES), len(AGES), len(SERVICE))
    return {name: np.broadcast_to(rate, shape).copy() for name, rate in rates.items()}


def _people(plan: TypicalMembers, curves: Curves) -> dict[str, tuple[str, Array, Array]]:
    """By table: the name of its amounts, its heads, and one member's amount."""
    actives = _actives(plan, curves)
    pay = np.cumprod(1 + _rates(curves)["merit"][0, 0])
    pay = pay * plan.pay / (actives.sum(axis=0) @ pay)

    alive = np.exp(-np.exp((AGES - 89) / 9)) * ((AGES >= 45) & (AGES <= 100))  # Gompertz's law
    retired = _rising(AGES - curves.usual, 3) * alive
    retirees = _tilted(retired, AGES[None], [plan.retiree_age])
    pension = (1 - _PENSION_FALL) ** (AGES - curves.usual).clip(0)
    pension = pension * plan.pension / (retirees @ pension)

    # Beneficiaries are those of the oldest ages above all, and leave no spouse of their own.
    widowed = _rising(AGES - _HALF_WIDOWED, 9)
    waiting = (np.arange(len(AGES)) % 2 == 0) & (AGES >= 36) & (curves.usual > AGES)
    deferred = curves.deferred * plan.retirees * waiting / waiting.sum()
    # The valuation pays refunds to those who leave from now on. These are last year's leavers'.
    refunded = (PAYOUT_YEARS == 1) * plan.refunds * plan.retirees
    nobody = np.zeros(len(AGES))
    return {
        "actives": ("pay", plan.actives * actives, pay),
        "retirees": ("retirees_benefit", plan.retirees * retirees * (1 - widowed), pension),
        "deferred": ("deferred_benefit", deferred, np.array(plan.pension)),
        "disabled": ("disabled_benefit", nobody, nobody),
        "survivors": ("survivors_benefit", plan.retirees * retirees * widowed, pension),
        "balances": ("balance", refunded, np.array(plan.pension)),
    }


def _actives(plan: TypicalMembers, curves: Curves) -> Array:
    """Their shares by (age, service)."""
    rates = _rates(curves)
    retiring = rates["retirement"][0]
    stays = 1 - np.where(retiring > 0, retiring, rates["withdrawal"][0])
    steady = np.zeros_like(stays)
    for hired, share in curves.hired_at.items():
        years = np.arange(curves.last - hired)
        staying = stays[hired + years, years]
        steady[hired + years, years] = share * np.cumprod(staying) / staying
    steady[:, 0] /= 2  # service is to the nearest year
    age, service = np.indices(steady.shape).reshape(2, -1)
    youngest, *_, oldest = curves.hired_at
    at_hire = float(np.clip(plan.age - plan.service, youngest + 1, oldest - 1))
    shares = _tilted(steady.ravel(), np.array([age - service, service]), [at_hire, plan.service])
    return shares.reshape(steady.shape)


def _rising(years: Array, width: float) -> Array:
    """The logistic curve, from 0 to 1."""
    return 1 / (1 + np.exp(-years / width))


def _tilted(prior: Array, features: Array, means: list[float]) -> Array:
    """Shares in proportion to prior x exp(tilt @ features), with which those have these means."""
    gaps, tilt = (features - np.array(means)[:, None]) * (prior > 0), np.zeros(len(means))
    for _ in range(100):  # Newton's method, in short steps
        shares = prior * np.exp(tilt @ gaps)
        shares /= shares.sum()
        if abs(miss := gaps @ shares).max() < 1e-9:
            break
        tilt -= np.linalg.solve((gaps * shares) @ gaps.T, miss).clip(-0.05, 0.05)
    return shares

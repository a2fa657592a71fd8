"""Settings of a real plan's death rates."""

import re
from collections.abc import Container, Hashable
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pension.config.base import CalendarYear, Conflict, Settings
from pension.errors import PensionError
from pension.plan.plan_tables import MORTALITY_TABLES, STATUSES

# The Society of Actuaries' names. `.H` is by head count; (A) and (B) are above and below the
# median income.
TABLE_NAMES = (
    *(
        f"Pub{job}{weights}-2010{income}"
        for job in "TSG"
        for weights in ("", ".H")
        for income in ("", "(A)", "(B)")
    ),
    *(f"RP-2014{collar}" for collar in ("", " White Collar", " Blue Collar")),
    *(f"RP-2014{collar} adjusted to 2006" for collar in ("", " White Collar", " Blue Collar")),
    "RP-2000",
    "RP-2000 Combined Healthy",
)
# An ultimate scale has the long-term rates in every year.
SCALE_NAMES = (
    *(f"MP-{year}{part}" for part in ("", " ultimate") for year in range(2014, 2021)),
    "AA",
    "BB",
)

_TO_2006 = "For rates of 2006, name the table 'RP-2014 adjusted to 2006'"

Number = TypeVar("Number")
Sex = Literal["male", "female"]


def _one_of(names: tuple[str, ...], own_table: str) -> AfterValidator:
    def known(name: str) -> str:
        by_letters = {"".join(filter(str.isalnum, one)).lower(): one for one in names}
        if found := by_letters.get("".join(filter(str.isalnum, name)).lower()):
            return found
        raise ValueError(
            f"'{name}' is not among those that come with the program. Give its rates as the table "
            f"{own_table}, or choose from: {', '.join(names)}"
        )

    return AfterValidator(known)


def _by_sex_or_both(number: Any) -> BeforeValidator:
    """For a mapping by sex, in whose place one such number will do for both."""

    def for_each(value: Any) -> Any:
        return value if isinstance(value, dict) else {"male": value, "female": value}

    return BeforeValidator(for_each, json_schema_input_type=number | dict[Sex, number])


def by_sex(values: dict[Sex, Number], otherwise: Number) -> list[Number]:
    """The values for men and for women, in that order."""
    return [values.get("male", otherwise), values.get("female", otherwise)]


TableName = Annotated[
    str, _one_of(TABLE_NAMES, "mortality_retired or the like"), Field(examples=list(TABLE_NAMES))
]
ScaleName = Annotated[str, _one_of(SCALE_NAMES, "improvement"), Field(examples=list(SCALE_NAMES))]
_Years = Annotated[int, Field(ge=-15, le=15)]
_Factor = Annotated[float, Field(ge=0.2, le=5)]
_DeathRate = Annotated[float, Field(ge=0, le=0.2)]


class Status(Settings):
    """The death rates of members of one status, such as healthy retirees."""

    table: TableName | None = None
    """The standard table for this status. The default is `mortality.table`."""
    male_table: TableName | None = None
    """The standard table for men of this status, if it differs from that for women."""
    improved: bool = True
    """Whether mortality improvement applies to this status. If not, the rates of the base year hold
    in all years."""
    base_year: CalendarYear | None = None
    """The calendar year to which these death rates refer. The default is a standard table's own
    year, or else `mortality.base_year`."""
    set_forward: Annotated[dict[Sex, _Years], _by_sex_or_both(_Years)] = {}
    """The years that are added to each age before its rate is looked up, so that a set-back is
    negative. Give one number, or one for each sex, as in `{male: 2, female: 0}`."""
    multiplier: Annotated[dict[Sex, _Factor], _by_sex_or_both(_Factor)] = {}
    """A factor on the death rates: 1.1 for 110% of the table. Give one number, or one for each
    sex."""
    minimum: Annotated[dict[Sex, _DeathRate], _by_sex_or_both(_DeathRate)] = {}
    """The lowest yearly death rate at any age. Give one number, or one for each sex."""


class Mortality(Settings):
    table: TableName | None = None
    """The name of a standard mortality table, such as `PubT-2010` for teachers, `PubG-2010` for
    general employees or `PubS-2010` for public safety. Each has rates for every status. Death rates
    among the plan's own tables take precedence."""
    improvement: ScaleName | None = None
    """The name of a mortality improvement scale, such as `MP-2020`. The plan's own table
    `improvement` takes precedence. Without either, death rates fall by
    `membership.mortality_improvement`, or else as the US population's do."""
    base_year: CalendarYear | None = None
    """The calendar year to which the plan's own death rates refer. The default is the valuation
    year."""
    deferred_as: Literal["active", "retired"] = "active"
    """Whether inactives have the death rates of actives or of retirees until their deferred
    pensions start."""
    active: Status = Status()
    """The table and adjustments for actives. `retired`, `disabled` and `survivor` take the same
    keys."""
    retired: Status = Status()
    """The table and adjustments for healthy retirees."""
    disabled: Status = Status()
    """The table and adjustments for disabled retirees."""
    survivor: Status = Status()
    """The table and adjustments for spouses and other survivors."""

    @model_validator(mode="after")
    def _rates_keep_their_year(self) -> Self:
        for status in STATUSES:
            own: Status = getattr(self, status)
            if own.base_year == 2006 and re.fullmatch(
                r"RP-2014[ A-Za-z]*", own.table or self.table or ""
            ):
                raise Conflict(f"{status}.base_year", f"it would relabel 2014's rates. {_TO_2006}")
        return self

    def check_base_year(self, tables: Container[Hashable]) -> None:
        """Refuse a `base_year` if the plan's `tables` have no death rates for it to date."""
        if self.base_year and not any(name in tables for name in MORTALITY_TABLES):
            advice = f" {_TO_2006}." if self.base_year == 2006 else ""
            raise PensionError(
                "fund.mortality.base_year has no effect: it dates the plan's own death rates, and "
                f"a standard table has its own year. Remove it.{advice}"
            )

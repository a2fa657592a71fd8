"""One sheet's members as a table, with what is doubtful about them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from pension.arrays import Array
from pension.data.census.cells import CensusCells
from pension.data.census.words import (
    AMOUNTS,
    DECEASED,
    ENDED,
    FORM_WORDS,
    INACTIVE,
    PERIOD_NOUNS,
    STATUS_WORDS,
    PaymentForm,
    form_named,
    status_named,
    units_of,
    words_of,
)
from pension.data.tables.sexes import female_share_in
from pension.errors import PensionError, file_error
from pension.plan.census import in_years
from pension.plan.membership import OLDEST_AGE, YOUNGEST_MEMBER

IN_PAYMENT = ("retirees", "disabled", "survivors", "drop")

_OLDEST_ACTIVE, _HIGHEST_COLA = 100, 0.1
# A day or two from an anniversary is that anniversary: hired on 1 July, valued on 30 June.
_NEAR = 0.006
# Gaps are filled in for up to this share of a status, or for this many rows.
_MOST_FILLED, _FEW = 0.1, 3
# Amounts further than this factor from the median are listed.
_FAR = {"pay": 12, "benefit": 25}
# A mean below this is likelier to be a month's.
_LOW_MEAN = {"pay": 12_000, "benefit": 4000}


@dataclass
class SheetRows:
    """Makes members of one sheet's cells. Call `table` once: it also fills in `doubts` and
    `layouts`."""

    cells: CensusCells
    doubts: list[tuple[Array, str, str]] = field(default_factory=list)
    """The rows, what is doubtful about them, and what is done with them."""
    layouts: list[str] = field(default_factory=list)

    def table(self) -> pd.DataFrame:
        """The columns of `plan.member_rows`, and the `line`. Rows that are left out are `ended`."""
        hired = self.cells.times("hire_date", 1)
        service = self._service(hired)
        pay, benefit, balance = map(self._amounts, AMOUNTS)
        status = self._with_what_is_owed(service, pay, benefit, balance)
        is_active, is_paid = status == "active", np.isin(status, IN_PAYMENT)

        age = self._ages(status, service)
        service = self._filled("service", service, is_active, status, by=np.floor(age / 5))
        longest = (age - YOUNGEST_MEMBER).clip(0)
        too_long = is_active & (service > longest + 1)
        self._doubt(too_long, f"service that began before age {YOUNGEST_MEMBER}", "cut to that")
        pay = self._filled("pay", np.where(pay > 0, pay, np.nan), is_active, status)
        no_formula = (status == "deferred") & np.isnan(pay + service) & np.isnan(balance)
        benefit = self._filled("benefit", benefit, is_paid | no_formula, status)
        self._doubt(is_paid & (benefit == 0), "a pension of 0", "valued at nothing")
        self._check_level("pay", pay, is_active)
        self._check_level("benefit", benefit, is_paid)
        no_balance = (status == "balance") & np.isnan(balance) & np.isnan(pay + service)
        self._doubt(no_balance, "an inactive with no benefit and no balance", "valued at nothing")

        other = self._since("beneficiary_birth_date")
        columns = {
            "id": self.ids,
            "line": self.cells.sheet.lines,
            "status": status,
            "class": self._labels("class"),
            "tier": self._labels("tier"),
            "female": self._women(status != ENDED),
            "age": age,
            "service": np.where(is_active, np.minimum(service, longest), service),
            "hired": hired,
            "pay": np.where(self._status == "balance", np.nan, pay),  # so that no pension is owed
            "benefit": np.where(is_active | (status == "balance"), np.nan, benefit),
            "balance": balance,
            "since_start": self._since_start(is_paid),
            "beneficiary_age": np.where(
                (other >= 0) & (other <= OLDEST_AGE) & is_paid, other, np.nan
            ),
            "cola": self._colas(is_paid | (status == "deferred")),
        }
        return pd.DataFrame(columns | self._forms(is_paid, columns))

    @cached_property
    def ids(self) -> Array:
        sheet = self.cells.sheet
        if self.cells.has("id"):
            ids = np.array(sheet.columns["id"].distinct, object)[sheet.columns["id"].places]
            self._doubt((ids == "") & (self._status != ENDED), "no id", "named by its line")
        else:
            ids = np.full(len(sheet.lines), "", object)
            self.layouts.append("it has no ids, so members are named by their lines.")
        unnamed = np.flatnonzero(ids == "")
        ids[unnamed] = [f"{sheet.name}:{line}" for line in sheet.lines[unnamed].tolist()]
        return ids

    @cached_property
    def has_died(self) -> Array:
        meanings, places = self.cells.coded("status", status_named, STATUS_WORDS)
        is_listed = np.array([one == DECEASED for one in meanings])[places]
        is_listed |= not self.cells.has("status") and self._status_of_sheet == DECEASED
        return is_listed | (self.cells.times("death_date") <= self._now)

    @property
    def _status_of_sheet(self) -> str | None:
        """The status that the name of the sheet or file gives, as `Retirees 2024` does."""
        name = " ".join(word for word in words_of(self.cells.sheet.name) if word.isalpha())
        is_short = len(name) <= 2  # a letter or two is a code only in a column of statuses
        return None if is_short else status_named(name)

    @cached_property
    def _status(self) -> Array:
        """Each row's status as the file states it. Rows that are left out are `ended`."""
        cells = self.cells
        meanings, places = cells.coded("status", status_named, STATUS_WORDS)
        status = np.array([one or "" for one in meanings], "U9")[places]
        has_pay, has_benefit = cells.is_filled("pay"), cells.is_filled("benefit")
        if not cells.has("status"):
            named = self._status_of_sheet
            if not named and (cells.has("benefit") or not cells.has("pay")):
                raise self._error(
                    "no column gives the members' status. Add one, or give it under "
                    "fund.census.files, as in fill: {status: retired}."
                )
            status[:] = named or "active"
            self.layouts.append(f"it has no statuses, so all its rows are taken as {status[0]}.")
        # Totals and notes have no age and no dates, and lack a status or an id.
        is_dated = np.isfinite(cells.times("hire_date")) | np.isfinite(cells.times("start_date"))
        no_age = ~cells.is_filled("birth_date") & ~cells.is_filled("age")
        says_total = self._id_is(lambda cell: "total" in cell.lower())
        has_id = self._id_is(lambda cell: bool(cell) and " " not in cell) & ~says_total
        is_remark = no_age & ~is_dated & ((status == "") | ~has_id)
        everyone = np.ones(len(status), bool)
        may_be_member = is_remark & (status != "") & (has_pay | has_benefit) & ~says_total
        self._refuse_many("birth date", may_be_member, everyone)
        self._doubt(is_remark, "no member: a total or a note", "left out")
        unstated = (status == "") & ~is_remark
        self._refuse_many("status", unstated, everyone)
        self._doubt(unstated, "no status", "retired if it has a benefit, active if it has pay")
        status[unstated] = np.select([has_benefit, has_pay], ["retirees", "active"], INACTIVE)[
            unstated
        ]
        has_ended = (status == ENDED) | self.has_died
        self._doubt(has_ended & ~is_remark, "dead, or paid out", "left out")
        status[has_ended | is_remark] = ENDED
        return status

    def _id_is(self, test: Callable[[str], bool]) -> Array:
        """By row, whether its id passes the test. None does in a sheet without ids."""
        if (ids := self.cells.sheet.columns.get("id")) is None:
            return np.zeros(len(self.cells.sheet.lines), bool)
        return np.array([test(cell) for cell in ids.distinct])[ids.places]

    def _with_what_is_owed(
        self, service: Array, pay: Array, benefit: Array, balance: Array
    ) -> Array:
        """An inactive without a pension has a `balance`. The valuation knows which are vested."""
        status = self._status.copy()
        is_open = status == INACTIVE
        status[is_open] = np.where(benefit[is_open] > 0, "deferred", "balance")
        only_balance = (
            (status == "deferred") & ~(benefit > 0) & np.isnan(pay + service) & (balance > 0)
        )
        self._doubt(only_balance, "a vested inactive with only a balance", "valued by that")
        status[only_balance] = "balance"
        return status

    @property
    def _now(self) -> float:
        return in_years(self.cells.today)

    def _since(self, name: str, latest: float = 0) -> Array:
        return _on_anniversary(self._now - self.cells.times(name, latest))

    def _ages(self, status: Array, service: Array) -> Array:
        age = self._since("birth_date")
        may_be_young = status == "survivors"
        if self.cells.has("birth_date"):  # of a member, '15 is 1915
            age = np.where(
                (age < YOUNGEST_MEMBER) & ~may_be_young, self._since("birth_date", -14), age
            )
        age = np.where(np.isnan(age), self.cells.figures("age"), age)
        oldest = np.where(status == "active", _OLDEST_ACTIVE, OLDEST_AGE)
        age[(age < YOUNGEST_MEMBER * ~may_be_young) | (age > oldest)] = np.nan
        by_service = np.where(status == "active", np.nan_to_num(service, nan=-1) // 5, 0)
        return self._filled("birth date", age, status != ENDED, status, by=by_service)

    def _service(self, hired: Array) -> Array:
        """Years of service as stated; or else, for an active, the time since hire."""
        stated, is_active = self.cells.figures("service"), self._status == "active"
        since = _on_anniversary(self._now - hired)
        self._doubt(
            is_active & (since < 0), "hired after the valuation date", "valued as a new hire"
        )
        stated[(stated < 0) | (stated > OLDEST_AGE)] = np.nan
        return np.where(np.isnan(stated) & is_active, since.clip(0), stated)

    def _amounts(self, name: str) -> Array:
        """A column in dollars, for a year if it is pay or a benefit. Negative amounts become
        NaN."""
        amounts = self.cells.figures(name)
        if (size := units_of(self._heading(name))[0]) != 1:
            self.layouts.append(f"its {name} is multiplied by {size:,.0f}, as its heading says.")
            amounts *= size
        if name == "balance":
            unread = self.cells.is_filled(name) & ~(amounts >= 0) & (self._status != ENDED)
            self._doubt(unread, "a balance that is negative or no number", "taken as not known")
        elif (periods := self._periods(name) or 1) != 1:
            self.layouts.append(f"its {name} is multiplied by {periods}, to give a year's.")
            amounts *= periods
        return np.where(amounts >= 0, amounts, np.nan)

    def _periods(self, name: str) -> int | None:
        """How many of the column's period a year has, if the study or the heading states one."""
        per = {str(column): noun for column, noun in self.cells.sheet.settings.per.items()}
        if name in per:
            return PERIOD_NOUNS[per[name]]
        if len(periods := units_of(self._heading(name))[1]) > 1:
            raise self._error(
                f"the heading '{self._heading(name)}' names two periods. Say which its amounts are "
                f"for under fund.census.files, as in per: {{{name}: month}}."
            )
        return next(iter(periods), None)

    def _heading(self, name: str) -> str:
        return self.cells.sheet.columns[name].heading if self.cells.has(name) else ""

    def _check_level(self, name: str, amounts: Array, rows: Array) -> None:
        if not (own := amounts[rows & (amounts > 0)]).size:
            return
        if own.size > _FEW and own.mean() < _LOW_MEAN[name] and not self._periods(name):
            raise self._error(
                f"the mean {name} is under {_LOW_MEAN[name]:,} dollars, so it may be a month's. "
                "Put 'monthly' or 'annual' in its heading, or say which under fund.census.files, "
                f"as in per: {{{name}: month}}."
            )
        median, far = np.median(own), _FAR[name]
        is_far = (amounts > far * median) | ((amounts < median / far) & (name == "pay"))
        self._doubt(rows & is_far, f"{name} far from the others'", "valued as it is")

    def _since_start(self, is_paid: Array) -> Array:
        since = np.where(is_paid, self._since("start_date", 1), self._since("start_date", 60))
        unread = self.cells.is_filled("start_date") & ~(np.abs(since) < 100)
        self._doubt(unread & is_paid, "a start date that cannot be right", "taken as not known")
        self._doubt(
            is_paid & (since < -0.1) & ~unread, "a pension that is yet to start", "paid from now"
        )
        return np.where(unread, np.nan, since)

    def _women(self, valued: Array) -> Array:
        meanings, places = self.cells.coded("sex", female_share_in, "male and female")
        women = np.array([np.nan if one is None else one for one in meanings], float)[places]
        if self.cells.has("sex"):
            self._doubt(valued & np.isnan(women), "no sex", "valued by membership.female_share")
        return women

    def _labels(self, name: str) -> Array:
        meanings, places = self.cells.coded("class" if name == "class" else "tier", str, "")
        return np.array([one or "" for one in meanings], object)[places]

    def _colas(self, has_pension: Array) -> Array:
        if "flag" in words_of(self._heading("cola")):  # 1 is a yes, and not 1%
            flags = self.cells.figures("cola")
            colas, is_yes = np.where(flags == 0, 0, np.nan), flags == 1
        else:
            colas = self._fractions("cola", above=2 * _HIGHEST_COLA)
            is_yes = np.zeros(len(colas), bool)
        if column := self.cells.sheet.columns.get("cola"):
            words = np.array([cell.lower() for cell in column.distinct])[column.places]
            colas[np.isin(words, ["n", "no", "none"])] = 0
            stated = self.cells.is_filled("cola") & ~is_yes & ~np.isin(words, ["y", "yes"])
            wrong = stated & ~((colas >= 0) & (colas <= _HIGHEST_COLA + 1e-12))
            self._doubt(
                wrong & has_pension, "a COLA that is no rate from 0 to 10%", "given the tier's"
            )
            colas[wrong] = np.nan
        return np.where(has_pension, colas, np.nan)

    def _fractions(self, name: str, above: float) -> Array:
        """A column as fractions. It is in percent if most figures that are not 0 lie `above`
        this."""
        figures = self.cells.figures(name)
        if 2 * (figures > above).sum() > (figures > 0).sum():
            self.layouts.append(f"its {name.replace('_', ' ')} is in percent.")
            return figures / 100
        return figures

    def _forms(self, is_paid: Array, columns: dict[str, Array]) -> dict[str, Array]:
        meanings, places = self.cells.coded("form", form_named, FORM_WORDS)
        share, years, for_life = np.array([one or PaymentForm() for one in meanings], float)[
            places
        ].T
        stated = self._fractions("survivor_share", 1), self.cells.figures("certain_years")
        for name, figures, own, most in (
            ("survivor_share", share, stated[0], 1),
            ("certain_years", years, stated[1], 50),
        ):
            figures[:] = np.where(np.isnan(own), figures, own)
            if (wrong := is_paid & ((figures < 0) | (figures > most))).any():
                problem = (
                    f"the form of payment needs a {name} from 0 to {most}. Give it in a column "
                    "of that name, or spell the form out under fund.census.codes.form."
                )
                raise self._error(problem, wrong)
        if self.cells.has("form"):
            unknown = is_paid & np.isnan(share) & (self._status != "survivors")
            self._doubt(
                unknown, "no form of payment", "valued by membership.retirees_survivor_share"
            )
        if self.cells.has("beneficiary_birth_date"):
            unknown = is_paid & (share > 0) & np.isnan(columns["beneficiary_age"])
            unknown &= self._status != "survivors"
            self._doubt(
                unknown, "a joint form with no beneficiary's birth date", "given a spouse's age"
            )
        undated = is_paid & (years > 0) & np.isnan(columns["since_start"])
        self._doubt(undated, "years certain with no start date", "taken to start at the usual age")
        figures = {"survivor_share": share, "certain_years": years, "for_life": for_life}
        return {name: np.where(is_paid, own, np.nan) for name, own in figures.items()}

    def _filled(
        self, name: str, values: Array, needed: Array, status: Array, by: Array | None = None
    ) -> Array:
        """The values with each gap given the mean of its status, or of its band `by` within
        that."""
        if not (gaps := needed & np.isnan(values)).any():
            return values
        values = values.copy()
        for one in np.unique(status[gaps]):
            rows = status == one
            self._refuse_many(name, gaps & rows, rows, values)
            own = pd.Series(values[rows])
            alike = own.groupby(by[rows]).transform("mean") if by is not None else own
            values[rows & gaps] = own.fillna(alike).fillna(own.mean())[gaps[rows]]
        self._doubt(
            gaps, f"no {name}, or one that cannot be right", "given the mean of like members"
        )
        return values

    def _refuse_many(
        self, name: str, gaps: Array, rows: Array, values: Array | None = None
    ) -> None:
        none_known = values is not None and np.isnan(values[rows]).all()
        if gaps.sum() > max(_MOST_FILLED * rows.sum(), _FEW) or none_known:
            problem = (
                f"this row and {gaps.sum() - 1:,} more of {rows.sum():,} like it have no {name}, "
                "or one that cannot be right. That is too many to fill in. Correct them, or name "
                "the right column under fund.census.files."
            )
            raise self._error(problem, gaps)

    def _doubt(self, rows: Array, problem: str, treatment: str) -> None:
        if rows.any():
            self.doubts.append((np.flatnonzero(rows), problem, treatment))

    def _error(self, problem: str, rows: Array | None = None) -> PensionError:
        sheet = self.cells.sheet
        line = sheet.header_line if rows is None else int(sheet.lines[rows.argmax()])
        return file_error(sheet.place, line, problem)


def _on_anniversary(years: Array) -> Array:
    return np.where(np.abs(years - np.rint(years)) < _NEAR, np.rint(years), years)

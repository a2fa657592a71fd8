"""The headings that valuation reports use, and which of our columns each one means.

A heading is understood only if all its words are: `Entry age` is no age of actives.
"""

import re
from collections.abc import Sequence, Set

from pension.data.plan_tables.layout import COLUMNS, amount_of
from pension.data.plan_tables.table import Column
from pension.data.tables.bands import MIDPOINT
from pension.data.tables.numbers import FOOTNOTE_MARK
from pension.data.tables.sexes import SEX_NAMES, SEXES, sex_in
from pension.data.tables.table import FOOTNOTE, normal_name
from pension.data.tables.units import wording
from pension.plan.plan_tables import MEMBER_TABLES


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


MEAN = _words("average avg ave mean")
STATISTICS = MEAN | _words("median minimum maximum")
MERIT = _words("merit longevity promotion promotional seniority step")
FROM, TO = _words("from min minimum low lower start"), _words("to max maximum high upper end")
AGE, SERVICE = _words("age ages"), _words("service svc yos duration tenure employment")
AT_ENTRY = _words("entry hire")
_OF_AXIS = _words("years yrs group band range bracket") | MEAN | MIDPOINT | FROM | TO
_OF_AGE = _words("attained nearest last birthday current sample member") | _OF_AXIS
_OF_SERVICE = _words("credited combined completed credit creditable total length") | _OF_AXIS
PEOPLE = _words(
    "count counts number no num n headcount heads members lives participants employees actives "
    "retirees annuitants recipients pensioners people persons survivors beneficiaries "
    "entrants hires"
)
_OF_PEOPLE = _words(
    "total totals active retired head new member employee retiree vested disabled service"
)
_SHARE = _words("share proportion distribution weight")
AMOUNTS = {
    "pay": _words("pay salary salaries compensation earnings wage wages payroll"),
    "benefit": _words("benefit benefits pension pensions annuity annuities allowance allowances"),
    "balance": _words("balance balances account accounts"),
}
_OF_AMOUNT = MEAN | _words(
    "total totals amount amounts member covered pensionable valuation base reported current "
    "starting retirement accrued deferred payment payments accumulated contribution"
)
_SUMS = _words(
    "total totals payroll salaries benefits pensions annuities allowances balances accounts"
)
_RATE = _words("rate rates probability probabilities q qx unisex")
_WITHDRAWAL = _words("withdrawal termination turnover separation terminating")
_SUBJECTS = {
    "salary_scale": MERIT | _words("salary pay increase increases rise raise scale total and"),
    "withdrawal": _WITHDRAWAL | {"select"},
    "withdrawal_ultimate": _WITHDRAWAL | {"ultimate"},
    "retirement": _words("retirement retiring normal unreduced service"),
    "early_retirement": _words("retirement retiring early reduced"),
    "first_year_retirement": _words("retirement retiring first year eligible eligibility"),
    "early_factors": _words("factor factors early retirement payable"),
    "disability": _words("disability disablement incidence"),
    "duty_disability": _words("disability disablement incidence duty line of accidental"),
    "drop_entry": _words("drop entry"),
    "drop_retirement": _words("retirement retiring immediate"),
    "refunds": _words("refund refunds electing"),
    "improvement": _words("improvement mortality scale"),
}
_DEATH = _words("mortality death deaths")


def column_of(heading: str, table: str) -> Column:
    """What a heading means in the table of that name. Its `name` is "" if it is not understood."""
    words, size, periods = wording(heading)
    if (name := normal_name(heading)) in COLUMNS[table]:
        return Column(heading, name, words=words)
    sex, is_unisex = sex_in(words), table not in MEMBER_TABLES and {*SEX_NAMES} <= words
    words -= set(SEXES) if sex or is_unisex else set()
    if table in MEMBER_TABLES:
        name = _member_column(words, table, sex, in_percent=size == 0.01)
    else:
        name = _rate_column(words, table, has_unit=size < 1 or bool(sex) or is_unisex)
        name, sex = sex if name and sex else name, ""
    if not name and not sex_in(wording(heading).words):
        name, size, periods = _label_column(words, table), 1, None
    if name not in COLUMNS[table] or ((periods or 1) > 1 and table not in MEMBER_TABLES):
        name = ""
    is_amount = name.removeprefix("total_") in ("pay", "benefit")
    sex = "" if name == "female_share" else sex
    return Column(heading, name, sex, size, periods if is_amount else None, words)


def without_sex(heading: str) -> str:
    words = (word for word in heading.split() if word.lower() != "male/female")
    return " ".join(word for word in words if word.lower().strip(":;,()") not in SEXES)


def names(given: str, heading: str) -> bool:
    """Whether a heading that the study gives is this one, leaving aside its sex and footnote."""
    exact, sexless = normal_name(FOOTNOTE_MARK.sub("", heading)), _sexless(heading)
    return normal_name(given) in (normal_name(heading), exact) or _tokens(given) == sexless != []


def _tokens(text: str) -> list[str]:
    return re.findall(r"[^\s_;,:/()*-]+", text.lower())


def _sexless(heading: str) -> list[str]:
    return [word for word in _tokens(heading) if word not in SEXES]


def section_sex(cells: Sequence[str]) -> str:
    """The sex that a short line names, such as `Male members`, or else ""."""
    words = wording(" ".join(cells)).words
    return sex_in(words) if len(words) <= 6 and not FOOTNOTE.match("".join(cells)) else ""


def names_an_axis(title: str) -> bool:
    """Whether a title only says what runs across a grid, as `Years of service` does."""
    words = wording(title).words
    return _fits(words, AGE | SERVICE, _OF_AGE | _OF_SERVICE | AT_ENTRY)


def sex_of_titles(titles: Sequence[str]) -> str:
    """The sex that the last title names, leaving aside a title that names an axis."""
    return section_sex([title for title in titles[-2:] if not names_an_axis(title)][-1:])


def _fits(words: Set[str], keys: Set[str], others: Set[str]) -> bool:
    """Whether the words have one of the `keys`, and beside those only `others`."""
    return bool(words & keys) and words <= keys | others


def _label_column(words: Set[str], table: str) -> str:
    if words & AT_ENTRY and _fits(words, AGE, _OF_AXIS | AT_ENTRY) and table != "entrants":
        return "entry_age"
    at_age = {*AT_ENTRY} if table == "entrants" else set()
    at_age |= {"retirement", "date"} if "retirement" in table or table == "early_factors" else set()
    if _fits(
        words,
        {"retirement", "nr", "nra"},
        _words("years to from until before normal unreduced early"),
    ):
        return "years_to_retirement" if "years" in words else ""
    if words == {"service", "year"}:
        return "year_of_service"
    for axis, keys, others in (("age", AGE, _OF_AGE | at_age), ("service", SERVICE, _OF_SERVICE)):
        if _fits(words, keys, others):
            return axis + ("_from" if words & FROM else "_to" if words & TO else "")
    simple = {"gender": "sex", "sex": "sex", "tier": "tier", "x": "age", "calendar year": "year"}
    return simple.get(" ".join(sorted(words)), "")


def _member_column(words: Set[str], table: str, sex: str, *, in_percent: bool) -> str:
    if in_percent or words & _SHARE:
        if not words <= _SHARE | PEOPLE | _OF_PEOPLE:
            return ""
        return {"": "share", "female": "female_share", "male": ""}[sex]
    if _fits(words, PEOPLE, _OF_PEOPLE) or (sex and not words):
        return "count"
    amount = amount_of(table)
    if _fits(words, AMOUNTS[amount] | MEAN | {"amount"}, _OF_AMOUNT):
        return f"total_{amount}" if words & _SUMS and not words & MEAN else amount
    return ""


def _rate_column(words: Set[str], table: str, *, has_unit: bool) -> str:
    subject = _SUBJECTS.get(table, _DEATH)
    if table == "salary_scale" and _fits(words, {"index"}, subject):
        return "index"
    keys = _RATE | subject - {"service", "year", "and", "ultimate", "select"}
    others = subject | {"assumed", "members", "lives"}
    return "rate" if _fits(words, keys, others) or (has_unit and words <= others) else ""

"""The words that censuses use for their columns, statuses and forms of payment."""

import re
from typing import NamedTuple

import numpy as np

from pension.data.tables.units import split_units

# A status with no benefit to value.
ENDED = "ended"
# The same, where the cause is known.
DECEASED = "deceased"
# One that leaves it to the figures whether a pension is owed, or only a refund.
INACTIVE = "inactive"

# The columns that hold money.
AMOUNTS = ("pay", "benefit", "balance")

_IDLE = {
    *("member", "members", "employee", "participant", "ee", "plan", "current", "valuation"),
    *("of", "the", "in", "at", "amount", "usd", "years", "yrs", "total", "gross"),
}
# A heading with one of these words is of labels: `Service type` holds no years of service.
_CODE_WORDS = {"code", "type", "flag"}
_LABELS = ("id", "status", "class", "tier", "sex", "form")
# Extracts name a period so, as in `PAY_MONTH`, and so does the setting `per`.
PERIOD_NOUNS = {"month": 12, "year": 1}
_OTHER = "beneficiary|bene|ben|spouse|spouses|survivor|joint annuitant|contingent annuitant"
_BIRTH = "dob|birth date|date birth|birthdate|birth|born|birth dt|birth year|year birth"
_HEADINGS = {
    "id": "id|no|number|num|identifier|id number|record|record id|key|ssn|memberid|empid|emp id",
    "status": "status|membership status|employment status|benefit status|stat",
    "class": "class|membership class|group|division",
    "tier": "tier|benefit tier",
    "sex": "sex|gender",
    "birth_date": _BIRTH,
    "age": "age|attained age",
    "hire_date": "doh|hire date|date hire|hiredate|hired|hire dt|entry date|date entry"
    "|membership date|date membership|enrollment date|employment date|date employment",
    "death_date": "dod|death date|date death",
    "service": "(credited |creditable |benefit )?(service|svc)|service credit|yos",
    "pay": "(pensionable |covered |base )?(pay|salary|compensation|earnings|wages)",
    "balance": "((drop )?account |contribution |drop |cash )?balance|account"
    "|(accumulated )?contributions( with interest)?",
    "benefit": "(accrued |deferred |retirement )?(benefit|pension|annuity|allowance)",
    "start_date": "((benefit |pension |annuity )?(start|commencement)|retirement|drop entry)"
    "( date)?|date (retirement|retired)|dor",
    "form": "(payment |benefit |annuity )?(form|option)|form payment|optional form",
    "survivor_share": "(survivor|continuation|j s) (share|percent|percentage|pct)",
    "certain_years": "(certain|guarantee|guaranteed)( period)?",
    "beneficiary_birth_date": f"({_OTHER})( s)? ({_BIRTH})",
    "cola": "(own )?cola( rate| percent| pct)?",
}
_STATUSES = {
    "active": "a|act|actives?|(active )?contributing|employed|(on )?leave( of absence)?",
    "retirees": "r|ret|retire[de]s?|annuitants?|pensioners?"
    "|(service|normal|early|healthy) retire(ment|[de]s?)",
    "disabled": "dis|disabled|disability|disab(led|ility) retire(ment|[de]s?)",
    "survivors": "b|bene?|beneficiar(y|ies)|survivors?|(surviving )?spouse|widow(er)?"
    "|qdro|alternate payee",
    "deferred": "tv|vt|dv|deferred|vested|(deferred|inactives?|terminated|term) vested"
    "|vested (deferred|inactives?|terminated|terminations?|terms?)",
    "balance": "nv|((inactives?|terminated|term) )?(non ?|not |un)vested"
    "( (inactives?|terminated|terms?))?|refund (due|only|pending)|due refund",
    INACTIVE: "i|t|inactives?|terminated|term|separated",
    "drop": "(in |active )?drop( participants?)?",
    DECEASED: "deceased|dead|died",
    ENDED: "refunded|withdrawn|cashed out|paid out|ended",
}
STATUS_WORDS = (
    "active, retired, disabled, beneficiary, deferred, nonvested, inactive, drop, dead and ended"
)
FORM_WORDS = (
    "'life', '50% joint and survivor', '10 years certain and life' and '10 years certain only'"
)

_JOINT = r"(?:j ?(?:and )?s|joint|contingent|survivor|continuance|pop ?up)"
_CERTAIN = r"(?:certain|guaranteed?|c ?(?:and )?[lc])"
_LIFE = r"(single |straight )?life( only)?( annuity)?|sla|maximum|max|unmodified"
_LIFE += r"|(modified )?cash refund"


def words_of(text: str) -> list[str]:
    """The words of a text in lower case, also where they are joined as in `BirthDate` or `JS50`."""
    return re.findall(r"[a-z]+|\d+(?:\.\d+)?", _spaced(text).lower())


def _spaced(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)|(?<=\d)(?=[A-Za-z]{3})", " ", text)


def column_named(heading: str) -> str | None:
    """Our name for a heading, or None. All its words must be known, so `Entry age` is not `age`."""
    words = [word for word in words_of(heading.replace("#", " no")) if word not in _IDLE]
    rest, size, _ = split_units(_spaced(heading))
    amount = [word for word in words_of(rest) if word not in (*_IDLE, *PERIOD_NOUNS, "per")]
    if size < 1:  # `Benefit %` is no amount
        amount = []
    for name, pattern in _HEADINGS.items():
        own = amount if name in ("pay", "benefit") else words
        idle = _CODE_WORDS if name in _LABELS else {"flag"} if name == "cola" else set()
        if re.fullmatch(pattern, " ".join(word for word in own if word not in idle)):
            return name
    return "id" if words_of(heading) in (["member"], ["employee"], ["participant"]) else None


def units_of(heading: str) -> tuple[float, set[int]]:
    """The dollars that a 1 under this heading stands for, and for each period that the heading
    names, how many a year has."""
    rest, size, first = split_units(_spaced(heading))
    periods = {one for one in (first, split_units(rest)[2]) if one}
    nouns = {PERIOD_NOUNS[word] for word in words_of(rest) if word in PERIOD_NOUNS}
    return max(size, 1), periods or nouns


def status_named(label: str) -> str | None:
    """The status that a label names, or None if it is not understood."""
    text = " ".join(word for word in words_of(label) if word not in ("member", "members"))
    return next((name for name, words in _STATUSES.items() if re.fullmatch(words, text)), None)


class PaymentForm(NamedTuple):
    survivor_share: float = np.nan
    certain_years: float = np.nan
    for_life: float = np.nan


def form_named(label: str) -> PaymentForm | None:
    """The form of payment that a label names, or None if it is not understood. A figure that the
    label implies but does not give is -1."""
    text = " ".join(words_of(re.sub(r"(66[ -]?)?(2/3|⅔)", "66.6667", label)))
    if re.fullmatch(_LIFE, text):
        return PaymentForm(0, 0, 1)
    is_joint, is_certain = (re.search(rf"\b{words}\b", text) for words in (_JOINT, _CERTAIN))
    figures = [float(word) for word in text.split() if word[0].isdigit()]
    if "option" in text:  # its number is a name
        figures = [float(one) for one in re.findall(r"(?<!option )\b\d+(?:\.\d+)?", text)]
    if not (is_joint or is_certain) or len(figures) > bool(is_joint) + bool(is_certain):
        return None
    if is_joint and is_certain and len(figures) < 2:
        return None
    share, years = 0.0, 0.0
    if is_joint:
        share = max(figures) / 100 if figures else -1
    if is_certain:
        years = min(figures, default=-1)
        years /= 12 if years > 30 or "month" in text else 1
    ends = (
        bool(re.search(r"certain only|(period|term|annuity) certain", text)) and "life" not in text
    )
    return PaymentForm(share, years, not ends) if share <= 1 else None

"""Which of a plan's tables a printed one is likely to be, by its words and its figures."""

import re
from collections.abc import Sequence

from pension.data.files.sheets import as_shown, is_figure
from pension.data.plan_tables.vocabulary import column_of
from pension.data.tables.bands import band
from pension.data.tables.outline import Outline, heads_a_grid
from pension.plan.plan_tables import MEMBER_TABLES

# In each of these, the first pattern that the words fit decides.
_PEOPLE = {
    "entrants": r"entrant|new hire|entry age",
    "deferred": r"deferred|vested|terminated|inactive",
    "disabled": r"^(?!.*(service|normal|regular|retirees,) (and |or )?(retire|disab)).*disab",
    "survivors": r"^(?!.*retire).*(survivor|beneficiar)",
    "retirees": r"retire|annuit|pension|benefit",
}
_RATES = {
    "improvement": r"improvement|\bmp-?20\d\d",
    "mortality": r"mortality|death|\bqx\b|healthy (retiree|annuitant)",
    "disability": r"disab",
    "refunds": r"refund",
    "withdrawal_ultimate": r"(withdraw|terminat|turnover).*years.*from.*retirement",
    "withdrawal": r"withdraw|terminat|turnover|separation",
    "salary_scale": r"salary|merit|(pay|wage|compensation) (increase|rise)",
    "early_retirement": r"^(?!.*(normal|regular|unreduced)).*\b(early|reduced) retirement",
    "retirement": r"retirement|\bdrop\b",
}
_LIVES = {
    "mortality_disabled": r"disabled",
    "mortality_retired": r"post-? ?retirement|retire[de]|annuitant|pensioner",
    "mortality_active": r"active|employee|pre-? ?retirement",
    "mortality_survivor": r"survivor|beneficiar",
}
_FACTORS = re.compile(r"factor|reduced according|early retirement (benefit|reduction|percent)")
_AXIS = re.compile(r"\b(ages?|service|duration|years (from|to|until))\b")
# A plan's name says nothing of a table.
_PLANS_NAME = re.compile(r"(retirement|pension) (system|plan|fund|association|board)s?")


def likely_kind(table: Outline, prose: Sequence[str] = ()) -> str:
    """The name of one of our tables, or "". Headings count before titles, and titles before the
    running text above them."""
    headings, titles, around = (
        _PLANS_NAME.sub("", " ".join(texts).lower().replace("_", " "))
        for texts in (table.headings, table.titles, prose)
    )
    has_years = any(band(next(filter(None, cells))) for cells in table.rows)
    is_grid, has_bands = heads_a_grid(table.headings), any(map(band, table.headings))
    if is_grid and not has_bands:  # calendar years run across
        is_scale = has_years and not _holds_people(table, is_grid=True)
        named = _first_fitting(_RATES, [titles])
        return "improvement" if is_scale and named in ("", "improvement") else ""
    is_listing = has_years and _AXIS.search(headings)
    if not is_listing and not (is_grid and (has_years or _AXIS.search(f"{titles} {headings}"))):
        return ""
    if _holds_people(table, is_grid=is_grid):
        named = _first_fitting(_PEOPLE, [f"{titles} {headings}"])
        has_pay = any(column_of(one, "actives").name.endswith("pay") for one in table.headings)
        if is_grid:
            return (
                "" if re.search(r"retirees|annuitants|pensioners|inactive", titles) else "actives"
            )
        return "actives" if has_pay and named != "entrants" else named
    if not any(re.search(r"[.,]\d|\d%", as_shown(cell)) for cells in table.rows for cell in cells):
        return ""
    kind = _first_fitting(_RATES, [headings, titles, around])
    everything = f"{around} {titles} {headings}"
    if kind in ("", "retirement", "early_retirement") and _FACTORS.search(everything):
        return "early_factors"
    if kind == "mortality":
        lives = {whose_deaths(heading) for heading in table.headings} - {""}
        return kind if len(lives) > 1 else whose_deaths(headings, titles, around) or kind
    return kind


def kinds_by_column(table: Outline) -> list[str]:
    """The kinds in a table of rates that has columns for several, such as each way in which actives
    leave."""
    kinds = dict.fromkeys(_first_fitting(_RATES, [one.lower()]) for one in table.headings[1:])
    named = ["mortality_active" if kind == "mortality" else kind for kind in kinds if kind]
    return named if len({*map(family, named)}) > 1 else []


def whose_deaths(*texts: str) -> str:
    """The table of death rates for the status that the first of these texts to name one names."""
    return _first_fitting(_LIVES, [text.lower() for text in texts])


def family(kind: str) -> str:
    """The group of tables that can stand for each other, as any retirees' death rates can."""
    if kind in MEMBER_TABLES:
        return {"actives": "actives", "entrants": "actives"}.get(kind, "pensions")
    is_retiring = "retirement" in kind or kind == "drop_entry"
    return "retirement" if is_retiring else kind.removeprefix("duty_").partition("_")[0]


def _first_fitting(patterns: dict[str, str], texts: Sequence[str]) -> str:
    fitting = (kind for text in texts for kind, words in patterns.items() if re.search(words, text))
    return next(fitting, "")


def _holds_people(table: Outline, *, is_grid: bool) -> bool:
    """Whether a table is of people. Their counts and dollars are whole numbers, and rates are
    not."""
    if not is_grid:
        names = {
            column_of(one, name).name for one in table.headings for name in ("actives", "retirees")
        }
        return bool(names & {"count", "pay", "total_pay", "benefit", "total_benefit"}) and any(
            re.search(r"\d\d\d", as_shown(cell).partition(".")[0])
            for own in table.rows
            for cell in own[1:]
        )
    figures = [as_shown(cell) for cells in table.rows for cell in cells[1:] if is_figure(cell)]
    rates = [figure for figure in figures if re.fullmatch(r"-?\d{0,2}\.\d+|.*%", figure)]
    return 4 * len(rates) < len(figures)

"""How well the economic model fits, and whether its scenarios keep market prices."""

from functools import partial

from pension.economy.martingale import (
    ASSETS,
    MAX_STANDARD_ERRORS,
    asset_in_words,
    inconclusive_from,
    standard_errors_off,
)
from pension.economy.sharpe import MAX_PLAUSIBLE_SHARPE_RATIO
from pension.models.db_fund.report.economy import EconomyReport
from pension.models.db_fund.report.findings import Findings
from pension.report.blocks import Block, Folded, Note, Section
from pension.report.charts import (
    Axis,
    Chart,
    Fan,
    Panel,
)
from pension.report.words import listing, number


def section(findings: Findings, economy: EconomyReport) -> Section:
    balance = findings.case_table(
        f"All claims on the fund less its initial assets, in {findings.unit.name}, ± one standard "
        "error. Nothing forces it to be zero.",
        "Policy",
        {"balance_error": "Difference"},
        partial(findings.amount, signed=True),
    )
    blocks = [
        *([] if findings.study.scenarios.files.risk_neutral else economy.prices()),
        *_martingales(findings),
        *_sharpe_ratio(findings),
        *economy.estimates(),
        Folded("Whether the values add up", [balance]),
    ]
    return Section("Checks of the model", blocks)


def _sharpe_ratio(findings: Findings) -> list[str]:
    if not findings.summary.has(findings.study.baseline, "sharpe_ratio"):
        return []
    return [
        "The highest Sharpe ratio that any portfolio has in the model is "
        f"{number(findings.baseline('sharpe_ratio'), 2)} on average. Above "
        f"{MAX_PLAUSIBLE_SHARPE_RATIO:g}, expected returns and market prices are hard to square."
    ]


def _martingales(findings: Findings) -> list[Block]:
    largest = float(standard_errors_off(findings.martingale).max())
    return [
        "Valued on the pricing scenarios, any traded asset must be worth its price today. The "
        f"largest miss is {number(largest, 1)} standard errors; a miss of more than "
        f"{MAX_STANDARD_ERRORS:g} would have stopped the run.",
        *_inconclusive(findings),
        _martingale_chart(findings),
    ]


def _inconclusive(findings: Findings) -> list[Note]:
    assets = [
        f"{asset_in_words(asset).replace('_', ' ')} from {findings.calendar.year(year)}"
        for asset, year in inconclusive_from(findings.martingale).items()
    ]
    text = (
        f"Sampling error is too large for this check to tell anything of {listing(assets)}. Values "
        "that rest on such an asset that far off are imprecise."
    )
    return [Note(text)] if assets else []


def _martingale_chart(findings: Findings) -> Chart:
    axes = Axis("Years held", "year"), Axis("Simulated value over price", decimals=4)
    ends, panels = ("two standard errors below 1", "two above"), []
    for asset, name in ASSETS.items():
        check = findings.martingale.sel(asset=asset)
        check = check.isel(year=check.checked == 1)
        if check.year.size:
            band = (2 * check.std_error).clip(max=1).to_series()
            ratio = Fan("Simulated", check.ratio.to_series(), 1 - band, 1 + band, ends)
            panels.append(Panel(name.capitalize(), [ratio], *axes))
    return Chart("The martingale check: each line should stay near 1.", panels)

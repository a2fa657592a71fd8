"""Two studies' folders, as any release may have written them, side by side, and tables of the
figures that moved by more than their error.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from pension.config.study import Study
from pension.errors import file_error, suggest
from pension.models.registry import MODELS, jobs_of
from pension.plan.fund_study import FundsOnScenarios
from pension.report.blocks import Block, Section, Table
from pension.report.front_page import StudyEntry
from pension.report.metrics import STATISTICS, Definition, define
from pension.report.metrics.units import YEAR, Unit
from pension.report.units import MoneyUnit
from pension.report.words import NONE, counted, listing, number
from pension.store import tables
from pension.store.files import read_json
from pension.store.results import study_folder

KEYS = ["case", "metric", "year", "statistic"]
_DAMAGED = "it is not as a run wrote it. Run the study again, or restore the file."

# At two, chance alone would move one in twenty of a study's thousands of figures.
STANDARD_ERRORS = 3
# Figures come from cubes in single precision.
_RELATIVE_ROUNDING, _ROUNDING = 1e-5, 1e-9
AT_START = "_at_start"
_MOST_CASES, _MOST_ROWS, _MOST_NAMES = 12, 25, 5


@dataclass(frozen=True)
class Stored:
    folder: Path
    summary: pd.DataFrame
    manifest: dict[str, Any]
    settings: dict[str, Any]
    """Empty, like the manifest, if the folder has only its summary."""
    study: Study | None

    @property
    def cases(self) -> list[str]:
        return list(self.summary.case.unique())

    @property
    def first_year(self) -> int | None:
        """From which its years count, if they have a calendar."""
        return self.study.first_year if isinstance(self.study, FundsOnScenarios) else None

    def label(self, case: str) -> str:
        return self.study.label(case) if self.study else case

    def main_figures(self, case: str) -> list[tuple[Definition, str]]:
        """Metrics, each with a statistic. The list is empty if its model names none."""
        model = self.study and jobs_of(self.settings["model"])
        named = getattr(model, "MAIN_FIGURES", None)
        figures = named(self.study, is_baseline=case == self.cases[0]) if named else []
        return [(define(self.settings["model"], name), statistic) for name, statistic in figures]

    @property
    def notices(self) -> list[str]:
        report = self.folder / "report.html"
        return (
            StudyEntry.of("", report.read_text("utf-8", "replace")).notices
            if report.is_file()
            else []
        )


def read_stored(given: Path) -> Stored:
    folder = study_folder(given)
    if not (folder / "summary.csv").is_file():
        near = (folder, folder.parent, Path("results"))
        known = sorted({str(one.parent) for place in near for one in place.glob("*/summary.csv")})
        hint = suggest(str(given), known) if known else ""
        problem = f"it holds no results. Give a study's folder, after a run. {hint}"
        raise file_error(given, None, problem.rstrip())
    manifest = read_json(path) if (path := folder / "manifest.json").is_file() else {}
    settings, study = _settings(folder / "config.yaml"), None
    if settings and (model := settings.get("model", MODELS[0])) in MODELS:
        # This adds the settings of later releases, whose defaults are what the study had.
        with suppress(ValueError):
            study = jobs_of(model).STUDY.model_validate(settings)
            settings = study.plain()
    return Stored(folder, _summary(folder / "summary.csv"), manifest, settings, study)


def _settings(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    with suppress(yaml.YAMLError):
        settings = yaml.safe_load(path.read_bytes())
        if isinstance(settings, dict) and isinstance(settings.get("cases"), dict):
            return settings
    raise file_error(path, None, _DAMAGED)


def _summary(path: Path) -> pd.DataFrame:
    with suppress(ValueError, KeyError, TypeError):
        rows = tables.read(path)[[*KEYS, "value", "std_error"]]
        rows = rows.astype({"value": float, "std_error": float})
        whole = rows[["case", "metric", "statistic", "value"]].notna().all(axis=None)
        if len(rows) and whole and not rows.duplicated(KEYS).any():
            return rows
    raise file_error(path, None, _DAMAGED)


def paired_cases(a: Stored, b: Stored) -> dict[str, str]:
    """B's case for each of A's: that of the same name. Two baselines that have none are a pair."""
    pairs = {case: case for case in a.cases if case in b.cases}
    if a.cases[0] not in pairs and b.cases[0] not in pairs:
        return {a.cases[0]: b.cases[0]} | pairs
    return pairs


def on_calendar(a: Stored, b: Stored) -> bool:
    return a.first_year is not None and b.first_year is not None


def side_by_side(a: Stored, b: Stored, pairs: Mapping[str, str]) -> pd.DataFrame:
    """Every figure of the paired cases, under B's names. One that a study lacks is NaN there."""
    first, second = (_dated(one, a, b) for one in (a, b))
    first = first[first.case.isin(pairs)].assign(case=lambda rows: rows.case.map(pairs))
    second = second[second.case.isin(pairs.values())]
    both = second.merge(first, "left", KEYS, suffixes=("_b", "_a"))
    only_a = first.merge(second[KEYS], "left", KEYS, indicator=True).query("_merge == 'left_only'")
    both = pd.concat([both, only_a[KEYS].assign(value_a=only_a.value)], ignore_index=True)

    rows = both[KEYS].assign(a=both.value_a, b=both.value_b, change=both.value_b - both.value_a)
    errors = both[["std_error_a", "std_error_b"]]
    rows["std_error"] = np.sqrt((errors**2).sum(axis=1, min_count=1)).where(rows.change.notna())
    rounding = _RELATIVE_ROUNDING * rows[["a", "b"]].abs().max(axis=1) + _ROUNDING
    rows["moved"] = rows.change.abs() > STANDARD_ERRORS * rows.std_error.fillna(0) + rounding
    return rows


def _with_least_errors(stored: Stored) -> pd.DataFrame:
    """A percentile is known no better than the gap between neighbouring paths. If each antithetic
    pair lies on both sides of a median, the summary gives it an error of zero."""
    rows = stored.summary
    if not stored.study or not (paths := stored.study.size[0]):
        return rows
    percentiles = rows.value.where(rows.statistic != "mean")
    series = percentiles.groupby([rows.case, rows.metric, rows.year], dropna=False)
    gap = (series.transform("max") - series.transform("min")) / paths
    return rows.assign(std_error=rows.std_error.clip(lower=gap.where(percentiles.notna(), 0)))


def _dated(stored: Stored, a: Stored, b: Stored) -> pd.DataFrame:
    """By calendar year if both have one, since year 10 of last year's study is 9 of this one."""
    # The ends of an interval come from a few draws, and their error is not known.
    rows = _with_least_errors(stored)[~stored.summary.metric.str.endswith("_interval")]
    if not on_calendar(a, b):
        return rows
    start = rows[(rows.year == 0).fillna(False) & (a.first_year != b.first_year)]
    start = start.assign(metric=start.metric + AT_START, year=start.year.where(start.year != 0))
    model = stored.settings["model"]
    dates = [name for name in rows.metric.unique() if define(model, name).unit == YEAR]
    values = rows.value + rows.metric.isin(dates) * stored.first_year
    return pd.concat([start, rows.assign(year=rows.year + stored.first_year, value=values)])


def figures_section(a: Stored, b: Stored, rows: pd.DataFrame, whole: bool) -> Section:
    moved, common = rows[rows.moved], int(rows.change.notna().sum())
    blocks: list[Block] = [
        f"Of {counted(common, 'figure')} in both, {f'{len(moved):,}' if len(moved) else 'none'} "
        f"moved by more than {STANDARD_ERRORS} standard errors of the difference."
    ]
    if len(moved):
        blocks = [
            f"{blocks[0]} Chance alone moves about 3 in 1,000. A figure with no error counts if it "
            "changed at all."
        ]
    blocks += _cautions(a, b, rows)
    tables = [_table(a, b, case, own, whole) for case, own in moved.groupby("case", sort=False)]
    tables = [table for table in tables if table.rows][: None if whole else _MOST_CASES]
    if rest := len(moved) - sum(len(table.rows) for table in tables):
        shown = "Of a series, only the first and last year that moved are shown. " * bool(tables)
        more = f"{shown}--all lists {'the other' if tables else 'those'} {rest:,}."
        return Section("Figures", [*blocks, *tables, more])
    return Section("Figures", [*blocks, *tables])


def _cautions(a: Stored, b: Stored, rows: pd.DataFrame) -> list[str]:
    notes = []
    (seed, years), (other_seed, other_years) = (
        map(one.settings.get("scenarios", {}).get, ("seed", "years")) for one in (a, b)
    )
    if seed is not None and seed == other_seed and (rows.change.abs() > 0).any():
        notes.append("With one seed they may share their errors, and smaller moves may be real.")
    if years and other_years and years != other_years:
        notes.append(f"Odds and values cover {years} years in A, and {other_years} in B.")
    if on_calendar(a, b) and a.first_year != b.first_year:
        notes.append(
            f"Years are matched by the calendar. Present values are of {a.first_year} in A, and of "
            f"{b.first_year} in B."
        )
    if (versions := [one.manifest.get("pension_version") for one in (a, b)])[0] != versions[1]:
        made = (f"pension {version}" if version else "an unknown release" for version in versions)
        notes.append("A was made by {}, and B by {}.".format(*made))
    if a.cases[0] != b.cases[0]:
        notes.append("Changes from the baseline are from each study's own.")
    for name, own, other in (("A", a, b), ("B", b, a)):
        if only := sorted(set(own.summary.metric) - set(other.summary.metric)):
            rest = [f"{len(only) - _MOST_NAMES} more"] * (len(only) > _MOST_NAMES)
            notes.append(f"Only {name} has {listing([*only[:_MOST_NAMES], *rest])}.")
    return notes


def _table(a: Stored, b: Stored, case: str, moved: pd.DataFrame, whole: bool) -> Table:
    header, caption = ["Figure", "A", "B", "Change", "Error"], f"{b.label(case)}."
    year = "{}" if on_calendar(a, b) else "year {}"
    if whole or not (figures := b.main_figures(case)):
        if not whole:
            moved = _ends(moved[moved.statistic.isin(["mean", "p50"])]).head(_MOST_ROWS)
        return Table(caption, header, [_as_stored(row, year) for row in moved.itertuples()])
    amounts = [one.name for one, _ in b.main_figures(b.cases[0]) if one.unit.kind == "amount"]
    unit, rows = MoneyUnit.suiting(b.summary.value[b.summary.metric.isin(amounts)].max()), []
    for metric, statistic in figures:
        own = moved[moved.metric.str.removesuffix(AT_START) == metric.name]
        for row in _ends(own[own.statistic == statistic]).itertuples():
            rows.append([_name(metric.label, row, year), *_in_words(row, metric.unit, unit)])
    return Table(f"{caption} Amounts are in {unit.name}.", header, rows)


def _ends(moved: pd.DataFrame) -> pd.DataFrame:
    """Of each series, the first and last year."""
    series = ["metric", "statistic"]
    return moved[~moved.duplicated(series) | ~moved.duplicated(series, keep="last")]


def _name(name: str, row: Any, year: str) -> str:
    if row.metric.endswith(AT_START):
        return f"{name}, at each valuation date"
    when = None if pd.isna(row.year) else year.format(row.year)
    when = f"by {when}" if row.metric.endswith("_by") else when
    return ", ".join(filter(None, [name, STATISTICS.get(row.statistic), when]))


def _as_stored(row: Any, year: str) -> list[str]:
    when = None if pd.isna(row.year) else year.format(row.year)
    name = ", ".join(filter(None, [row.metric, row.statistic, when]))
    error = NONE if math.isnan(row.std_error) else f"{row.std_error:.2g}"
    return [name, f"{row.a:.6g}", f"{row.b:.6g}", f"{row.change:+.4g}", error]


def _in_words(row: Any, unit: Unit, money: MoneyUnit) -> list[str]:
    scale, sign = (100.0, "%") if unit.in_percent else (1.0, "")
    decimals = unit.decimals
    if unit.kind == "amount":
        scale, decimals = money.per_billion, money.decimals
    # With more decimals if the change would not show.
    decimals = max(decimals, -math.floor(math.log10(abs(scale * row.change))))

    def show(value: float, *, signed: bool = False) -> str:
        text = number(scale * value, decimals, signed=signed)
        return text.replace(",", "") if unit == YEAR else text

    levels = [f"{show(value)}{sign}" for value in (row.a, row.b)]
    return [*levels, show(row.change, signed=True) + " points" * bool(sign), show(row.std_error)]

"""A study on the workbench: its what-ifs, worked out by the library, and saving them."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import Any

import pandas as pd
import xarray as xr
import yaml

from pension import __version__
from pension.arrays import Array
from pension.cache import Cache
from pension.config.base import NAME_PATTERN, NAME_RULE
from pension.config.project import Project, config_folder
from pension.config.study import StudyFile
from pension.config.yaml_file import parse_yaml
from pension.errors import PensionError, file_error
from pension.library.plan import Plan, parts_of
from pension.load import data_files, load, stand_ins
from pension.measures.stress import DOLLARS_IN_A_BILLION, in_dollars
from pension.studies import SHIPPED_STUDIES, resolve_study, setting_files, study_paths
from pension.workbench.control import Refusal, Values
from pension.workbench.controls import Controls, unused
from pension.workflow import read_named

BASELINE = "Baseline"
# Enough for the baseline, the pins and the last few what-ifs, in two tabs.
_KEPT = 12
_STUDIES = Path("config/studies")


@dataclass(frozen=True)
class WhatIf:
    """A plan with some changes, or none. Its results are kept in the `cache`, which is bounded."""

    label: str
    plan: Plan
    changes: dict[str, Any]
    description: str
    cache: Cache

    def as_assumed(self) -> pd.DataFrame:
        """By fiscal year and in dollars, as the fiscal note has it, but up to the horizon."""
        fund, study = parts_of(self.plan)
        return self._kept("path", 0, lambda: in_dollars(study.valued(fund).as_assumed()))

    def funding(self, paths: int) -> dict[str, Array]:
        return self._kept("funding", paths, lambda: self.plan.project(paths).funding())

    def cohorts(self, paths: int) -> xr.Dataset:
        return self._kept("cohorts", paths, lambda: self.plan.project(paths).cohorts())

    def fiscal_note(self) -> pd.DataFrame:
        return self._kept("note", 0, self.plan.fiscal_note).assign(case=self.label)

    def _kept(self, kind: str, paths: int, work: Callable[[], Any]) -> Any:
        return self.cache.get(kind, (repr(self.changes), paths), work, keep=_KEPT)


class Bench:
    """A study as its files stood at one moment. `version` differs once they do."""

    def __init__(self, file: StudyFile[Any], project: Project, version: str) -> None:
        self.name, self.study, self.version = file.name, file.study, version
        self.baseline = WhatIf(BASELINE, load(file, None, project), {}, "", Cache())
        self.stand_ins, self.notices = stand_ins(self.study, project), file.notices
        fund, loaded = parts_of(self.baseline.plan)
        self.data, path = loaded.data, self.baseline.as_assumed()
        self.years = range(path.index[1], path.index[-1] + 1)
        """The fiscal years that are projected."""
        assets, rate = path.assets.iloc[0] / DOLLARS_IN_A_BILLION, path.employer_rate.iloc[1]
        self.controls = Controls(fund, self.years, float(assets), max(float(rate), 0))

    def what_if(self, values: Values, label: str = "What-if") -> WhatIf:
        """Raises `Refusal` if the plan cannot take these values, which `Controls.read` gives."""
        changes, base = self.controls.changes(values), self.baseline
        try:
            plan = base.plan.change(changes) if changes else base.plan
            found = WhatIf(label, plan, changes, self.controls.describe(values), base.cache)
            found.as_assumed()  # since some faults show only in the valuation
        except PensionError as error:
            message = str(error).removeprefix("The changes: ")
            raise Refusal(self.controls.blamed(values, message), message) from None
        return found

    def save(self, name: str, what_ifs: Sequence[WhatIf], paths: int) -> Path:
        """Write a new study that extends this one, with the baseline and these as its cases."""
        if not re.fullmatch(NAME_PATTERN, name):
            raise PensionError(f"For the study's name, {NAME_RULE}.")
        if name.lower() in map(str.lower, _known_studies()):
            raise PensionError(f"There is a study '{name}' already. Choose another name.")
        if not what_ifs:
            raise PensionError("This is the baseline itself. Move a control first.")
        study, cases = self.study, {}
        for one in what_ifs:
            case = unused(one.label.lower().replace(" ", "-"), study.cases)
            label = one.description if len(one.description) <= 120 else one.label
            cases[case] = {"label": label, "extends": study.baseline, "fund": one.changes}
        heading: dict[str, Any] = {"extends": self.name, "scenarios": {"paths": paths}}
        heading |= {"search": None} if study.search else {}

        def checked(cases: Mapping[str, Any]) -> str:
            text = yaml.safe_dump(heading | {"cases": cases}, sort_keys=False, allow_unicode=True)
            resolve_study(name, parse_yaml(text, f"{name}.yaml"), config_folder() / "studies")
            return text

        try:
            text = checked(dict.fromkeys(list(study.cases)[1:]) | cases)
        except PensionError:  # the baseline, or another setting, needs one of the other cases
            text = checked(cases)
        _STUDIES.mkdir(parents=True, exist_ok=True)
        with (path := _STUDIES / f"{name}.yaml").open("x", encoding="utf-8") as file:
            file.write(text)
        return path


class WatchedStudy:
    """Loads a study again whenever one of its files has changed."""

    def __init__(self, name: str, read_project: Callable[[], Project]) -> None:
        self.name, self._read_project, self._lock = name, read_project, Lock()
        self._files: list[Path] = []
        self.latest = self._load()
        """The last that loaded without a fault."""

    def current(self) -> Bench:
        """Raises `PensionError` for as long as the files have a fault."""
        with self._lock:
            if self._version(self._files) != self.latest.version:
                self.latest = self._load()
            return self.latest

    def _load(self) -> Bench:
        known, project = _known_studies(), self._read_project()
        file = read_named([self.name], known)[self.name]
        if (model := file.study.model) != "db-fund":
            raise file_error(file.origin, None, f"its model is {model}. Name a db-fund study.")
        files: list[Path] = []
        for year in file.years:
            data = data_files(year.study, project)
            files += [*setting_files(known[year.name]), *data, *(one.parent for one in data)]
        files += [Path("config", name) for name in ("config.yaml", "sources.yaml")]
        # Saving a study or running one changes these folders, which is no change to the plan.
        files = [
            one for one in files if one.resolve() not in (Path.cwd(), Path("config").resolve())
        ]
        version = self._version(files)
        bench = Bench(file, project, version)
        if read_named([self.name], known)[self.name] != file:  # edited before the stamps were taken
            return self._load()
        self._files = files
        return bench

    def _version(self, files: Sequence[Path]) -> str:
        stamps: list[object] = [__version__, self.name]
        for file in files:
            with suppress(OSError):
                stamps.append((file, (found := file.stat()).st_mtime_ns, found.st_size))
        return hashlib.sha256(repr(stamps).encode()).hexdigest()[:16]


def _known_studies() -> dict[str, Path]:
    return study_paths(SHIPPED_STUDIES) | study_paths(config_folder() / "studies")

"""Change one setting of a small study, and see what becomes of its results."""

import re
from dataclasses import dataclass, field
from functools import cache, reduce
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import pytest

from pension.config.merging import merge, nested
from pension.config.project import read_project
from pension.config.yaml_file import Document
from pension.errors import PensionError
from pension.pipeline.run import Run
from pension.studies import SHIPPED_STUDIES, resolve_study
from pension.workflow import studies_graph
from tests.support import SHARED, shared_files
from tools.settings_reference import documented

NEARBY = object()


@dataclass(frozen=True)
class Change:
    """How to try a setting. Without one, it gets a value near its own and must change a figure."""

    value: Any = NEARBY
    given: dict = field(default_factory=dict)
    """Dotted settings that it needs to have an effect."""
    outcome: Literal["figures", "report", "refused"] = "figures"
    needs_shared: bool = False
    name: str = "x"
    """Of the entry that it stands in, if it is in a mapping by name."""


HEADINGS = {
    "title": Change("Another", outcome="report"),
    "description": Change("More.", outcome="report"),
    "notices": Change(["Beware."], outcome="report"),
    "published": Change("transitions", outcome="report"),
    "readings": Change(["Loosely."], {"published": "transitions"}, "report"),
    "model": Change("two-pillar", outcome="refused"),
    "cases.<name>.label": Change("Another", outcome="report"),
}


def settings_of(owner):
    """Those that hold a value. The others hold these."""
    return {one.key: one for one in documented() if one.owner == owner and one.holds_a_value}


def with_keys(settings, changes):
    return reduce(merge, (nested(key, value) for key, value in changes.items()), settings)


def nearby(value, annotation):
    literals = [one for one in (annotation, *get_args(annotation)) if get_origin(one) is Literal]
    if isinstance(value, bool):
        return not value
    if isinstance(value, str) and literals:
        return next(choice for choice in get_args(literals[0]) if choice != value)
    assert type(value) in (int, float), "give this setting a Change with a value"
    return value + 1 if isinstance(value, int) else value * 0.9


def resolve(settings, name="walk"):
    return resolve_study(name, Document("The walk", settings), SHIPPED_STUDIES)


@cache
def _project(folder, on_shared, own_files):
    files = shared_files(folders=True) if on_shared else {}
    sources = {name: str(path) for name, path in files.items()} | dict(own_files)
    return read_project({"results_dir": str(folder), "sources": sources})


class Walk:
    """Runs in one folder, so that each change reruns only what it touches."""

    def __init__(self, folder, base, own_files=None):
        self.folder, self.base, self.known = Path(folder), base, {}
        self.own_files = tuple((own_files or {}).items())

    def results(self, settings, change):
        if (key := repr((settings, change.outcome, change.needs_shared))) not in self.known:
            self.known[key] = self._run(settings, change)
        return self.known[key]

    def _run(self, settings, change):
        files = {"walk": resolve(settings)}
        files |= {name: resolve(self.base, name) for name in files["walk"].study.compared_studies}
        graph = studies_graph(
            _project(self.folder, change.needs_shared, self.own_files), files, ["walk"]
        )
        if change.outcome != "report":
            for key in [key for key in graph.jobs if key[0].endswith("_report")]:
                del graph.jobs[key]
        Run(graph).here(graph.jobs.values())
        if change.outcome == "report":  # but for its list of the settings themselves
            return re.sub(
                "(?s)<pre>.*?</pre>", "", (self.folder / "walk/report.html").read_text("utf-8")
            )
        return [path.read_bytes() for path in sorted((self.folder / "walk").glob("*.csv"))]

    def check(self, setting, change):
        if change.needs_shared and not SHARED.is_dir():
            pytest.skip("the publishers' files are not in ../shared/data")
        key, before = setting.key.replace("<name>", change.name), with_keys(self.base, change.given)
        value = change.value
        if value is NEARBY:
            current = reduce(dict.get, key.split("."), resolve(before).study.plain())
            value = nearby(current, setting.field.annotation)
        first, after = self.results(before, change), with_keys(before, {key: value})
        if change.outcome == "refused":
            with pytest.raises(PensionError):
                self.results(after, change)
        else:
            assert self.results(after, change) != first

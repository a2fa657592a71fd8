"""From a study's file, and those that it extends, to a validated `Study`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from pension.config.base import NAME_PATTERN, NAME_RULE, Conflict, month_end
from pension.config.economy import Economy
from pension.config.merging import merge, nested, value_at
from pension.config.project import config_folder
from pension.config.study import Study, StudyFile
from pension.config.yaml_file import Document, blame, read_yaml, validate
from pension.errors import file_error, suggest
from pension.models.registry import MODELS, jobs_of
from pension.plan.exhibits import CARRIED, LastYear
from pension.plan.notices import dropped_by_shorthand, first_looks, large_payments, scaled_away
from pension.shipped_files import SHIPPED

SHIPPED_STUDIES = SHIPPED / "config" / "studies"
# No model takes more, and a longer chain of cases would be slow to refuse.
_MOST_CASES = 500
_NOT_INHERITED = (
    "title",
    "description",
    "published",
    "readings",
    "compare_with",
    "uncertainty",
    "keep_paths",
    "follow_up",
)
# Settings that can be a file's path, and their readers, which are slow to import and seldom needed.
_TABLES = {
    "fund.membership.pay_scale": "read_pay_scale",
    "workforce.pay_scale": "read_pay_scale",
    "households.pay_scale": "read_pay_scale",
    "economy.asset_classes": "read_asset_classes",
}

_VAR_ONLY = (
    *(f"economy.{key}" for key in Economy.model_fields if key != "model"),
    "scenarios.start",
    "scenarios.bonds",
)


def study_paths(folder: Path) -> dict[str, Path]:
    """The studies in a folder, by name."""
    paths: dict[str, Path] = {}
    for path in sorted(folder.glob("[!.]*"), key=lambda path: path.stem):
        if path.suffix.lower() not in (".yaml", ".yml"):
            continue
        if not is_study_name(path.stem):
            raise file_error(path, None, f"rename the file: {NAME_RULE}.")
        if path.stem.lower() in map(str.lower, paths):
            raise file_error(path, None, "another study has the same name. Rename one.")
        paths[path.stem] = path
    return paths


def read_studies() -> dict[str, StudyFile[Any]]:
    """Those of the working directory, or else the shipped ones."""
    return {n: read_study(path) for n, path in study_paths(config_folder() / "studies").items()}


def read_study(path: Path) -> StudyFile[Any]:
    return resolve_study(path.stem, read_yaml(path), path.parent)


def resolve_study(name: str, document: Document, folder: Path) -> StudyFile[Any]:
    """Validate a study and every merged case. It can name those in `folder`, or shipped ones."""
    file = _resolve_alone(name, document, folder)
    return replace(file, year_before=_year_before(file, document, folder))


def _year_before(file: StudyFile[Any], document: Document, folder: Path) -> StudyFile[Any] | None:
    """Each is a year older than the one that names it, so the chain has an end."""
    stated = getattr(file.study, "last_year", None)
    if not isinstance(stated, LastYear) or (name := stated.study) is None:
        return None
    known, key = study_paths(SHIPPED_STUDIES) | study_paths(folder), ("last_year", "study")
    if name not in known:
        raise document.error(key, f"last_year.study: there is no '{name}'. {suggest(name, known)}")
    theirs = read_yaml(known[name])
    before = _resolve_alone(name, theirs, folder)
    study, year = before.study, file.study.first_year
    if study.model != file.study.model or not study.cases[study.baseline].fund.has_own_members:
        raise document.error(key, f"last_year.study: '{name}' is no plan with tables.")
    if study.first_year != year - 1:
        raise document.error(
            key,
            f"last_year.study: '{name}' is of {study.first_year}, and this study of {year}. They "
            "must be a year apart: check valuation_date and valuation_year.",
        )
    return replace(before, year_before=_year_before(before, theirs, folder))


def _resolve_alone(name: str, document: Document, folder: Path) -> StudyFile[Any]:
    if not is_study_name(name):
        raise document.error((), f"rename the study: {NAME_RULE}.")
    files, origin = without_superseded(_lineage(document, folder)), document.origin
    unread: list[str] = []
    shared = [
        _with_tables(file.without("extends", "inherit_cases", "cases", *_NOT_INHERITED), unread)
        for file in files
    ]
    heading = {key: files[-1].values[key] for key in _NOT_INHERITED if key in files[-1].values}
    layers = [Document(origin, {"title": name} | heading, files[-1].lines), *shared]

    kind = next((file for file in reversed(files) if "model" in file.values), files[-1])
    if (chosen := str(kind.values.get("model", MODELS[0]))) not in MODELS:
        raise kind.error(("model",), f"model: there is no '{chosen}'. {suggest(chosen, MODELS)}")
    model: type[Study] = jobs_of(chosen).STUDY

    def with_cases(cases: dict[str, Any]) -> Study:
        return validate(model, [*layers, Document(origin, {"cases": cases})])

    with_cases({"0": {"label": "0"}})  # so that a fault in the study is not pinned on a case
    group = [file.without(*file.values.keys() - {model.case_group}) for file in shared]
    changes = {
        case: [_with_tables(layer, unread) for layer in own]
        for case, own in _case_layers(files).items()
    }
    study = with_cases(
        {
            case: validate(
                model.case_model,
                [Document(origin, {"label": case}), *group, *own],
                f"case {case}, ",
            )
            for case, own in changes.items()
        }
    )
    for case, own in changes.items():
        try:
            study.check_case(case)
        except Conflict as conflict:
            raise blame([*group, *own], conflict.key, f"{conflict}.", f"case {case}, ") from None
    written = {
        case: reduce(merge, (layer.values for layer in (*group, *own))).get(model.case_group) or {}
        for case, own in changes.items()
    }
    try:
        study.check_whole(written[study.baseline])
    except Conflict as conflict:
        raise blame(layers, conflict.key, f"{conflict}.".replace("?.", "?")) from None
    left = {
        case: _left_to_database(model, [*shared, *own]) + _left_to_last_year([*shared, *own])
        for case, own in changes.items()
    }
    notices = [*study.notices, *unread]
    if chosen == "db-fund":
        notices += [*first_looks(files[:-1]), *_fund_notices(study, shared, changes)]
    return StudyFile(
        name,
        origin,
        study,
        study_from_database=_left_to_database(model, shared),
        from_database=left,
        written=written,
        notices=tuple(dict.fromkeys(notices)),
    )


def _fund_notices(
    study: Any, shared: list[Document], changes: dict[str, list[Document]]
) -> Iterator[str]:
    """`shared` has a layer for each file, and `changes` each case's own layers."""
    for case, own in changes.items():
        layers, fund = [*shared, *own], study.cases[case].fund
        yield from dropped_by_shorthand(layers, fund)
        yield from large_payments(fund)
        if case == study.baseline:
            yield from scaled_away(layers, [one.origin for one in shared], fund, study.first_year)


def setting_files(path: Path) -> list[Path]:
    """A study's file, those that it extends, and the tables that their settings name."""
    files = _lineage(read_yaml(path), path.parent)
    layers = [*files, *(layer for own in _case_layers(files).values() for layer in own)]
    tables = (value_at(layer.values, key) for layer in layers for key in _TABLES)
    return [Path(name) for name in (*(f.origin for f in files), *tables) if isinstance(name, str)]


def is_study_name(name: str) -> bool:
    return bool(re.fullmatch(NAME_PATTERN, name)) and name.lower() != "index.html"


def _lineage(document: Document, folder: Path) -> list[Document]:
    """The study's file, after those that it extends."""
    files = [document]
    known = study_paths(SHIPPED_STUDIES) | study_paths(folder)
    while (parent := files[0].values.get("extends")) is not None:
        if not isinstance(parent, str) or parent not in known:
            problem = f"extends: there is no study '{parent}'. {suggest(str(parent), known)}"
            raise files[0].error(("extends",), problem)
        if str(known[parent]) in (file.origin for file in files):
            raise files[0].error(("extends",), f"'{parent}' ends up extending itself.")
        files[:0] = _parent(known[parent], files)
    return files


def _parent(path: Path, children: list[Document]) -> list[Document]:
    """A study that has moved to the market model keeps its VAR for those written against that."""
    parent, on_var = read_yaml(path), path.parent.parent / "on-var" / path.name
    if on_var.is_file() and written_for_var(children):
        if "extends" in (former := read_yaml(on_var)).values:  # it is a whole study
            return [former]
        return [parent.without("economy", "valuation_date"), former]
    return [parent]


def _case_layers(files: list[Document]) -> dict[str, list[Document]]:
    """Each case's own changes, after those of the case that it extends."""
    cases: dict[str, list[Document]] = {}
    for file in files:
        inherit = str(file.values.get("inherit_cases", "true")).lower()
        if inherit not in ("true", "false"):
            raise file.error(("inherit_cases",), "inherit_cases: write true or false.")
        if inherit == "false" or file.clears("cases"):
            cases = {}
        for name, values in file.part("cases").values.items():
            if not re.fullmatch(NAME_PATTERN, name):
                raise file.error(("cases", name), f"rename case '{name}': {NAME_RULE}.")
            if values is not None:
                cases.setdefault(name, []).append(file.part("cases", name))
            elif name in cases and file.clears("cases", name):
                del cases[name]
            else:
                drop = ", or null to drop it" if name in cases else ""
                problem = f"case {name} is empty. Write {{}} for a case with no changes{drop}."
                raise file.error(("cases", name), problem)
    if not cases:
        raise files[-1].error(("cases",), "the study has no cases. Add 'cases: {baseline: {}}'.")
    if len(cases) > _MOST_CASES:
        problem = f"{len(cases):,} cases are too many for one study. Split it."
        raise files[-1].error(("cases",), problem)
    return {name: _case_lineage(name, cases) for name in cases}


def _case_lineage(name: str, cases: dict[str, list[Document]]) -> list[Document]:
    chain, layers = [name], [layer.without("extends") for layer in cases[name]]
    while True:
        stating = [layer for layer in cases[name] if "extends" in layer.values]
        if not stating or stating[-1].values["extends"] is None:
            return layers
        parent = str(stating[-1].values["extends"])
        if parent not in cases:
            problem = f"case {name}, extends: there is no case '{parent}'. {suggest(parent, cases)}"
            raise stating[-1].error(("extends",), problem)
        if parent in chain:
            raise stating[-1].error(("extends",), f"case {name} ends up extending itself.")
        chain.append(name := parent)
        layers[:0] = (layer.without("extends", "label") for layer in cases[name])


def _with_tables(layer: Document, unread: list[str]) -> Document:
    """The layer with each table in place of its path."""
    for key, reader in _TABLES.items():
        *group, name = key.split(".")
        if isinstance(path := layer.part(*group).values.get(name), str):
            if not Path(path).is_file():
                problem = f"{name}: there is no file '{path}'. Check the path."
                raise layer.error((*group, name), problem)
            table = resolve_name(f"pension.data.setting_tables:{reader}")(Path(path), unread)
            layer = Document(layer.origin, merge(layer.values, nested(key, table)), layer.lines)
    return layer


def _left_to_database(model: type[Study], layers: list[Document]) -> list[str]:
    left: list[str] = []
    for layer in layers:
        if "database_year" in layer.values:
            left = list(model.database_settings) if layer.values["database_year"] else []
        left = _not_stated(left, layer)
    return left


def _left_to_last_year(layers: list[Document]) -> list[str]:
    left: list[str] = []
    for layer in layers:
        left = _not_stated(
            list(CARRIED) if _names(layer, "study", "results", "aal") else left, layer
        )
    return left


def _not_stated(keys: list[str], layer: Document) -> list[str]:
    return [key for key in keys if layer.depth_of(("fund", *key.split("."))) < key.count(".") + 2]


def _names(file: Document, *keys: str) -> bool:
    """Whether it has any of these under `last_year`."""
    return any(value_at(file.values, f"last_year.{key}") for key in keys)


def without_superseded(files: list[Document]) -> list[Document]:
    """A file that names another model starts its `economy` afresh. One that names another date
    takes no real yields from those before it, and one that names a table no asset classes.

    Nor does another year take the inputs of the exhibits, or the figures under `fund.initial` if it
    names last year's study.
    """
    kept: list[Document] = []
    model, day = "var", None
    year: Any = None
    for file in files:
        when = file.values.get("valuation_year", year)
        if (valued := year or day) and (when or _day(file) or day) != valued:
            kept = [earlier.without("exhibits", "last_year") for earlier in kept]
        if _names(file, "study", "results"):
            kept = [_without(earlier, "fund", "initial") for earlier in kept]
        if (named := _model(file) or model) != model:
            kept = [earlier.without("economy") for earlier in kept]
        if (dated := _day(file) or day) != day and day:
            kept = [_without(earlier, "economy", "real_yields", "break_even") for earlier in kept]
        if isinstance(value_at(file.values, "economy.asset_classes"), str):
            kept = [_without(earlier, "economy", "asset_classes") for earlier in kept]
        kept.append(file)
        model, day, year = named, dated, when
    return kept


def written_for_var(files: list[Document]) -> bool:
    """Whether these files set or sweep what only the VAR has, and name no other model."""
    if models := [model for model in map(_model, files) if model]:
        return models[-1] == "var"
    sweeps = files[-1].part("uncertainty", "sweeps").values.values()
    swept = [str(value_at(sweep, "setting")) for sweep in sweeps]
    return any(setting.startswith(_VAR_ONLY) for setting in swept) or any(
        file.depth_of(tuple(key.split("."))) == 2 for file in files for key in _VAR_ONLY
    )


def _model(file: Document) -> Any:
    return "var" if file.clears("economy") else value_at(file.values, "economy.model")


def _day(file: Document) -> Any:
    written = file.values.get("valuation_date")
    with suppress(ValueError):  # validation says what is wrong with it
        return month_end(written)
    return written


def _without(file: Document, group: str, *keys: str) -> Document:
    if not file.values.get(group):
        return file
    rest = file.part(group).without(*keys).values
    return Document(file.origin, file.values | {group: rest}, file.lines)

"""From `config/`, and overrides on the command line, to a validated `Project`."""

from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

from pension.config.catalogue import own_choices
from pension.config.layers import validate
from pension.config.merging import merge
from pension.config.project import Project
from pension.config.yaml_file import Document, parse_yaml, read_yaml
from pension.errors import PensionError, suggest
from pension.shipped_files import SHIPPED

SHIPPED_CONFIG = SHIPPED / "config"


def config_folder() -> Path:
    """`config/` in the working directory if it has studies, else the shipped one."""
    return Path("config") if Path("config/studies").is_dir() else SHIPPED_CONFIG


def config_file(name: str) -> Path | None:
    """The user's file of this name under `config/`, or else the shipped one."""
    places = (Path("config") / name, SHIPPED_CONFIG / name)
    return next((path for path in places if path.is_file()), None)


def as_typed(pairs: Sequence[str]) -> dict[str, Any]:
    """The `KEY=VALUE` pairs of `--config`. What is bracketed, quoted or `null` is read as YAML."""
    values: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals:
            raise PensionError(f"--config takes KEY=VALUE, not '{pair}'.")
        structured = text.startswith(("[", "{")) or text == "null"
        is_yaml = text[:1] in "'\"" or (structured and not key.endswith("_dir"))
        own = parse_yaml(f"{key}: {text}", f"--config {key}").values if is_yaml else {key: text}
        values = merge(values, own)
    return values


def without_guesses(config: Any, files: Sequence[Path], pairs: Sequence[str]) -> dict[str, Any]:
    """Snakemake's `config` from these files and pairs, in which `2024_06` has become 202406."""
    # Of a file that is a template, only Snakemake knows the values.
    written = [values for file in files if "__use_yte__" not in (values := read_yaml(file).values)]
    typed = written if len(written) == len(files) else [dict(config)]
    return reduce(merge, [*typed, as_typed(pairs)], {})


def read_project(overrides: Mapping[str, Any], extra_files: list[Path] | None = None) -> Project:
    """Later settings win: the shipped sources, `config/`, `extra_files`, then `overrides`."""
    local = Path("config")
    files = [local / "config.yaml"] if (local / "config.yaml").is_file() else []
    later = [
        *map(read_yaml, [*files, *(extra_files or [])]),
        Document("--config or --configfile", dict(overrides)),
    ]
    shipped = read_yaml(SHIPPED_CONFIG / "sources.yaml")
    catalogues = [shipped]
    if (local / "sources.yaml").is_file():
        catalogues.append(own_choices(read_yaml(local / "sources.yaml"), shipped, later))
    layers = [*map(_under_sources, catalogues), *later]
    known = list(shipped.values)
    for layer in layers:
        for name in layer.part("sources").values:
            if name not in known:
                problem = f"there is no source '{name}'. {suggest(str(name), known)}"
                raise layer.error(("sources", name), problem)
    # What `null` clears of the sources goes back to the shipped entry.
    restored = (part for layer in layers for part in _restoring(layer, layers[0]))
    return validate(Project, list(map(_expand_files, restored)))


def _restoring(layer: Document, shipped: Document) -> list[Document]:
    entries = shipped.values["sources"]
    cleared = {n: e for n, e in entries.items() if layer.clears("sources", n)}
    if layer.clears("sources"):
        return [Document(layer.origin, {"sources": dict.fromkeys(entries)}), shipped, layer]
    return [layer, Document(shipped.origin, {"sources": cleared}, shipped.lines)]


def _under_sources(catalogue: Document) -> Document:
    lines = {("sources", *key): line for key, line in catalogue.lines.items()}
    return Document(catalogue.origin, {"sources": catalogue.values}, lines)


def _expand_files(layer: Document) -> Document:
    sources = {
        name: {"file": entry} if isinstance(entry, str) else entry
        for name, entry in layer.part("sources").values.items()
    }
    return Document(layer.origin, layer.values | {"sources": sources}, layer.lines)

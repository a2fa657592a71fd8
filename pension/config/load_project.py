"""From `config/`, and overrides on the command line, to a validated `Project`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pension.config.catalogue import own_choices
from pension.config.layers import validate
from pension.config.project import Project
from pension.config.yaml_file import Document, read_yaml
from pension.errors import suggest
from pension.shipped_files import SHIPPED

SHIPPED_CONFIG = SHIPPED / "config"


def config_folder() -> Path:
    """`config/` in the working directory if it has studies, else the shipped one."""
    return Path("config") if Path("config/studies").is_dir() else SHIPPED_CONFIG


def config_file(name: str) -> Path | None:
    """The user's file of this name under `config/`, or else the shipped one."""
    places = (Path("config") / name, SHIPPED_CONFIG / name)
    return next((path for path in places if path.is_file()), None)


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
    return validate(Project, [_expand_files(layer) for layer in layers])


def _under_sources(catalogue: Document) -> Document:
    lines = {("sources", *key): line for key, line in catalogue.lines.items()}
    return Document(catalogue.origin, {"sources": catalogue.values}, lines)


def _expand_files(layer: Document) -> Document:
    sources = {
        name: {"file": entry} if isinstance(entry, str) else entry
        for name, entry in layer.part("sources").values.items()
    }
    return Document(layer.origin, layer.values | {"sources": sources}, layer.lines)

"""A hash of the code that a step runs, so that editing it reruns that step and no other."""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path

from pension.shipped_files import PACKAGE

# Their releases can change numbers, random ones included.
LIBRARIES = ("numpy", "scipy", "pandas", "xarray", "statsmodels", "numba", "pymort", "pymoo")

# Reading import lines is much faster than parsing; a test holds it to the real import graph.
_IMPORT = re.compile(
    r"^\s*(?:from ((?:pension|\.)[\w.]*) import (\([^)]*\)|.*)|import (pension[\w.]*))",
    re.MULTILINE,
)


@cache
def code_hash(*modules: str) -> str:
    digest = hashlib.sha256(_library_versions())
    for path in source_files(*modules):
        digest.update(path.relative_to(PACKAGE).as_posix().encode() + _content(path))
    return digest.hexdigest()[:16]


def source_files(*modules: str) -> list[Path]:
    """The modules' files, all of the package that they import, and the templates beside those."""
    found: set[Path] = set()
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if (path := _file(module)) and path not in found:
            found.add(path)
            waiting += [module.rpartition(".")[0], *_imports(path)]
    folders = {path.parent for path in found}
    return sorted(found.union(*(folder.glob("templates/*.*") for folder in folders)))


@cache
def _file(module: str) -> Path | None:
    base = PACKAGE.parent.joinpath(*module.split("."))
    candidates = (base / "__init__.py", base.parent / f"{base.name}.py") if module else ()
    return next((path for path in candidates if path.is_file()), None)


@cache
def _imports(path: Path) -> list[str]:
    package, modules = ".".join(path.parent.relative_to(PACKAGE.parent).parts), []
    for origin, names, module in _IMPORT.findall(_content(path).decode()):
        parent = resolve_name(origin, package)
        modules += [module or parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    return modules


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _library_versions() -> bytes:
    return " ".join(map(version, LIBRARIES)).encode()

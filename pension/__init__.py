"""Asset-liability management of public pension plans. The public API is `pension.api`."""

import os

__version__ = "0.3.0"


def _read_source() -> dict[str, bytes]:
    """Without `pathlib`, whose import would slow the start of every job."""
    source = {}
    for folder, folders, names in os.walk(os.path.realpath(__path__[0])):
        folders[:] = set(folders) - {"__pycache__", "shipped", "vendor"}
        for name in names:
            if not name.startswith(".") and (name.endswith(".py") or folder.endswith("templates")):
                with open(path := f"{folder}{os.sep}{name}", "rb") as file:  # noqa: PTH123
                    source[path] = file.read()
    return source


# Python keeps running the code that it has imported, so results are keyed by that code.
SOURCE_AT_IMPORT = _read_source()

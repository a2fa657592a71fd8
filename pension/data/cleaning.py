"""From any source's file to its cleaned table."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from pension.config.sources import Source

if TYPE_CHECKING:
    import xarray as xr


def reader_module(source: Source) -> str:
    """Readers are imported by name, so that editing one reruns only the sources that it reads."""
    return f"pension.data.readers.{source.kind}"


def clean(path: Path, source: Source) -> "xr.Dataset":
    return import_module(reader_module(source)).read(path, source)

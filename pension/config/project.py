"""Settings of a run: which data, which studies, and where files go."""

from os.path import expanduser
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, model_validator

from pension.config.base import Settings
from pension.config.sources import Source

Folder = Annotated[str, AfterValidator(expanduser)]


class Download(Settings):
    timeout: float = Field(60, gt=0, le=3600)
    """Seconds to wait for a server to answer or to send more."""
    attempts: int = Field(5, ge=1, le=20)
    """Tries for each file."""
    backoff: float = Field(2, ge=0, le=600)
    """Seconds before the second try. The wait doubles after that, or follows Retry-After."""


class Project(Settings):
    data: Literal["snapshot", "publishers"] = "snapshot"
    """Where sources without a `file` come from."""
    studies: list[str] | None = Field(None, min_length=1)
    """The studies to run. The default is each one in `config/studies` that has its data."""
    results_dir: Folder = Field("results", min_length=1)
    """Folder for results and intermediate files."""
    raw_dir: Folder = Field("data/raw", min_length=1)
    """Folder for downloads."""
    mirror: str | None = None
    """A URL or folder with a copy of `raw_dir`, used in place of the publishers."""
    download: Download = Download()
    sources: dict[str, Source] = {}
    """Changes to the entries of `config/sources.yaml`. `cpi: my.csv` is short for
    `cpi: {file: my.csv}`."""

    @model_validator(mode="before")
    @classmethod
    def _one_study_as_text(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("studies"), str):
            return values | {"studies": [name.strip() for name in values["studies"].split(",")]}
        return values

"""Settings of a run: which data, which studies, and where files go."""

import re
from os.path import expanduser
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, model_validator

from pension.config.base import Conflict, Settings
from pension.config.sources import Source

Folder = Annotated[str, AfterValidator(expanduser)]


class Download(Settings):
    timeout: float = Field(60, gt=0, le=3600)
    """Seconds to wait for a server to answer or to send more."""
    attempts: int = Field(5, ge=1, le=20)
    """Tries for each file."""
    backoff: float = Field(2, ge=0, le=600)
    """Seconds before the second try. The wait doubles after that, or follows Retry-After."""


def _word(text: str) -> str:
    """dask-jobqueue pastes these into a shell script."""
    if not re.fullmatch(r"\w[\w.,:@+-]*", text):
        raise ValueError("use only letters, digits and . , : @ + - _")
    return text


def _address(text: str) -> str:
    found = re.fullmatch(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\w:]+\]):(\d{1,5})", text)
    if not found or not 0 < int(found[1]) < 2**16:
        raise ValueError("write the scheduler's host and port, as in tcp://node1:8786")
    return text


Word = Annotated[str, AfterValidator(_word)]


class SlurmWorkers(Settings):
    workers: int = Field(ge=1, le=1000)
    """Workers to start for each job that works on blocks. Each is a SLURM job of one core."""
    memory_gb: float = Field(2, ge=0.5, le=10_000)
    """Memory of each worker."""
    minutes: int = Field(60, ge=1, le=100_000)
    """Time limit of each worker."""
    partition: Word | None = None
    """The workers' partition, if not the cluster's default."""
    account: Word | None = None
    """The account to charge, if not your default."""
    interface: Word | None = None
    """The network interface that joins the nodes, such as `ib0`."""


class Dask(Settings):
    scheduler: Annotated[str, AfterValidator(_address)] | None = None
    """The address of a running scheduler, such as `tcp://node1:8786`."""
    slurm: SlurmWorkers | None = None
    """Start workers through SLURM, in place of `scheduler`."""
    wait_seconds: float = Field(1800, gt=0, le=1_000_000)
    """How long a job waits while there is no worker."""

    @model_validator(mode="after")
    def _one_source_of_workers(self) -> "Dask":
        if (self.scheduler is None) == (self.slurm is None):
            raise Conflict("scheduler", "give either this or dask.slurm, and not both")
        return self


class Limits(Settings):
    disk_gb: float | None = Field(None, gt=0)
    """Refuse a run that would grow `results_dir` beyond this. Free space is always checked."""
    job_memory_gb: float | None = Field(None, gt=0)
    """Refuse a run with a job that needs more memory. No retry asks for more, either."""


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
    # These two change no result, so they are left out of `plain`, and with that of all recipes.
    dask: Dask | None = Field(None, exclude=True)
    """Spread blocks of paths over dask workers, in place of local threads."""
    limits: Limits = Field(Limits(), exclude=True)

    @model_validator(mode="before")
    @classmethod
    def _one_study_as_text(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("studies"), str | int):
            return values | {"studies": [n.strip() for n in str(values["studies"]).split(",")]}
        return values

"""Settings of a run (which data, which studies, where files go), from `config/` and `--config`.

A folder's own `sources.yaml` may be a whole copy of an earlier release's, which repeats what its
owner never chose. Laid over the shipped file as it is, it would describe today's snapshot in old
words, and download series that have been replaced. So only the owner's choices in it count.
"""

import re
from collections.abc import Mapping, Sequence
from functools import reduce
from os.path import expanduser
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, model_validator

from pension.config.base import Conflict, Settings
from pension.config.merging import merge
from pension.config.sources import Source
from pension.config.yaml_file import Document, parse_yaml, read_yaml, validate
from pension.errors import PensionError, suggest
from pension.shipped_files import SHIPPED

Folder = Annotated[str, AfterValidator(expanduser)]

SHIPPED_CONFIG = SHIPPED / "config"

_CENSUS = "https://www2.census.gov/programs-surveys/popest/technical-documentation/file-layouts"

# What earlier releases shipped, where it has changed since.
_FORMER: dict[str, dict[str, Any]] = {
    "hourly_earnings": {"columns": ["AHETPI"]},
    "plans": {
        "url": (
            "https://publicplansdata.org/api/?a=data-download&q=QVariables&variables=ppd_id,"
            "PlanName,fy,StateAbbrev,AdministeringGovt,TotMembership,ActLiabilities_GASB,"
            "ActAssets_GASB,MktAssets_net,ActFundedRatio_GASB,InvestmentReturnAssumption_GASB,"
            "WageInflation,InflationAssumption_GASB,fye,payroll,PayrollGrowthAssumption,"
            "NormCostRate_tot,NormCostRate_EE,UAALAmortPeriod_GASB,AssetSmoothingPeriod_GASB,"
            "FITotal_Actl,CashTotal_Actl,PlanClosed&filtereegroupid=0&filtertierid=0"
            "&filename=ppd-data-latest&format=csv"
        )
    },
    "population": {
        "url": f"{_CENSUS}/2010-2019/nc-est2019-agesex-res.csv",
        "filename": "nc-est2019-agesex-res.csv",
    },
    **{
        f"real_yield_{years}": {
            "url": f"https://fred.stlouisfed.org/graph/fredgraph.csv?id=FII{years}",
            "filename": f"FII{years}.csv",
            "columns": [f"FII{years}", f"DFII{years}"],
        }
        for years in (5, 7, 10)
    },
}


class Download(Settings):
    timeout: float = Field(60, gt=0, le=3600)
    """The number of seconds to wait for a server to answer, or to send more data."""
    attempts: int = Field(5, ge=1, le=20)
    """The number of times to try each file."""
    backoff: float = Field(2, ge=0, le=600)
    """The number of seconds to wait before the second try. The wait doubles after that, unless the
    server sends Retry-After."""


def _word(text: str) -> str:
    """Refuse all but plain words, since dask-jobqueue pastes them into a shell script."""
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
    """The number of workers to start for each job that works on blocks of paths. Each worker is a
    SLURM job of one core."""
    memory_gb: float = Field(2, ge=0.5, le=10_000)
    """The memory of each worker, in gigabytes."""
    minutes: int = Field(60, ge=1, le=100_000)
    """The time limit of each worker, in minutes."""
    partition: Word | None = None
    """The partition on which the workers run. The default is the cluster's own."""
    account: Word | None = None
    """The account to charge. The default is your usual one."""
    interface: Word | None = None
    """The network interface that joins the nodes, such as `ib0`."""


class Dask(Settings):
    scheduler: Annotated[str, AfterValidator(_address)] | None = None
    """The address of a dask scheduler that is already running, such as `tcp://node1:8786`."""
    slurm: SlurmWorkers | None = None
    """Starts the workers through SLURM, in place of using a `scheduler`."""
    wait_seconds: float = Field(1800, gt=0, le=1_000_000)
    """The number of seconds for which a job waits while there is no worker."""

    @model_validator(mode="after")
    def _one_source_of_workers(self) -> "Dask":
        if (self.scheduler is None) == (self.slurm is None):
            raise Conflict("scheduler", "give either this or dask.slurm, and not both")
        return self


class Limits(Settings):
    disk_gb: float | None = Field(None, gt=0)
    """The largest size of `results_dir`, in gigabytes. A run that would exceed it is refused. The
    free space on the disk is checked in any case."""
    job_memory_gb: float | None = Field(None, gt=0)
    """The most memory that one job may need, in gigabytes. A run with a larger job is refused, and
    no retry asks for more."""


class Project(Settings):
    data: Literal["snapshot", "publishers"] = "snapshot"
    """Whether data come from the `snapshot` that ships with the program, or are downloaded from
    their `publishers`. A source with its own `file` is read from that."""
    studies: list[str] | None = Field(None, min_length=1)
    """The names of the studies to run. The default is every study in `config/studies` whose data
    are available."""
    results_dir: Folder = Field("results", min_length=1)
    """The folder for results and intermediate files."""
    raw_dir: Folder = Field("data/raw", min_length=1)
    """The folder for downloads."""
    mirror: str | None = None
    """A URL or folder that holds a copy of `raw_dir`, from which files are fetched in place of
    their publishers."""
    download: Download = Download()
    """How long and how often a download is tried."""
    sources: dict[str, Source] = {}
    """Changes to the sources of data in `config/sources.yaml`, by name. To use a file of your own,
    `cpi: my.csv` is short for `cpi: {file: my.csv}`."""
    # These two change no result, so they are left out of `plain`, and with that of all recipes.
    dask: Dask | None = Field(None, exclude=True)
    """Spreads blocks of paths over dask workers on other machines, in place of local threads."""
    limits: Limits = Field(Limits(), exclude=True)
    """The most disk and memory that a run may use."""

    @model_validator(mode="before")
    @classmethod
    def _one_study_as_text(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("studies"), str | int):
            return values | {"studies": [n.strip() for n in str(values["studies"]).split(",")]}
        return values


def config_folder() -> Path:
    """The folder `config` in the working directory if it has studies, or else the shipped one."""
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
    """The settings of a run. Later ones win: the shipped sources, the files in `config`,
    `extra_files`, and then `overrides`."""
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


def own_choices(catalogue: Document, shipped: Document, later: Sequence[Document]) -> Document:
    """The catalogue without what it only inherited. `later` are the settings laid over it."""
    entries = dict(catalogue.values)
    for name, entry in catalogue.values.items():
        if not isinstance(entry, dict) or name not in shipped.values:
            continue
        changes = [layer.part("sources").values.get(name) for layer in later]
        inherited = _former_keys(name, entry, [c for c in changes if isinstance(c, dict)])
        if _names_shipped_snapshot(entry, shipped.values[name]):
            inherited.add("snapshot")
        entries[name] = {key: value for key, value in entry.items() if key not in inherited}
        if name == "population" and not str(entries[name].get("url", "/")).endswith("/"):
            # An address from before this source had parts stays that of its one file.
            entries[name].setdefault("parts", [])
    return Document(catalogue.origin, entries, catalogue.lines)


def _former_keys(name: str, entry: dict[str, Any], changes: list[dict[str, Any]]) -> set[str]:
    """The keys of an entry that only repeat an earlier release. They are all or none, since an
    address, its file's name, its columns and a checksum go together."""
    former = _FORMER.get(name, {})
    edited = any(entry.get(key, value) != value for key, value in former.items())
    moved = any({"url", "filename"} & change.keys() for change in changes)
    pinned = any(settings.get("sha256") for settings in (entry, *changes))
    return set() if edited or moved or pinned else set(former)


def _names_shipped_snapshot(entry: dict[str, Any], shipped: dict[str, Any]) -> bool:
    """Whether an entry names the shipped snapshot file, which only this release can describe."""
    theirs, ours = entry.get("snapshot"), shipped.get("snapshot")
    return isinstance(theirs, dict) and ours is not None and theirs.get("file") == ours["file"]


class _Papers(Settings):
    papers: dict[str, list[str]] = {}


def read_papers() -> dict[str, list[str]]:
    """The names of each paper's studies, from `config/papers.yaml`."""
    path = config_file("papers.yaml")
    return validate(_Papers, [read_yaml(path)]).papers if path else {}

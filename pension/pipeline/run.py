"""Running one job, under Snakemake or without it."""

import json
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from copy import deepcopy
from importlib import import_module
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from pension.blocks import cluster_map, map_blocks
from pension.errors import PensionError, file_error
from pension.pipeline.fingerprint import code_hash
from pension.pipeline.job import RECORD
from pension.pipeline.record import Record, read_record
from pension.stages.task import Task
from pension.store.files import remove_partials, sha256, verified_checksums


def run_order(order: str, threads: int = 1) -> None:
    """Carry out a `Job.order()`."""
    job = json.loads(order)
    inputs, outputs, given, makers = (
        {name: Path(path) for name, path in job.get(files, {}).items()}
        for files in ("inputs", "outputs", "given", "makers")
    )
    recipe, folder, files = job["recipe"], Path(job["folder"]), inputs | given
    (folder / RECORD).unlink(missing_ok=True)
    for path in outputs.values():
        remove_partials(path)
    stage = import_module(job["modules"][0])
    if code_hash(*job["modules"]) != recipe["code"]:
        raise PensionError(
            "pension's code or libraries are not those that the run was planned with. If you "
            "changed them, run again. On a cluster, give all nodes the same installation."
        )
    read = _checksums(files, threads)  # first, in case a file changes during the job
    for name, maker in makers.items():
        _require_intact(inputs[name], read[name], maker)
    with ExitStack() as stack:
        stack.enter_context(_setting(verified_checksums, {files[n]: read[n] for n in files}))
        if job.get("dask"):
            from pension.pipeline.dask_cluster import DaskCluster  # local runs need not import it

            cluster = stack.enter_context(DaskCluster(job["dask"], job["modules"], folder))
            stack.enter_context(_setting(cluster_map, cluster.map))
        # Blocks are the unit of parallel work, and threaded linear algebra could round differently.
        stack.enter_context(threadpool_limits(1))
        # A stage may change its settings, and the record must have them as they were ordered.
        stage.run(Task(deepcopy(recipe["settings"]), files, outputs, threads))
    written = {path.name: path for path in outputs.values()}
    Record(
        recipe,
        sorted({"/".join(maker.parts[-2:]) for maker in makers.values()}),
        read,
        _checksums(written, threads),
        {name: path.stat().st_size for name, path in written.items()},
    ).save(folder)


def _checksums(files: Mapping[str, Path], threads: int) -> dict[str, str]:
    return dict(zip(files, map_blocks(sha256, files.values(), threads), strict=True))


def _require_intact(path: Path, checksum: str, maker: Path) -> None:
    record = read_record(maker)
    if not record or record.written.get(path.name) != checksum:
        (maker / RECORD).unlink(missing_ok=True)  # which makes that job stale
        raise file_error(path, None, "it is damaged. Run again, and it will be rebuilt.")


@contextmanager
def _setting(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)

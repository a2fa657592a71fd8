"""Carrying out one job's order, under Snakemake or without it."""

from contextlib import ExitStack
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from pension import blocks
from pension.errors import PensionError, file_error
from pension.pipeline.fingerprint import code_hash
from pension.pipeline.job import RECORD, read_order
from pension.pipeline.lineage import data_behind
from pension.pipeline.record import Record, checksum_of
from pension.pipeline.task import Task
from pension.store.files import remove_partials, sha256


def carry_out(folder: Path, run: str, threads: int = 1, dask: dict[str, Any] | None = None) -> None:
    order = read_order(folder)
    inputs, outputs, makers = (
        {name: Path(path) for name, path in order[files].items()}
        for files in ("inputs", "outputs", "makers")
    )
    (folder / RECORD).unlink(missing_ok=True)
    for path in outputs.values():
        remove_partials(path)
    step = import_module(order["modules"][0])
    if code_hash(*order["modules"]) != order["code"]:
        raise PensionError(
            "pension's code or libraries are not those that the run was planned with. If you "
            "changed them, run again. On a cluster, give all nodes the same installation."
        )
    read = {name: sha256(path) for name, path in inputs.items()}  # first, in case a file changes
    for name, maker in makers.items():
        if checksum_of(inputs[name], maker) != read[name]:
            (maker / RECORD).unlink(missing_ok=True)  # which makes that job stale
            problem = "it is damaged. Run again, and it will be rebuilt."
            raise file_error(inputs[name], None, problem)
    with ExitStack() as stack:
        scheduler: blocks.Scheduler = partial(blocks.on_threads, threads)
        if dask:
            from pension.pipeline.dask_cluster import DaskCluster  # slow to import

            scheduler = stack.enter_context(DaskCluster(dask, order["modules"], folder)).run
        stack.callback(blocks.scheduler.reset, blocks.scheduler.set(scheduler))
        # Blocks are the unit of parallel work, and threaded linear algebra could round differently.
        stack.enter_context(threadpool_limits(1))
        step.run(Task(order["settings"], inputs, outputs, read, partial(data_behind, folder, read)))
    Record(
        run=run,
        recipe=order["recipe"],
        makers=sorted({"/".join(maker.parts[-2:]) for maker in makers.values()}),
        read=read,
        written={path.name: sha256(path) for path in outputs.values()},
        sizes={path.name: path.stat().st_size for path in outputs.values()},
    ).save(folder)

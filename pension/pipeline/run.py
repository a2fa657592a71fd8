"""Running one job, under Snakemake or without it."""

import json
import logging
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from pension.errors import PensionError
from pension.pipeline.job import recipe_record
from pension.pipeline.problems import record_problem
from pension.stages.task import Task
from pension.store.files import write_text


def run_order(order: str, threads: int = 1) -> None:
    """Carry out a `Job.order()`."""
    job = json.loads(order)
    inputs, outputs, given = (
        {name: Path(path) for name, path in job[files].items()}
        for files in ("inputs", "outputs", "given")
    )
    recipe, record = job["recipe"], Path(job["folder"]) / "recipe.json"
    record.unlink(missing_ok=True)
    made_from = recipe_record(recipe, given)  # first, in case a file changes during the job
    stage = import_module(f"pension.stages.{recipe['stage']}")
    # Blocks are the unit of parallel work, and threaded linear algebra could round differently.
    with threadpool_limits(1):
        stage.run(Task(recipe["settings"], inputs | given, outputs, threads))
    write_text(record, made_from)


def run_rule(snakemake: Any) -> None:
    """What the workflow's script calls."""
    handlers = [logging.StreamHandler(), logging.FileHandler(snakemake.log[0], "w", "utf-8")]
    logging.basicConfig(format="%(levelname)s: %(message)s", handlers=handlers)  # type: ignore[arg-type]
    try:
        run_order(snakemake.params.order, snakemake.threads)
    except PensionError as error:
        Path(snakemake.log[0]).write_text(f"{error}\n", encoding="utf-8")
        record_problem(Path(snakemake.params.problems), str(error))
        sys.exit(1)
    except Exception:
        logging.getLogger(__name__).exception("This is a fault in pension, not in your input.")
        sys.exit(1)

"""Which jobs are out of date, and telling Snakemake so.

Its own checks miss a data file that was replaced by an older one, a damaged output, and all changes
once `.snakemake` is lost or another checkout has written the same results.
"""

import json
import os
import uuid
from collections.abc import Mapping
from pathlib import Path

from pension.pipeline.job import Job
from pension.pipeline.record import Record
from pension.store.files import sha256


def is_current(job: Job, record: Record, made: Mapping[Path, str]) -> bool:
    """Whether the job ran as it would now. `made` has the checksums that other jobs recorded."""
    # An input with no checksum is yet to be made, and Snakemake reruns what follows it.
    inputs = {name: made.get(path, record.read.get(name)) for name, path in job.inputs.items()}
    return (
        json.dumps(record.recipe) == json.dumps(job.recipe)
        and all(path.exists() for path in (*job.outputs.values(), *job.given.values()))
        and record.read == inputs | {name: sha256(path) for name, path in job.given.items()}
    )


def set_flag(job: Job, *, stale: bool) -> None:
    """Make the flag, one of the job's inputs, newer than its outputs only if it is stale."""
    job.folder.mkdir(parents=True, exist_ok=True)
    if stale or not job.stale_flag.exists():
        job.stale_flag.write_text(uuid.uuid4().hex)
    if not stale:
        os.utime(job.stale_flag, (1, 1))

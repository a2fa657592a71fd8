"""Refusing a run that cannot fit the disk or the project's limits, before any job starts."""

import shutil
from collections.abc import Collection, Iterable
from pathlib import Path

from pension.config.project import Project
from pension.errors import PensionError
from pension.pipeline.job import Job
from pension.pipeline.resources import Needs


def require_room(jobs: Collection[Job], project: Project) -> None:
    """`jobs` are those that will run."""
    for job in jobs:
        needs = Needs(job, project)
        if needs.limit_mb is not None and needs.least_mb > needs.limit_mb:
            raise PensionError(
                f"{job.label} needs about {amount(needs.least_mb * 1e6)} of memory, but "
                f"limits.job_memory_gb is {project.limits.job_memory_gb:g}. Raise the limit"
                f"{', or lower scenarios.paths' if needs.cost.cell_bytes else ''}."
            )
    # New files take the place of the old ones.
    growth = sum(
        max(0, Needs(job, project).disk_bytes - bytes_in(job.outputs.values())) for job in jobs
    )
    results, limit = Path(project.results_dir), project.limits.disk_gb
    need = f"This run needs about {amount(growth)} more in {results}"
    fix = "Lower scenarios.paths, run fewer studies, or free space with `pension prune`."
    if growth > (free := shutil.disk_usage(results).free):
        raise PensionError(f"{need}, but its disk has {amount(free)} free. {fix}")
    if growth and limit and growth + (used := bytes_in(results.rglob("*"))) > limit * 1e9:
        raise PensionError(
            f"{need}, which holds {amount(used)}, but limits.disk_gb is {limit:g}. {fix}"
        )


def bytes_in(paths: Iterable[Path]) -> int:
    return sum(path.stat().st_size for path in paths if path.is_file())


def amount(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 999e6 else f"{round(size / 1e6, 2):.3g} MB"

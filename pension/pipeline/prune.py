"""Deleting the folders in `_cache` that no study uses any more."""

import shutil
from collections.abc import Callable
from pathlib import Path

from pension.config.load_project import config_folder
from pension.config.load_study import study_paths
from pension.config.project import Project
from pension.errors import file_error
from pension.pipeline.job import CACHE
from pension.pipeline.limits import amount, bytes_in
from pension.pipeline.lock import clear_up, lock_results
from pension.pipeline.plan import plan_studies, read_studies
from pension.pipeline.record import read_record
from pension.pipeline.stage import INDEX


def prune(project: Project, say: Callable[[str], None], *, dry_run: bool = False) -> None:
    """Keeps what the studies need as they are set now, and all that is behind existing results."""
    graph = plan_studies(project, read_studies(study_paths(config_folder() / "studies")), []).graph
    results, cache = graph.results, graph.results / CACHE
    if not cache.is_dir():
        raise file_error(results, None, "no run has written here. Give --config results_dir=DIR.")
    lock = lock_results(results)
    try:
        if not dry_run:
            clear_up(results, Path(project.raw_dir))
        folders = {path for path in cache.glob("*/*") if path.is_dir() and not path.is_symlink()}
        # These may be of another checkout, of other data, or of `run_study`.
        of_results = [folder for folder in folders if (results / folder.name).is_dir()]
        planned = {job.folder for job in graph.jobs.values()} | {graph.folder(INDEX.name, "index")}
        unused, total = sorted(folders - planned - _with_makers(of_results, cache)), 0
        for folder in unused:
            total += (size := bytes_in(folder.rglob("*")))
            say(f"{folder}: {amount(size)}")
            if not dry_run:
                shutil.rmtree(folder)
    finally:
        lock.release()
    say(f"{'Would free' if dry_run else 'Freed'} {amount(total)} in {len(unused)} folders.")


def _with_makers(waiting: list[Path], cache: Path) -> set[Path]:
    found: set[Path] = set()
    while waiting:
        if (folder := waiting.pop()) not in found:
            found.add(folder)
            if record := read_record(folder):
                waiting += [cache / maker for maker in record.makers]
    return found

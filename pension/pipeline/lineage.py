"""Which files from outside the results lie behind a job."""

from pathlib import Path

from pension.pipeline.job import read_order
from pension.pipeline.record import read_record


def data_behind(folder: Path, read: dict[str, str]) -> list[dict[str, str]]:
    """Each one's role, name and SHA-256, for the job in `folder` that has `read` these."""
    found, seen, waiting = set(), {folder}, [(folder, read)]
    while waiting:
        job, checksums = waiting.pop()
        order = read_order(job)
        for name in order["inputs"].keys() - order["makers"].keys():
            found.add((_role(job, name), Path(order["inputs"][name]).name, checksums[name]))
        for maker in set(map(Path, order["makers"].values())) - seen:
            seen.add(maker)
            if record := read_record(maker):
                waiting.append((maker, record.read))
    return [dict(zip(("role", "file", "sha256"), one, strict=True)) for one in sorted(found)]


def _role(job: Path, name: str) -> str:
    """Such as `cpi` or `clean_tables/actives`, which stay the same when a file is renamed."""
    owner = job.name.rpartition("-")[0] or job.parent.name
    return owner if name == "file" else f"{owner}/{name.removeprefix('file/')}"

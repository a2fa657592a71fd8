"""What each job needs: threads, memory, time and disk, estimated from its study's size."""

from dataclasses import dataclass
from math import ceil

from pension.config.project import Project
from pension.pipeline.job import Job

PATHS_PER_THREAD = 50_000
MAX_THREADS = 8  # one thread reads and writes for all, and cannot feed many more

# A time limit is this much, and this many times the estimate, since nodes and disks differ.
SPARE_MINUTES = 10
TIME_MARGIN = 4

# For dask itself, and the blocks on their way to and from the workers.
DASK_MB = 1000


@dataclass(frozen=True)
class Cost:
    """Of one job of a stage. A cell is one year of one path."""

    mb: int
    """Memory on one thread, whatever the number of paths."""
    thread_mb: int = 0
    """Memory for each further thread. A stage that gives none takes one thread."""
    cell_bytes: float = 0
    """Memory for each cell, in a stage that keeps a few figures for each path."""
    seconds: float = 0
    """Time, whatever the number of paths."""
    cell_microseconds: float = 0
    """Time for each cell, on one thread."""
    cell_disk_bytes: float = 0
    local: bool = False
    """Too short to be worth a place in a cluster's queue, so it runs where Snakemake does."""


COSTS = {
    "clean": Cost(1000, local=True),
    "clean_members": Cost(1500, local=True),
    "scenarios": Cost(300, thread_mb=50, cell_microseconds=0.3, cell_disk_bytes=41),
    "import_scenarios": Cost(2000, cell_microseconds=10, cell_disk_bytes=80),
    "returns": Cost(400, thread_mb=50, cell_microseconds=1, cell_disk_bytes=17),
    "scenarios_olg": Cost(600, thread_mb=300, cell_microseconds=5, cell_disk_bytes=95),
    "martingale": Cost(300, cell_microseconds=0.3),
    "simulate": Cost(600, thread_mb=200, cell_microseconds=5, cell_disk_bytes=40),
    "simulate_plans": Cost(1000, thread_mb=100, cell_microseconds=100, cell_disk_bytes=45),
    "simulate_olg": Cost(1500, thread_mb=1000, cell_microseconds=50, cell_disk_bytes=16),
    "optimise": Cost(600, cell_bytes=2, cell_microseconds=50),
    "value": Cost(500, cell_microseconds=1),
    "value_olg": Cost(600, cell_microseconds=2),
    "summarise_plans": Cost(500, cell_microseconds=1),
    "appraise": Cost(800, local=True),
    "bootstrap": Cost(800, seconds=600),
    "sweep": Cost(800, seconds=600),
}
# Any other stage does not grow with paths. That includes downloads, which need the internet.
DEFAULT_COST = Cost(600, local=True)


def cost_of(stage: str) -> Cost:
    return COSTS.get(stage, DEFAULT_COST)


class Needs:
    """One job's needs. Each attempt after the first gets twice the memory and time."""

    def __init__(self, job: Job, project: Project) -> None:
        self.cost, self.paths = cost_of(job.stage), job.size.paths
        self.cells = self.paths * job.size.years
        self.on_dask = bool(project.dask and self.cost.thread_mb)
        self.wait_minutes = project.dask.wait_seconds / 60 if project.dask and self.on_dask else 0
        limit = project.limits.job_memory_gb
        self.limit_mb = None if limit is None else round(1000 * limit)

    @property
    def least_mb(self) -> int:
        return ceil(self.cost.mb + self.cost.cell_bytes * self.cells / 1e6 + self.on_dask * DASK_MB)

    @property
    def disk_bytes(self) -> float:
        return self.cost.cell_disk_bytes * self.cells

    def threads(self, cores: int = MAX_THREADS) -> int:
        if self.on_dask or not self.cost.thread_mb:
            return 1
        if self.limit_mb is not None:
            cores = min(cores, 1 + (self.limit_mb - self.least_mb) // self.cost.thread_mb)
        return max(1, min(ceil(self.paths / PATHS_PER_THREAD), MAX_THREADS, cores))

    def memory_mb(self, threads: int, attempt: int = 1) -> int:
        wanted = (self.least_mb + (threads - 1) * self.cost.thread_mb) * 2 ** (attempt - 1)
        return min(wanted, self.limit_mb or wanted)

    def minutes(self, attempt: int = 1) -> int:
        """As on one thread, since more are not sure to help."""
        estimate = (self.cost.seconds + self.cost.cell_microseconds * self.cells / 1e6) / 60
        return ceil(SPARE_MINUTES + TIME_MARGIN * estimate + self.wait_minutes) * 2 ** (attempt - 1)

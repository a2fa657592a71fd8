"""Time studies through Snakemake in a scratch folder: `make bench`."""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pension.blocks import usable_cores

ROOT = Path(__file__).resolve().parents[2]


def timed(results, label, target):
    command = [sys.executable, "-m", "snakemake", str(results / target), "--cores", "32"]
    start = time.time()
    subprocess.run(
        [*command, "--config", f"results_dir={results}"], cwd=ROOT, check=True, capture_output=True
    )
    seconds = time.time() - start
    records = [p for p in results.glob("_cache/*/*/benchmark.tsv") if p.stat().st_mtime > start]
    jobs = [next(csv.DictReader(p.read_text().splitlines(), delimiter="\t")) for p in records]
    peak = max((float(job["max_rss"]) for job in jobs if job["max_rss"] != "NA"), default=0)
    print(f"| {label} | {seconds:.0f} | {len(jobs)} | {peak:.0f} |", flush=True)


def main():
    print(f"On {usable_cores()} cores.\n")
    print("| Run | Seconds | Jobs | Largest job, MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder)
        timed(results, "`us-2015` from nothing", "us-2015/report.html")
        for name in (
            "transitions-55",
            "transitions-90",
            "transitions",
            "us-2010",
            "hesse",
            "dutch",
        ):
            timed(results, f"then `{name}`", f"{name}/report.html")
        timed(results, "then the other default studies", "index.html")
        timed(results, "nothing to do", "index.html")
        size = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
        print(f"\nThe results take {size / 1e9:.1f} GB.")


if __name__ == "__main__":
    main()

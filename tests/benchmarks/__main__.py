"""`make bench`: the tables of docs/maintainer/performance.md. It needs Linux, and 2 idle cores."""

import argparse

from tests.benchmarks import census, kernels, library, release, workbench, workflows

RATIOS = {
    "release": release.rows,
    "library": library.rows,
    "census": census.rows,
    "workbench": workbench.rows,
    "kernels": kernels.rows,
}
RUNS = {"runs": workflows.run_rows, "scale": workflows.scale_rows}


def line(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def figure(value):
    return f"{value:,.0f}" if value >= 10 else f"{value:.3g}" if value else ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of: {', '.join(RATIOS | RUNS)}")
    parts = parser.parse_args().parts or [*RATIOS, "runs"]
    line("Measure", "Against", "Ours", "Theirs", "Ratio", "Aim")
    line(*["---"] * 6)
    for rows in (rows for name, rows in RATIOS.items() if name in parts):
        for measure, against, ours, theirs, ratio, reach in rows():
            line(measure, against, figure(ours), figure(theirs), ratio, reach)
    print()
    line("Run", "Seconds", "Largest job, MB", "Files, GB")
    line(*["---"] * 4)
    for rows in (rows for name, rows in RUNS.items() if name in parts):
        for name, run in rows():
            line(name, *map(figure, run))


if __name__ == "__main__":
    main()

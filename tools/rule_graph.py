"""Draw the workflow's rules into docs/architecture.md, from the jobs that the rules are made of."""

import re
from pathlib import Path

from pension.pipeline.plan import plan_workflow

PAGE = Path(__file__).resolve().parent.parent / "docs" / "architecture.md"


def rule_graph() -> str:
    """For the shipped studies on downloaded data, without the arrows that others imply."""
    jobs = plan_workflow({"data": "publishers", "raw_dir": "nowhere"}, []).graph.jobs.values()
    makers = {path: job.stage for job in jobs for path in job.outputs.values()}
    before: dict[str, set[str]] = {job.stage: set() for job in jobs}
    for job in jobs:
        files = (*job.inputs.values(), *job.after, *job.given.values())
        before[job.stage] |= {makers[path] for path in files if path in makers}
    # It serves every kind of study, and its arrows would tangle them.
    before = {
        stage: earlier - {"replicate"} for stage, earlier in before.items() if stage != "replicate"
    }

    def ancestors(stage: str) -> set[str]:
        return before[stage].union(*map(ancestors, before[stage]))

    arrows = [
        f"  {' & '.join(sorted(direct))} --> {stage}\n"
        for stage, earlier in sorted(before.items())
        if (direct := earlier.difference(*map(ancestors, earlier)))
    ]
    return f"```mermaid\nflowchart LR\n{''.join(arrows)}```"


def with_graph(page: str) -> str:
    return re.sub(r"(?s)```mermaid\n.*?```", rule_graph(), page)


if __name__ == "__main__":
    PAGE.write_text(with_graph(PAGE.read_text("utf-8")), encoding="utf-8")

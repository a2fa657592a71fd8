"""Draw the workflow's rules into docs/architecture.md."""

import re
from pathlib import Path

from pension.workflow import whole_graph

PAGE = Path(__file__).resolve().parent.parent / "docs" / "architecture.md"


def rule_graph() -> str:
    """For the shipped studies on downloaded data, without the arrows that others imply."""
    graph = whole_graph({"data": "publishers", "raw_dir": "nowhere"})
    before: dict[str, set[str]] = {rule: set() for rule, _ in graph.jobs}
    for job in graph.jobs.values():
        before[job.rule] |= {earlier.rule for earlier in graph.before(job)}
    # It serves every kind of study, and its arrows would tangle them.
    before = {
        rule: earlier - {"replicate"} for rule, earlier in before.items() if rule != "replicate"
    }

    def ancestors(rule: str) -> set[str]:
        return before[rule].union(*map(ancestors, before[rule]))

    arrows = [
        f"  {' & '.join(sorted(direct))} --> {rule}\n"
        for rule, earlier in sorted(before.items())
        if (direct := earlier.difference(*map(ancestors, earlier)))
    ]
    return f"```mermaid\nflowchart LR\n{''.join(arrows)}```"


def with_graph(page: str) -> str:
    return re.sub(r"(?s)```mermaid\n.*?```", rule_graph(), page)


if __name__ == "__main__":
    PAGE.write_text(with_graph(PAGE.read_text("utf-8")), encoding="utf-8")

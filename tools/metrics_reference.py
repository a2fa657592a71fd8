"""Write the tables of metrics in docs/reference/results.md from the catalogue."""

import re
from pathlib import Path

from pension.report.metrics import BY_MODEL, WORDS

PAGE = Path(__file__).parents[1] / "docs/reference/results.md"


def renewed(page: str) -> str:
    """The page, with a fresh table between each `<!-- name -->` and the next `<!-- end -->`."""
    tables = {
        model: [
            "| Metric | Label | Unit | Meaning |\n|---|---|---|---|",
            *(
                f"| `{name}` | {label.replace('<', '&lt;')} | {unit.name} | {meaning} |"
                for name, label, unit, meaning in rows
            ),
        ]
        for model, rows in BY_MODEL.items()
    }
    tables["parts"] = [
        "| Part | Stands for |\n|---|---|",
        *(f"| `<{part}>` | `{'`, `'.join(words)}` |" for part, words in WORDS.items()),
    ]
    for name, lines in tables.items():
        before, start, rest = page.partition(f"<!-- {name} -->\n")
        if not start:
            raise SystemExit(f"{PAGE.name} needs the lines <!-- {name} --> and <!-- end -->.")
        after = re.split("(?=<!-- end -->)", rest, maxsplit=1)[1]
        page = "\n".join([before + start, *lines, "", after])
    return page


if __name__ == "__main__":
    PAGE.write_text(renewed(PAGE.read_text("utf-8")), "utf-8")

"""Copy the chart of values by cohort from the `us-today` report into the docs."""

import base64
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    page = (ROOT / "results/us-today/report.html").read_text("utf-8")
    (image,) = re.findall(r'base64,([^"]*)" alt="Value of the baseline to each birth cohort', page)
    (ROOT / "docs/value-by-cohort.svg").write_bytes(base64.b64decode(image))


if __name__ == "__main__":
    main()

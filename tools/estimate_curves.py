"""Renew the curves in `config/coefficients` from the publishers' files.

The snapshot has no swap rates, house prices or hourly earnings, so its two-pillar studies use these
estimates. The files come from `pension refresh` with their names, or from `sources` in a config.
"""

import argparse
import sys
from pathlib import Path

from pension.config.project import SHIPPED_CONFIG, read_project
from pension.data.sources.cleaning import clean
from pension.errors import PensionError
from pension.models.two_pillar.settings import (
    BOND_SOURCES,
    MACRO_SOURCES,
    SWAP_SOURCES,
    Drivers,
    Years,
)
from pension.models.two_pillar.shocks import curve_history, estimate_curves, macro_rates
from pension.steps.data_jobs import locate
from pension.store.files import write_json

YEARS = Years(first=1997, last=2006)  # those of Bucciol and Beetsma (2009)
FILES: dict[str, Drivers] = {"us-curves": "residuals", "us-curves-deviations": "deviations"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--configfile", type=Path, nargs="*", default=[])
    parser.add_argument("--folder", type=Path, default=SHIPPED_CONFIG / "coefficients")
    options = parser.parse_args()
    project = read_project({"data": "publishers"}, options.configfile)
    cleaned = {
        name: clean(located.path, project.sources[name])
        for name in (*MACRO_SOURCES, *SWAP_SOURCES, *BOND_SOURCES)
        if (located := locate(name, project))
    }
    history = curve_history(cleaned, YEARS)
    spans = ", ".join(f"{name}s {r.index[0]} to {r.index[-1]}" for name, r in history.items())
    origin = f"Stored coefficients, estimated from monthly US data: {spans}."
    for file, drivers in FILES.items():
        curves = estimate_curves(macro_rates(cleaned, YEARS), history, drivers)
        stored = {name: curve.plain() for name, curve in curves.items()}
        write_json(options.folder / f"{file}.json", {"origin": origin, "drivers": drivers} | stored)


if __name__ == "__main__":
    try:
        main()
    except PensionError as error:
        sys.exit(f"Error: {error}")

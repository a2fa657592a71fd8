"""Market values from stored cubes of discounted cash flows."""

from pathlib import Path

from pension.blocks import reduce_blocks
from pension.config.valuation import Valuation
from pension.store.netcdf import Cube
from pension.valuation.generations import Values


def market_values(case: Path, baseline: Path, valuation: Valuation) -> Values:
    own, base = Cube(case), Cube(baseline)

    def work(paths: slice) -> Values:
        block = own.block(paths)
        return Values(block, block if case == baseline else base.block(paths), valuation)

    return reduce_blocks(work, own.paths, Values.join, "taking market values")

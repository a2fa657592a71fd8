"""What a comparison of two studies shows first. A model may name its own."""

from typing import Literal, NamedTuple


class MainFigure(NamedTuple):
    name: str
    metric: str
    kind: Literal["amount", "rate", "year"] = "amount"
    statistic: str = "mean"

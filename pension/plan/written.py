"""A fund's settings as a study writes them, to which a reform can be added."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from pension.config.merging import merge, nested, value_at
from pension.config.yaml_file import Document, validate
from pension.plan.fund import Fund


@dataclass(frozen=True)
class WrittenFund:
    settings: dict[str, Any]
    """The settings without their defaults, so that a change reaches the tiers that have no rule of
    their own."""
    from_database: Mapping[str, Any]
    """The figures that it leaves to the Public Plans Database or to last year, by dotted key."""

    def changed(self, changes: dict[str, Any]) -> "WrittenFund":
        """The fund with these changes, as a case that extends this one would have it."""
        left = {
            key: one for key, one in self.from_database.items() if value_at(changes, key) is None
        }
        return WrittenFund(merge(self.settings, changes), left)

    def validated(self, origin: str = "With figures from the Public Plans Database") -> Fund:
        """The whole fund, with the defaults and with the figures that come from elsewhere."""
        has_assets = value_at(self.settings, "initial.assets") is not None
        figures = (
            nested(key, value)
            for key, value in self.from_database.items()
            if not (has_assets and key == "initial.funding_ratio")
        )
        return validate(Fund, [Document(origin, reduce(merge, figures, self.settings))])

"""Laying settings over others."""

from typing import Any

# A table of points makes sense only as a whole.
_REPLACED_WHOLE = ("pay_scale", "stock_share", "housing_share", "weights", "real_yields")
# Two ways to say one thing, of which the later counts.
_ALTERNATIVES = (("equity_weight", "weights"), ("real_yields", "break_even"))


def merge(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key; any other value replaces the one before."""
    merged = dict(base)
    for pair in _ALTERNATIVES:
        for given, other in (pair, pair[::-1]):
            if changes.get(given) is not None:
                merged.pop(other, None)
    for key, value in changes.items():
        both_mappings = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = (
            merge(base[key], value) if both_mappings and key not in _REPLACED_WHOLE else value
        )
    return merged


def nested(key: str, value: Any) -> dict[str, Any]:
    """The settings that give a dotted key this value."""
    first, _, rest = key.partition(".")
    return {first: nested(rest, value) if rest else value}


def value_at(values: Any, key: str) -> Any:
    """The value of a dotted key, or None."""
    for name in key.split("."):
        values = values.get(name) if isinstance(values, dict) else None
    return values

"""Laying settings over others."""

from typing import Any

# A table of points makes sense only as a whole.
_REPLACED_WHOLE = ("pay_scale", "stock_share", "housing_share", "weights", "real_yields")
# Two ways to say one thing, of which the later counts.
_ALTERNATIVES = (
    ("equity_weight", "weights"),
    ("real_yields", "break_even"),
    ("funding_ratio", "assets"),
)
# Groups for which one value will do, and the key that it stands for.
SHORTHANDS = {
    "tables": "path",
    "census": "files",
    "projection": "file",
    "pay_limit": "amount",
    "base_limit": "amount",
}

EVERY_TIER, _RULES = "every_tier", ("benefits", "indexation")
# How a cost-of-living adjustment (COLA) applies, whatever its size.
FORM_OF_COLA = ("simple", "delay_years", "from_age", "service_before", "base_limit")
# What a class of members takes from the fund, unless it has its own.
OF_A_CLASS = ("tables", "membership", "mortality", *_RULES, "tiers")


def merge(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """The settings with these changes laid over them. Mappings merge key by key, and any other
    value replaces the one before."""
    if base.get(EVERY_TIER) and changes.keys() & {*_RULES, "tiers", "classes", EVERY_TIER}:
        base = over_every_tier(base)  # so that the later change wins
    for group, key in SHORTHANDS.items():
        is_short = group in base and not isinstance(base[group], dict | None)
        if is_short and isinstance(changes.get(group), dict):
            base = base | {group: {key: base[group]}}
    merged = dict(base)
    for pair in _ALTERNATIVES:
        for given, other in (pair, pair[::-1]):
            if changes.get(given) is not None:
                merged.pop(other, None)
    if changes.get("amortization_period") in ("open", "closed"):
        merged.pop("layers", None)  # inherited ones, for which such a period has no place
    for key, value in changes.items():
        both_mappings = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = (
            merge(base[key], value) if both_mappings and key not in _REPLACED_WHOLE else value
        )
    return merged


def over_every_tier(fund: dict[str, Any]) -> dict[str, Any]:
    """A fund's settings with `every_tier` written into its own rules and into each tier's."""
    change = fund[EVERY_TIER]
    if not isinstance(change, dict) or not change.keys() <= set(_RULES):
        return fund  # validation says what is wrong with it
    rule = change.get("indexation")
    is_new_rule = isinstance(rule, dict) and bool(rule.keys() & {"fixed", "share", "on_returns"})

    def changed(rules: dict[str, Any]) -> dict[str, Any]:
        if is_new_rule and isinstance(old := rules.get("indexation"), dict):
            rules = rules | {"indexation": {k: v for k, v in old.items() if k in FORM_OF_COLA}}
        return merge(rules, change)

    def changed_within(owner: Any) -> Any:
        """A tier or a class, which goes on inheriting the COLA if it has none of its own."""
        if not isinstance(owner, dict):
            return owner
        own = {k: v for k, v in changed(owner).items() if k != "indexation" or k in owner}
        return with_changed_parts(own)

    def with_changed_parts(owner: dict[str, Any]) -> dict[str, Any]:
        return owner | {
            group: {name: changed_within(part) for name, part in owner[group].items()}
            for group in ("tiers", "classes")
            if isinstance(owner.get(group), dict)
        }

    return with_changed_parts(changed({k: v for k, v in fund.items() if k != EVERY_TIER}))


def with_inherited_tiers(owner: dict[str, Any]) -> dict[str, Any]:
    """A fund's or a class's settings, with its rules written into each of its tiers."""
    if not isinstance(owner.get("tiers"), dict):
        return owner
    benefits, rule = ({key: owner[key]} if key in owner else {} for key in _RULES)
    tiers = {
        name: rule | merge(benefits, tier) if isinstance(tier, dict) else tier
        for name, tier in owner["tiers"].items()
        if tier is not None
    }
    return owner | {"tiers": tiers}


def with_inherited_classes(fund: dict[str, Any]) -> dict[str, Any]:
    """A fund's settings, with each class complete.

    The fund then has the tables of its first class, since it is a plan with tables.
    """
    if not isinstance(fund.get("classes"), dict):
        return fund

    def completed(own: Any) -> Any:
        if not isinstance(own, dict):
            return own
        if own.get("inherit", True) is True:
            shared = {key: fund[key] for key in OF_A_CLASS if fund.get(key) is not None}
            whole = {"indexation": own["indexation"]} if "indexation" in own else {}
            own = merge(shared, own) | whole | {"inherit": False}
        return with_inherited_tiers(own)

    classes = {name: completed(own) for name, own in fund["classes"].items() if own is not None}
    first = next(iter(classes.values()), None)
    tables = {"tables": first["tables"]} if isinstance(first, dict) and "tables" in first else {}
    return fund | tables | {"classes": classes}


def resolved_key(key: str) -> str:
    """Where a dotted key's value is found, once `every_tier` has been written into the rules."""
    return key.replace(f"{EVERY_TIER}.", "", 1)


def passed_down(fund: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """The change that gives a dotted key a value in a fund's resolved settings.

    Those no longer say what a tier or a class inherits. So it also reaches each that has the fund's
    own value of that setting, or its whole COLA rule.
    """
    change, group = nested(key, value), key.partition(".")[0]
    shared = group if group == "indexation" else key
    parts = {
        kind: {
            name: passed_down(part, key, value)
            for name, part in fund[kind].items()
            if value_at(part, shared) == value_at(fund, shared)
        }
        for kind, inherited in (("tiers", _RULES), ("classes", OF_A_CLASS))
        if group in inherited and fund.get(kind)
    }
    return change | parts


def nested(key: str, value: Any) -> dict[str, Any]:
    """The settings that give a dotted key this value."""
    first, _, rest = key.partition(".")
    return {first: nested(rest, value) if rest else value}


def leaves(values: dict[str, Any]) -> dict[str, Any]:
    """Every value that is not itself a group, by its dotted key."""
    found: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            found |= {f"{name}.{key}": leaf for key, leaf in leaves(value).items()}
        else:
            found[name] = value
    return found


def value_at(values: Any, key: str) -> Any:
    """The value of a dotted key, or None."""
    for name in key.split("."):
        values = values.get(name) if isinstance(values, dict) else None
    return values

"""YAML that pension wrote itself, through libyaml where it is installed: that is ten times as fast.

A user's file goes through `yaml_file`, which knows the line of each setting.
"""

from typing import Any

import yaml

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def to_yaml(settings: dict[str, Any]) -> str:
    """The settings as text, with their keys in the order given."""
    return yaml.dump(settings, Dumper=_DUMPER, sort_keys=False, allow_unicode=True)


def from_yaml(content: bytes) -> Any:
    return yaml.load(content, _LOADER)

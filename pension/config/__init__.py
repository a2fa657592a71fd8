"""Typed settings, and the YAML files that they come from."""

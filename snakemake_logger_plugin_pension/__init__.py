"""Snakemake finds a logger by the name of its package."""

from pension.pipeline.progress import LogHandler

__all__ = ["LogHandler"]

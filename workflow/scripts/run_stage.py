"""Every rule's script: calls `run` in the module of `pension.stages` that has the rule's name."""

from pension.pipeline.run import run_rule

run_rule(snakemake)

__use_yte__: true
__definitions__:
  - from pension.blocks import usable_cores

cores: all
logger: [pension]
scheduler: greedy
keep-going: true  # a failed download or study does not stop the other studies
rerun-incomplete: true
nolock: true  # the workflow locks the results folder, with a lock that a killed run cannot leave

# `--cores 32` on a small machine would start more jobs than it has cores or memory for.
resources:
  machine_cores: ?usable_cores()
default-resources:
  machine_cores: ?f"min(threads, {usable_cores()})"
set-resource-scopes:
  machine_cores: local

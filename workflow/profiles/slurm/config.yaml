# `--workflow-profile slurm`. docs/maintainer/cluster.md explains it.
# Each job's threads, memory and time follow from the `Cost` of its step.
executor: slurm
jobs: 100  # in the queue at once
cores: 800  # of all those jobs together
local-cores: 2  # for the short jobs, which run where Snakemake does
retries: 2  # each with twice the memory and time
latency-wait: 60  # a shared file system may be slow to show a new file

# As in the default profile, whose place this one takes.
logger: [pension]
scheduler: greedy
keep-going: true
rerun-incomplete: true
nolock: true

"""download → clean → calibrate → scenarios → simulate → value → report

Each rule starts with `step = jobs_in(MODULE)`, and runs that module's `run`. The wildcard `key` is
a study's name, or a hash of a job's settings and inputs, so that studies share equal jobs.

step.order    A job's settings. The file is renewed when they, the code or a data file change.
step.reads    Of another rule's files, those that a job reads.
step.record   The checksums of what it read and wrote. It is always the last output.
step.keys     The keys of the rule's jobs, where several rules write files of one name.
"""

import sys
from functools import partial

from pension.config.load_project import without_guesses
from pension.errors import PensionError
from pension.models.registry import MODELS, folder_of
from pension.pipeline.command_line import named_paths
from pension.pipeline.rules import Session, StepJobs
from pension.workflow import whole_graph

# The studies whose reports are finished first.
FIRST = ["us-today"]

try:
    given = workflow.config_settings
    overrides = without_guesses(config, given.configfiles, given.config_args)
    plan = partial(whole_graph, overrides, named_paths(sys.argv[1:]))
    session = Session(plan, sys.argv[1:], logger)
except PensionError as error:
    sys.exit(f"Error: {error}")

graph = session.graph
RAW, RESULTS = graph.raw, graph.results
jobs_in = partial(
    StepJobs,
    session=session,
    checkpoints=checkpoints,
    cores=lambda: workflow.cores,
    first=graph.leading_to(job for job in graph.jobs.values() if job.key in FIRST),
)

# It tells a cluster's nodes which run their jobs belong to.
envvars: "PENSION_RUN"


rule all:
    """Every study that has its data, or those under `studies`, and their index."""
    input: RESULTS / "index.html"


include: "workflow/rules/data.smk"
include: "workflow/rules/economy.smk"
for model in MODELS:
    include: f"workflow/rules/{folder_of(model)}.smk"
include: "workflow/rules/site.smk"

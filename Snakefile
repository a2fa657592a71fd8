"""download → clean → calibrate → scenarios → simulate → value → report

Each rule starts with `step = jobs_in(MODULE)`, and runs that module's `run`. The wildcard `key` is
a hash of a job's settings, code and data and of the keys before it. So a file under CACHE never
changes, one that exists is up to date, and studies share their equal jobs.

step.made_by   Of the files of these rules, or of any, those that a job needs.
step.key_file  A study's files have fixed names. This input is rewritten when their key changes.
step.record    The checksums of what a job read and wrote. It is always the last output.
"""

from functools import partial

from pension.config.project import read_project, without_guesses
from pension.models.registry import MODELS, folder_of
from pension.pipeline.rules import Session, StepJobs, explained
from pension.workflow import check_folders, plan_targets

with explained():
    given = workflow.config_settings
    overrides = without_guesses(config, given.configfiles, given.config_args)
    project = check_folders(read_project(overrides))

if not Path("config/studies").is_dir():
    logger.warning(f"There is no config/studies in {Path.cwd()}, so the shipped studies run.")

RAW, RESULTS = Path(project.raw_dir), Path(project.results_dir)
CACHE = RESULTS / "_cache"

session = Session(workflow, project, partial(plan_targets, overrides), logger)
workflow.execute = session.around(workflow.execute)
workflow.list_changes = session.list_changes
jobs_in = partial(StepJobs, session)

# It tells a cluster's nodes which run their jobs belong to.
envvars: "PENSION_RUN"

wildcard_constraints: key="[^/]+", study="[^/]+"

onstart: session.prepare(first=RESULTS / "us-today/report.html")


rule all:
    """Every study that has its data, or those under `studies`, and their index."""
    input: RESULTS / "index.html"


include: "workflow/rules/data.smk"
include: "workflow/rules/economy.smk"
for model in MODELS:
    include: f"workflow/rules/{folder_of(model)}.smk"
include: "workflow/rules/site.smk"

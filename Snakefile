"""download → clean → calibrate → scenarios → simulate → value → report"""

import sys

from pension.blocks import usable_cores
from pension.errors import PensionError
from pension.pipeline.plan import plan_workflow
from pension.pipeline.problems import Problems
from pension.pipeline.rules import StageJobs

try:
    plan = plan_workflow(config, sys.argv[1:])
    problems = Problems(plan.graph.problems)
    if workflow.is_main_process:
        plan.graph.flag_stale_jobs()
except PensionError as error:
    sys.exit(f"Error: {error}")

INDEX = plan.graph.results / "index.html"
logger.addFilter(problems)


rule all:
    input: str(INDEX)


include: "workflow/rules/common.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/stages.smk"


onstart:
    problems.start()


onerror:
    for message in problems.messages():
        print(f"\nError: {message}\n", file=sys.stderr)

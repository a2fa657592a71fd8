"""download → clean → calibrate → scenarios → simulate → value → report"""

import sys

from pension.blocks import usable_cores
from pension.errors import PensionError
from pension.pipeline.coordinator import Coordinator
from pension.pipeline.plan import plan_workflow
from pension.pipeline.problems import Problems
from pension.pipeline.resources import cost_of
from pension.pipeline.rules import StageJobs

try:
    plan = plan_workflow(config, sys.argv[1:])
    coordinator = Coordinator(plan.graph)
    if workflow.output_settings.dryrun:
        coordinator.preview(logger.warning)
    elif workflow.is_main_process:
        coordinator.begin(logger.warning)
except PensionError as error:
    sys.exit(f"Error: {error}")


def stop_retries():
    workflow.execution_settings.retries = 0


INDEX = plan.graph.results / "index.html"
problems = Problems(plan.graph.problems, stop_retries)
logger.addFilter(problems)


rule all:
    input: str(INDEX)


include: "workflow/rules/common.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/stages.smk"


onstart:
    problems.start()
    try:
        due = workflow.dag.needrun_jobs()
        coordinator.hand_out(job.params.folder for job in due if job.rule.name != "all")
    except PensionError as error:
        sys.exit(f"Error: {error}")


onerror:
    for message in problems.messages():
        print(f"\nError: {message}\n", file=sys.stderr)

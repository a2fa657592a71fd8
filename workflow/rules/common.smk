CORES = usable_cores()

# Not `script:`, which would import Snakemake in each job. -P keeps the user's folder off the path.
PYTHON = sys.executable
RUN_JOB = "{PYTHON:q} -P -m pension.pipeline.job_process {params.folder:q} {threads}"

# `--cores 32` on a small machine would start more jobs than it has cores or memory for.
workflow.register_resource("machine_cores", CORES)


def runs_here(jobs):
    """Whether on the machine where the run started. The executor is known only after parsing."""
    return workflow.is_main_process and (workflow.local_exec or cost_of(jobs.stage).local)


def threads_of(jobs):
    def threads(wildcards):
        needs = jobs.needs(wildcards)
        return needs.threads(CORES // jobs.peers(wildcards)) if runs_here(jobs) else needs.threads()

    return threads


WAITING_JOBS = plan.graph.waiting_jobs()


def priority_of(jobs):
    """A baseline that ran last would leave the other cores idle, since all values need it."""
    return lambda wildcards: WAITING_JOBS[jobs.job(wildcards).folder]


def resources_of(jobs):
    return {
        "mem_mb": lambda wildcards, threads, attempt: (
            jobs.needs(wildcards).memory_mb(threads, attempt)
        ),
        "runtime": lambda wildcards, attempt: jobs.needs(wildcards).minutes(attempt),
        "machine_cores": lambda wildcards, threads: min(threads, CORES) if runs_here(jobs) else 0,
    }


EARLIER_SAMPLES = {
    study: path
    for study, path in plan.samples.items()
    if path.exists() and coordinator.may_change(path)
}


def after_samples(jobs):
    """A study's inputs, named only once its sample is up to date.

    Snakemake would otherwise plan to rerun all that follows a changed data file, before it can see
    that the sample is the same. A first run has nothing to save, and shows its whole plan.
    """

    def inputs(wildcards):
        if sample := EARLIER_SAMPLES.get(wildcards.key):
            checkpoints.sample.get(key=sample.parent.name)
        return jobs.inputs(wildcards)

    return inputs

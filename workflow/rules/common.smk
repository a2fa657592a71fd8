CORES = usable_cores()

# `--cores 32` on a small machine would start more jobs than it has cores or memory for.
workflow.register_resource("machine_cores", CORES)


def by_threads(wildcards, threads):
    return min(threads, CORES)


EARLIER_SAMPLES = {study: path for study, path in plan.samples.items() if path.exists()}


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

clean_jobs = StageJobs(plan, "clean")


rule clean:
    """Read one source. Its stale flag, not the file's time stamp, tells of a change."""
    input: clean_jobs.inputs, ancient(clean_jobs.downloaded)
    output: **clean_jobs.outputs
    wildcard_constraints: key=clean_jobs.keys
    params: **clean_jobs.params
    message: "{params.label}"
    log: clean_jobs.log
    benchmark: clean_jobs.benchmark
    threads: 1
    resources: mem_mb=1000, machine_cores=by_threads
    script: "../scripts/run_stage.py"


sample_jobs = StageJobs(plan, "sample")


checkpoint sample:
    """Cut the series to the sample. If the result is as before, nothing after it reruns."""
    input: sample_jobs.inputs
    output: **sample_jobs.outputs
    wildcard_constraints: key=sample_jobs.keys
    params: **sample_jobs.params
    message: "{params.label}"
    log: sample_jobs.log
    benchmark: sample_jobs.benchmark
    threads: 1
    resources: mem_mb=400, machine_cores=by_threads
    script: "../scripts/run_stage.py"


plan_facts_jobs = StageJobs(plan, "plan_facts")


rule plan_facts:
    """Take a fund's size and assumptions from the Public Plans Database."""
    input: plan_facts_jobs.inputs
    output: **plan_facts_jobs.outputs
    wildcard_constraints: key=plan_facts_jobs.keys
    params: **plan_facts_jobs.params
    message: "{params.label}"
    log: plan_facts_jobs.log
    benchmark: plan_facts_jobs.benchmark
    threads: 1
    resources: mem_mb=400, machine_cores=by_threads
    script: "../scripts/run_stage.py"


clean_members_jobs = StageJobs(plan, "clean_members")


rule clean_members:
    """Add up a study's member file."""
    input: clean_members_jobs.inputs
    output: **clean_members_jobs.outputs
    wildcard_constraints: key=clean_members_jobs.keys
    params: **clean_members_jobs.params
    message: "{params.label}"
    log: clean_members_jobs.log
    benchmark: clean_members_jobs.benchmark
    threads: 1
    resources: mem_mb=1500, machine_cores=by_threads
    script: "../scripts/run_stage.py"

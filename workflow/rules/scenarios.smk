scenarios_jobs = StageJobs(plan, "scenarios")


rule scenarios:
    """Draw the scenarios of one measure."""
    input: scenarios_jobs.inputs
    output: **scenarios_jobs.outputs
    wildcard_constraints: key=scenarios_jobs.keys
    params: **scenarios_jobs.params
    message: "{params.label}"
    log: scenarios_jobs.log
    benchmark: scenarios_jobs.benchmark
    threads: min(4, CORES)
    resources: mem_mb=1000, machine_cores=by_threads
    script: "../scripts/run_stage.py"


martingale_jobs = StageJobs(plan, "martingale")


rule martingale:
    """Stop the run if the risk-neutral scenarios misprice stocks or bonds."""
    input: martingale_jobs.inputs
    output: **martingale_jobs.outputs
    wildcard_constraints: key=martingale_jobs.keys
    params: **martingale_jobs.params
    message: "{params.label}"
    log: martingale_jobs.log
    benchmark: martingale_jobs.benchmark
    threads: 1
    resources: mem_mb=400, machine_cores=by_threads
    script: "../scripts/run_stage.py"


returns_jobs = StageJobs(plan, "returns")


rule returns:
    """Draw asset returns to search on, and fresh ones to check on."""
    input: returns_jobs.inputs
    output: **returns_jobs.outputs
    wildcard_constraints: key=returns_jobs.keys
    params: **returns_jobs.params
    message: "{params.label}"
    log: returns_jobs.log
    benchmark: returns_jobs.benchmark
    threads: min(4, CORES)
    resources: mem_mb=600, machine_cores=by_threads
    script: "../scripts/run_stage.py"


scenarios_olg_jobs = StageJobs(plan, "scenarios_olg")


rule scenarios_olg:
    """Draw the two-pillar economy's paths."""
    input: scenarios_olg_jobs.inputs
    output: **scenarios_olg_jobs.outputs
    wildcard_constraints: key=scenarios_olg_jobs.keys
    params: **scenarios_olg_jobs.params
    message: "{params.label}"
    log: scenarios_olg_jobs.log
    benchmark: scenarios_olg_jobs.benchmark
    threads: 1
    resources: mem_mb=1000, machine_cores=by_threads
    script: "../scripts/run_stage.py"

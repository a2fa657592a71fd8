calibrate_jobs = StageJobs(plan, "calibrate")


rule calibrate:
    """Estimate the VAR and the prices of risk."""
    input: calibrate_jobs.inputs
    output: **calibrate_jobs.outputs
    wildcard_constraints: key=calibrate_jobs.keys
    params: **calibrate_jobs.params
    message: "{params.label}"
    log: calibrate_jobs.log
    benchmark: calibrate_jobs.benchmark
    threads: 1
    resources: mem_mb=500, machine_cores=by_threads
    script: "../scripts/run_stage.py"


markets_jobs = StageJobs(plan, "markets")


rule markets:
    """Set up or estimate the VAR of asset returns."""
    input: markets_jobs.inputs
    output: **markets_jobs.outputs
    wildcard_constraints: key=markets_jobs.keys
    params: **markets_jobs.params
    message: "{params.label}"
    log: markets_jobs.log
    benchmark: markets_jobs.benchmark
    threads: 1
    resources: mem_mb=500, machine_cores=by_threads
    script: "../scripts/run_stage.py"


calibrate_olg_jobs = StageJobs(plan, "calibrate_olg")


rule calibrate_olg:
    """Estimate the two-pillar economy's mortality and markets."""
    input: calibrate_olg_jobs.inputs
    output: **calibrate_olg_jobs.outputs
    wildcard_constraints: key=calibrate_olg_jobs.keys
    params: **calibrate_olg_jobs.params
    message: "{params.label}"
    log: calibrate_olg_jobs.log
    benchmark: calibrate_olg_jobs.benchmark
    threads: 1
    resources: mem_mb=500, machine_cores=by_threads
    script: "../scripts/run_stage.py"

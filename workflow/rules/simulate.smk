simulate_jobs = StageJobs(plan, "simulate")


rule simulate:
    """Project one case on both sets of scenarios."""
    input: simulate_jobs.inputs, ancient(simulate_jobs.checks)
    output: **simulate_jobs.outputs
    wildcard_constraints: key=simulate_jobs.keys
    params: **simulate_jobs.params
    message: "{params.label}"
    log: simulate_jobs.log
    benchmark: simulate_jobs.benchmark
    threads: min(4, max(1, CORES // 8))  # on few cores, the cases fill them
    resources: mem_mb=1000, machine_cores=by_threads
    script: "../scripts/run_stage.py"


workforce_jobs = StageJobs(plan, "workforce")


rule workforce:
    """Project a workforce's payroll, pensions and PBO."""
    input: workforce_jobs.inputs
    output: **workforce_jobs.outputs
    wildcard_constraints: key=workforce_jobs.keys
    params: **workforce_jobs.params
    message: "{params.label}"
    log: workforce_jobs.log
    benchmark: workforce_jobs.benchmark
    threads: 1
    resources: mem_mb=500, machine_cores=by_threads
    script: "../scripts/run_stage.py"


simulate_olg_jobs = StageJobs(plan, "simulate_olg")


rule simulate_olg:
    """Run the two-pillar economy under one way of discounting."""
    input: simulate_olg_jobs.inputs
    output: **simulate_olg_jobs.outputs
    wildcard_constraints: key=simulate_olg_jobs.keys
    params: **simulate_olg_jobs.params
    message: "{params.label}"
    log: simulate_olg_jobs.log
    benchmark: simulate_olg_jobs.benchmark
    threads: 1
    resources: mem_mb=1500, machine_cores=by_threads
    script: "../scripts/run_stage.py"

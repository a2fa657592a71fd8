report_jobs = StageJobs(plan, "report")


rule report:
    """Write a study's report."""
    input: after_samples(report_jobs)
    output: **report_jobs.outputs
    wildcard_constraints: key=report_jobs.keys
    params: **report_jobs.params
    message: "{params.label}"
    log: report_jobs.log
    benchmark: report_jobs.benchmark
    threads: 1
    resources: mem_mb=800, machine_cores=by_threads
    script: "../scripts/run_stage.py"


index_jobs = StageJobs(plan, "index", only="index")


rule index:
    """Link the reports of the default studies."""
    input: index_jobs.inputs
    output: **index_jobs.outputs
    params: **index_jobs.params
    message: "{params.label}"
    log: index_jobs.log
    benchmark: index_jobs.benchmark
    threads: 1
    resources: mem_mb=200, machine_cores=by_threads
    script: "../scripts/run_stage.py"


report_funding_jobs = StageJobs(plan, "report_funding")


rule report_funding:
    """Write the report of an optimal-funding study."""
    input: report_funding_jobs.inputs
    output: **report_funding_jobs.outputs
    wildcard_constraints: key=report_funding_jobs.keys
    params: **report_funding_jobs.params
    message: "{params.label}"
    log: report_funding_jobs.log
    benchmark: report_funding_jobs.benchmark
    threads: 1
    resources: mem_mb=800, machine_cores=by_threads
    script: "../scripts/run_stage.py"


report_olg_jobs = StageJobs(plan, "report_olg")


rule report_olg:
    """Write the report of a two-pillar study."""
    input: report_olg_jobs.inputs
    output: **report_olg_jobs.outputs
    wildcard_constraints: key=report_olg_jobs.keys
    params: **report_olg_jobs.params
    message: "{params.label}"
    log: report_olg_jobs.log
    benchmark: report_olg_jobs.benchmark
    threads: 1
    resources: mem_mb=800, machine_cores=by_threads
    script: "../scripts/run_stage.py"

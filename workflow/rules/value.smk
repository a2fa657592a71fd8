value_jobs = StageJobs(plan, "value")


rule value:
    """Take one case's percentiles, odds and market values."""
    input: value_jobs.inputs
    output: **value_jobs.outputs
    wildcard_constraints: key=value_jobs.keys
    params: **value_jobs.params
    message: "{params.label}"
    log: value_jobs.log
    benchmark: value_jobs.benchmark
    threads: 1
    resources: mem_mb=1000, machine_cores=by_threads
    script: "../scripts/run_stage.py"


summarise_jobs = StageJobs(plan, "summarise")


rule summarise:
    """Collect a study's cases into its result files."""
    input: after_samples(summarise_jobs)
    output: **summarise_jobs.outputs
    wildcard_constraints: key=summarise_jobs.keys
    params: **summarise_jobs.params
    message: "{params.label}"
    log: summarise_jobs.log
    benchmark: summarise_jobs.benchmark
    threads: 1
    resources: mem_mb=400, machine_cores=by_threads
    script: "../scripts/run_stage.py"


replicate_jobs = StageJobs(plan, "replicate")


rule replicate:
    """Set the figures beside the published ones."""
    input: replicate_jobs.inputs
    output: **replicate_jobs.outputs
    wildcard_constraints: key=replicate_jobs.keys
    params: **replicate_jobs.params
    message: "{params.label}"
    log: replicate_jobs.log
    benchmark: replicate_jobs.benchmark
    threads: 1
    resources: mem_mb=400, machine_cores=by_threads
    script: "../scripts/run_stage.py"


optimise_jobs = StageJobs(plan, "optimise")


rule optimise:
    """Find one case's best funding policy."""
    input: optimise_jobs.inputs
    output: **optimise_jobs.outputs
    wildcard_constraints: key=optimise_jobs.keys
    params: **optimise_jobs.params
    message: "{params.label}"
    log: optimise_jobs.log
    benchmark: optimise_jobs.benchmark
    threads: 1
    resources: mem_mb=800, machine_cores=by_threads
    script: "../scripts/run_stage.py"


summarise_funding_jobs = StageJobs(plan, "summarise_funding")


rule summarise_funding:
    """Collect the cases of an optimal-funding study."""
    input: summarise_funding_jobs.inputs
    output: **summarise_funding_jobs.outputs
    wildcard_constraints: key=summarise_funding_jobs.keys
    params: **summarise_funding_jobs.params
    message: "{params.label}"
    log: summarise_funding_jobs.log
    benchmark: summarise_funding_jobs.benchmark
    threads: 1
    resources: mem_mb=400, machine_cores=by_threads
    script: "../scripts/run_stage.py"


value_olg_jobs = StageJobs(plan, "value_olg")


rule value_olg:
    """Take one case's statistics and welfare."""
    input: value_olg_jobs.inputs
    output: **value_olg_jobs.outputs
    wildcard_constraints: key=value_olg_jobs.keys
    params: **value_olg_jobs.params
    message: "{params.label}"
    log: value_olg_jobs.log
    benchmark: value_olg_jobs.benchmark
    threads: 1
    resources: mem_mb=500, machine_cores=by_threads
    script: "../scripts/run_stage.py"

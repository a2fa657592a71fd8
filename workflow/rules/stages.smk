# A rule for each stage in the plan. pension/pipeline declares the stages and their jobs.
for stage in plan.graph.stages.values():
    jobs = StageJobs(plan, stage.name, only="index" if stage.name == "index" else None)
    inputs = after_samples(jobs) if stage.place == "study" else jobs.inputs

    rule:
        name: stage.name
        localrule: cost_of(stage.name).local
        # A file's stale flag, not its time stamp, tells of a change.
        input: inputs, ancient(jobs.checks), ancient(jobs.downloaded)
        output: **jobs.outputs
        wildcard_constraints: key=jobs.keys
        params: **jobs.params
        message: "{params.label}"
        log: jobs.log
        benchmark: jobs.benchmark
        priority: priority_of(jobs)
        threads: threads_of(jobs)
        resources: **resources_of(jobs)
        shell: RUN_JOB

    # If changed data leave a sample as it was, nothing after it reruns.
    if stage.name == "sample":
        workflow.get_rule("sample").is_checkpoint = True
        checkpoints.register(workflow.get_rule("sample"), fallback_name="sample")

# A rule for each file that is missing. `pension refresh` renews those that are there.
for source in [key for stage, key in plan.graph.jobs if stage == "download"]:
    download_job = StageJobs(plan, "download", only=source)

    rule:
        name: f"download_{source}"
        localrule: True  # compute nodes often have no internet
        output: **download_job.outputs
        params: **download_job.params
        message: "{params.label}"
        log: download_job.log
        benchmark: download_job.benchmark
        threads: threads_of(download_job)
        resources: **resources_of(download_job)
        shell: RUN_JOB

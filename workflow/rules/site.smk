# What all models end in.

step = jobs_in("pension.steps.replicate")
rule replicate:
    """Set a study's figures beside the published ones."""
    input:
        order=step.order,
        summary=RESULTS / "{key}/summary.csv",
    output:
        table=RESULTS / "{key}/replication.csv",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    priority: step.priority
    localrule: True
    shell: step.command


step = jobs_in("pension.steps.index", only="index")
rule index:
    """Write the front page, with each report's finding."""
    input:
        order=step.order,
        reports=step.reads(RESULTS / "{key}/report.html"),
    output:
        page=RESULTS / "index.html",
        record=step.record,
    log: step.log
    localrule: True
    shell: step.command

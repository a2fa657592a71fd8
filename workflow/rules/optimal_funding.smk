# The steadiest contribution rate and equity weight under a limit on worst-case cost.

step = jobs_in("pension.models.optimal_funding.steps.clean_members")
rule optimal_funding_clean_members:
    """Read the user's member file into totals by age, sex, marital status and service."""
    input: order=step.order
    output:
        members=step.folder / "members.nc",
        record=step.record,
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.optimal_funding.steps.workforce")
rule optimal_funding_workforce:
    """Project the workforce's payroll, pensions and benefit obligation."""
    input:
        order=step.order,
        life_tables=step.reads(rules.clean.output.table),
        members=step.reads(rules.optimal_funding_clean_members.output.members),
    output:
        obligations=step.folder / "obligations.nc",
        record=step.record,
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.optimal_funding.steps.scenarios")
rule optimal_funding_scenarios:
    """Set up the VAR of returns, and draw paths to search on and fresh ones to check on."""
    input: order=step.order
    output:
        calibration=step.folder / "calibration.nc",
        real_world=step.folder / "real_world.nc",
        fresh=step.folder / "fresh.nc",
        record=step.record,
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.optimal_funding.steps.optimise")
rule optimal_funding_optimise:
    """Find the best policy and the frontier of each case in a batch."""
    input:
        order=step.order,
        obligations=step.reads(rules.optimal_funding_workforce.output.obligations),
        returns=step.reads(*rules.optimal_funding_scenarios.output),
    output:
        figures=step.folder / "figures.csv",
        policies=step.folder / "policies.nc",
        record=step.record,
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.optimal_funding.steps.summarise")
rule optimal_funding_summarise:
    """Collect the study's figures."""
    input:
        order=step.order,
        cases=step.reads(*rules.optimal_funding_optimise.output),
    output:
        summary=report(RESULTS / "{key}/summary.csv", category="{key}"),
        config=RESULTS / "{key}/config.yaml",
        manifest=RESULTS / "{key}/manifest.json",
        policies=RESULTS / "{key}/policies.nc",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.optimal_funding.steps.report")
rule optimal_funding_report:
    """Write the study's report and workbook."""
    input:
        order=step.order,
        results=step.reads(*rules.optimal_funding_summarise.output),
        replication=step.reads(RESULTS / "{key}/replication.csv"),
        sources=step.reads(rules.clean.output.table),
        obligations=step.reads(rules.optimal_funding_workforce.output.obligations),
        calibration=step.reads(rules.optimal_funding_scenarios.output.calibration),
    output:
        report=report(RESULTS / "{key}/report.html", category="{key}"),
        workbook=RESULTS / "{key}/tables.xlsx",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    localrule: True
    shell: step.command

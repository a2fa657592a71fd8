# Each plan of the Public Plans Database as a stylised fund.

step = jobs_in("pension.models.state_plans.steps.profile")
rule state_plans_profile:
    """Turn each plan's record into a fund's settings."""
    input:
        order=step.order,
        sources=step.reads(rules.clean.output.table),
    output:
        profiles=step.folder / "profiles.json",
        record=step.record,
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.state_plans.steps.backtest")
rule state_plans_backtest:
    """Start each plan years back, and give it the returns that it then earned."""
    input:
        order=step.order,
        sources=step.reads(rules.clean.output.table),
    output:
        backtest=step.folder / "backtest.csv",
        record=step.record,
    log: step.log
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.state_plans.steps.simulate")
rule state_plans_simulate:
    """Project every plan under both measures, as it is or under one sweep."""
    input:
        order=step.order,
        profiles=step.reads(rules.state_plans_profile.output.profiles),
        real_world=step.reads(rules.scenarios.output.real_world),
        risk_neutral=step.reads(rules.scenarios.output.risk_neutral),
        people=step.reads(rules.clean.output.table),
    output:
        outcomes=step.folder / "outcomes.nc",
        record=step.record,
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.state_plans.steps.summarise")
rule state_plans_summarise:
    """Take the figures of each plan, each state and their sum."""
    input:
        order=step.order,
        profiles=step.reads(rules.state_plans_profile.output.profiles),
        backtest=step.reads(rules.state_plans_backtest.output.backtest),
        outcomes=step.reads(rules.state_plans_simulate.output.outcomes),
    output:
        summary=report(RESULTS / "{key}/summary.csv", category="{key}"),
        config=RESULTS / "{key}/config.yaml",
        manifest=RESULTS / "{key}/manifest.json",
        plans=RESULTS / "{key}/plans.json",
        backtest=RESULTS / "{key}/backtest.csv",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.state_plans.steps.report")
rule state_plans_report:
    """Write the study's report and workbook."""
    input:
        order=step.order,
        results=step.reads(*rules.state_plans_summarise.output),
        replication=step.reads(RESULTS / "{key}/replication.csv"),
        sources=step.reads(rules.clean.output.table),
    output:
        report=report(RESULTS / "{key}/report.html", category="{key}"),
        workbook=RESULTS / "{key}/tables.xlsx",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    localrule: True
    shell: step.command

# What states owe their pension plans, beside their bonds.

step = jobs_in("pension.models.state_debt.steps.clean_yields")
rule state_debt_clean_yields:
    """Read the user's municipal yields, by state and month."""
    input: order=step.order
    output:
        yields=step.folder / "yields.nc",
        record=step.record,
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.state_debt.steps.summarise")
rule state_debt_summarise:
    """Build the panel of states, and run all regressions."""
    input:
        order=step.order,
        sources=step.reads(rules.clean.output.table),
        yields=step.reads(rules.state_debt_clean_yields.output.yields),
    output:
        summary=report(RESULTS / "{key}/summary.csv", category="{key}"),
        config=RESULTS / "{key}/config.yaml",
        manifest=RESULTS / "{key}/manifest.json",
        panel=RESULTS / "{key}/panel.nc",
        panel_table=RESULTS / "{key}/panel.csv",
        gaps=RESULTS / "{key}/gaps.csv",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.state_debt.steps.report")
rule state_debt_report:
    """Write the study's report and workbook."""
    input:
        order=step.order,
        results=step.reads(*rules.state_debt_summarise.output),
        replication=step.reads(RESULTS / "{key}/replication.csv"),
        sources=step.reads(rules.clean.output.table),
        yields=step.reads(rules.state_debt_clean_yields.output.yields),
    output:
        report=report(RESULTS / "{key}/report.html", category="{key}"),
        workbook=RESULTS / "{key}/tables.xlsx",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    localrule: True
    shell: step.command

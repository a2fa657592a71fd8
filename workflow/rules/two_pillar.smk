# Overlapping generations with a pay-as-you-go pillar and a funded one.

step = jobs_in("pension.models.two_pillar.steps.calibrate")
rule two_pillar_calibrate:
    """Estimate the shocks to markets, births and mortality."""
    input:
        order=step.order,
        sources=step.reads(rules.clean.output.table),
    output:
        calibration=step.folder / "calibration.nc",
        record=step.record,
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.two_pillar.steps.scenarios")
rule two_pillar_scenarios:
    """Draw the paths of those shocks."""
    input:
        order=step.order,
        calibration=step.reads(rules.two_pillar_calibrate.output.calibration),
    output:
        real_world=step.folder / "real_world.nc",
        record=step.record,
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.two_pillar.steps.simulate")
rule two_pillar_simulate:
    """Run the fund and all households under one case's discounting."""
    input:
        order=step.order,
        calibration=step.reads(rules.two_pillar_calibrate.output.calibration),
        real_world=step.reads(rules.two_pillar_scenarios.output.real_world),
    output:
        outcomes=step.folder / "outcomes.nc",
        figures=step.folder / "figures.csv",
        record=step.record,
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.two_pillar.steps.summarise")
rule two_pillar_summarise:
    """Set each case's welfare against the baseline's, and collect the study's figures."""
    input:
        order=step.order,
        cases=step.reads(*rules.two_pillar_simulate.output),
    output:
        summary=report(RESULTS / "{key}/summary.csv", category="{key}"),
        config=RESULTS / "{key}/config.yaml",
        manifest=RESULTS / "{key}/manifest.json",
        cohorts=RESULTS / "{key}/cohorts.nc",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.two_pillar.steps.report")
rule two_pillar_report:
    """Write the study's report and workbook."""
    input:
        order=step.order,
        results=step.reads(*rules.two_pillar_summarise.output),
        replication=step.reads(RESULTS / "{key}/replication.csv"),
        sources=step.reads(rules.clean.output.table),
        calibration=step.reads(rules.two_pillar_calibrate.output.calibration),
    output:
        report=report(RESULTS / "{key}/report.html", category="{key}"),
        workbook=RESULTS / "{key}/tables.xlsx",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    localrule: True
    shell: step.command

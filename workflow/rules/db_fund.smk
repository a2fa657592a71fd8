# A defined-benefit fund and its reforms.

step = jobs_in("pension.models.db_fund.steps.simulate")
rule db_fund_simulate:
    """Project one case under both measures, and take the figures that need no other case."""
    input:
        order=step.order,
        real_world=step.reads(rules.scenarios.output.real_world),
        risk_neutral=step.reads(rules.scenarios.output.risk_neutral),
        calibration=step.reads(rules.calibrate.output.calibration),
        data=step.reads(rules.clean.output.table, rules.clean_tables.output.tables),
        sample=ancient(step.reads(rules.sample.output.sample)),
    output:
        outcomes=step.folder / "outcomes.nc",
        present_values=step.folder / "present_values.nc",
        batches=step.folder / "batches.nc",
        risk=step.folder / "risk.csv",
        appraisal=step.folder / "appraisal.csv",
        record=step.record,
    log: step.log
    priority: step.priority
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.parameter_draws")
rule db_fund_parameter_draws:
    """Revalue all cases on a few paths, under 20 bootstrap draws of the economy's parameters."""
    input:
        order=step.order,
        sample=ancient(step.reads(rules.sample.output.sample)),
        data=step.reads(rules.clean.output.table, rules.clean_tables.output.tables),
    output:
        shifts=step.folder / "shifts.csv",
        record=step.record,
    log: step.log
    priority: step.priority
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.sweep")
rule db_fund_sweep:
    """Revalue cases on a few paths, under each other value of the swept settings."""
    input:
        order=step.order,
        data=step.reads(rules.clean.output.table, rules.clean_tables.output.tables),
    output:
        shifts=step.folder / "shifts.csv",
        record=step.record,
    log: step.log
    priority: step.priority
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.search")
rule db_fund_search:
    """Try policies on the same few paths, toward the frontier of those that no other beats."""
    input:
        order=step.order,
        real_world=step.reads(rules.scenarios.output.real_world),
        risk_neutral=step.reads(rules.scenarios.output.risk_neutral),
        calibration=step.reads(rules.calibrate.output.calibration),
        baseline=step.reads(*rules.db_fund_simulate.output),
        data=step.reads(rules.clean.output.table, rules.clean_tables.output.tables),
    output:
        frontier=step.folder / "frontier.csv",
        record=step.record,
    log: step.log
    priority: step.priority
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.confirm")
rule db_fund_confirm:
    """Run the policies that the search has chosen on the study's own paths, and name the best."""
    input:
        order=step.order,
        real_world=step.reads(rules.scenarios.output.real_world),
        risk_neutral=step.reads(rules.scenarios.output.risk_neutral),
        calibration=step.reads(rules.calibrate.output.calibration),
        baseline=step.reads(*rules.db_fund_simulate.output),
        data=step.reads(rules.clean.output.table, rules.clean_tables.output.tables),
        frontier=step.reads(rules.db_fund_search.output.frontier),
    output:
        confirmed=step.folder / "confirmed.csv",
        best_cohorts=step.folder / "cohorts.nc",
        record=step.record,
    log: step.log
    priority: step.priority
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.summarise")
rule db_fund_summarise:
    """Value each case against the baseline, by generation, and collect the study's figures."""
    input:
        order=step.order,
        cases=step.reads(*rules.db_fund_simulate.output),
        calibration=step.reads(rules.calibrate.output.calibration),
        draws=step.reads(rules.db_fund_parameter_draws.output.shifts),
        sweeps=step.reads(rules.db_fund_sweep.output.shifts),
        search=step.reads(*rules.db_fund_search.output, *rules.db_fund_confirm.output),
        plans=step.reads(rules.clean.output.table),
    output:
        summary=report(RESULTS / "{key}/summary.csv", category="{key}"),
        config=RESULTS / "{key}/config.yaml",
        manifest=RESULTS / "{key}/manifest.json",
        cohorts=RESULTS / "{key}/cohorts.nc",
        draws=RESULTS / "{key}/draws.csv",
        sensitivity=RESULTS / "{key}/sensitivity.csv",
        frontier=RESULTS / "{key}/frontier.csv",
        confirmed=RESULTS / "{key}/confirmed.csv",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    priority: step.priority
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.report")
rule db_fund_report:
    """Write the study's report and workbook."""
    input:
        order=step.order,
        results=step.reads(*rules.db_fund_summarise.output),
        replication=step.reads(RESULTS / "{key}/replication.csv"),
        sources=step.reads(rules.clean.output.table),
        tables=step.reads(rules.clean_tables.output.tables),
        sample=ancient(step.reads(rules.sample.output.sample)),
        calibration=step.reads(rules.calibrate.output.calibration),
        martingale=step.reads(rules.scenarios.output.martingale),
        best_cohorts=step.reads(rules.db_fund_confirm.output.best_cohorts),
    output:
        report=report(RESULTS / "{key}/report.html", category="{key}"),
        workbook=RESULTS / "{key}/tables.xlsx",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    priority: step.priority
    localrule: True
    shell: step.command

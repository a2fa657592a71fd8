# From cleaned series to scenarios, for the models whose cases are funds.
#
# Rules take the sample as `ancient`. Once that checkpoint is done, `step.order` compares checksums,
# so new data that leave the sample as it was rerun nothing after it.

step = jobs_in("pension.steps.sample")
checkpoint sample:
    """Join the cleaned series into the sample that a study's economy is estimated on."""
    input:
        order=step.order,
        sources=step.reads(rules.clean.output.table),
    output:
        sample=step.folder / "sample.nc",
        record=step.record,
    log: step.log
    priority: step.priority
    localrule: True
    shell: step.command


step = jobs_in("pension.steps.calibrate")
rule calibrate:
    """Estimate the economy, and fit its prices to the market's."""
    input:
        order=step.order,
        sample=ancient(step.reads(rules.sample.output.sample)),
    output:
        calibration=step.folder / "calibration.nc",
        record=step.record,
    log: step.log
    priority: step.priority
    localrule: True
    shell: step.command


step = jobs_in("pension.steps.scenarios")
rule scenarios:
    """Draw both measures' paths, or read the user's. Stop unless they give back market prices."""
    input:
        order=step.order,
        calibration=step.reads(rules.calibrate.output.calibration),
    output:
        real_world=step.folder / "real_world.nc",
        risk_neutral=step.folder / "risk_neutral.nc",
        martingale=step.folder / "martingale.nc",
        record=step.record,
    log: step.log
    priority: step.priority
    threads: step.threads
    resources: **step.resources
    shell: step.command

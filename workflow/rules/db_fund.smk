# A defined-benefit fund and its reforms.

step = jobs_in("pension.models.db_fund.steps.value", "{study}")
rule db_fund_value:
    """Value a plan's members as its tables or its census give them, unscaled. It needs no scenario."""
    input:
        key=step.key_file,
        data=step.made_by("clean", "clean_tables", "clean_census", "db_fund_last_year"),
    output:
        valuation=report(RESULTS / "{study}/valuation.csv", category="{study}"),
        members=RESULTS / "{study}/members.csv",
        doubts=RESULTS / "{study}/doubts.csv",
        people=RESULTS / "{study}/people.nc",
        record=step.record,
    params: settings=step.settings
    log: step.log
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.last_year")
rule db_fund_last_year:
    """Join what a study states of last year to what that year's exhibits handed on."""
    input: exhibits=step.made_by("db_fund_exhibits")
    output:
        last_year=CACHE / "db_fund_last_year/{key}/last_year.json",
        record=step.record,
    params: settings=step.settings
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.exhibits")
rule db_fund_exhibits:
    """Work out what a real plan publishes each year. No scenario enters."""
    input:
        data=step.made_by("clean", "clean_tables", "clean_census", "db_fund_last_year"),
        sample=step.made_by("sample"),
    output:
        exhibits=CACHE / "db_fund_exhibits/{key}/exhibits.csv",
        carry_over=CACHE / "db_fund_exhibits/{key}/carry_over.json",
        record=step.record,
    params: settings=step.settings
    log: step.log
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.valuation_report", "{study}")
rule db_fund_valuation_report:
    """Write those exhibits as a page and a workbook, with what next year's study needs."""
    input:
        key=step.key_file,
        exhibits=step.made_by("db_fund_exhibits"),
        cited=step.made_by("db_fund_value"),
        data=step.made_by("clean_tables", "clean_census", "db_fund_last_year"),
    output:
        valuation_page=report(RESULTS / "{study}/valuation.html", category="{study}"),
        valuation_workbook=RESULTS / "{study}/valuation.xlsx",
        exhibits=RESULTS / "{study}/exhibits.csv",
        carry_over=RESULTS / "{study}/carry_over.json",
        record=step.record,
    params: settings=step.settings
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.simulate")
rule db_fund_simulate:
    """Project one case under both measures, and take the figures that need no other case."""
    input:
        scenarios=step.made_by("scenarios"),
        calibration=step.made_by("calibrate"),
        data=step.made_by("clean", "clean_tables", "clean_census", "db_fund_last_year"),
        sample=step.made_by("sample"),
    output:
        outcomes=CACHE / "db_fund_simulate/{key}/outcomes.nc",
        present_values=CACHE / "db_fund_simulate/{key}/present_values.nc",
        batches=CACHE / "db_fund_simulate/{key}/batches.nc",
        risk=CACHE / "db_fund_simulate/{key}/risk.csv",
        appraisal=CACHE / "db_fund_simulate/{key}/appraisal.csv",
        futures=CACHE / "db_fund_simulate/{key}/futures.csv",
        members=CACHE / "db_fund_simulate/{key}/members.csv",
        record=step.record,
    params: settings=step.settings
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.parameter_draws")
rule db_fund_parameter_draws:
    """Revalue all cases on a few paths, under 20 bootstrap draws of the economy's parameters."""
    input:
        sample=step.made_by("sample"),
        data=step.made_by("clean", "clean_tables", "clean_census", "db_fund_last_year"),
    output:
        shifts=CACHE / "db_fund_parameter_draws/{key}/shifts.csv",
        record=step.record,
    params: settings=step.settings
    log: step.log
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.sweep")
rule db_fund_sweep:
    """Revalue cases on a few paths, under each other value of the swept settings."""
    input: data=step.made_by("clean", "clean_tables", "clean_census", "db_fund_last_year")
    output:
        shifts=CACHE / "db_fund_sweep/{key}/shifts.csv",
        record=step.record,
    params: settings=step.settings
    log: step.log
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.search")
rule db_fund_search:
    """Try policies on the same few paths, toward the frontier of those that no other beats."""
    input:
        scenarios=step.made_by("scenarios"),
        calibration=step.made_by("calibrate"),
        baseline=step.made_by("db_fund_simulate"),
        data=step.made_by("clean", "clean_tables", "clean_census", "db_fund_last_year"),
    output:
        frontier=CACHE / "db_fund_search/{key}/frontier.csv",
        record=step.record,
    params: settings=step.settings
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.confirm")
rule db_fund_confirm:
    """Run the policies that the search has chosen on the study's own paths, and name the best."""
    input:
        scenarios=step.made_by("scenarios"),
        calibration=step.made_by("calibrate"),
        baseline=step.made_by("db_fund_simulate"),
        data=step.made_by("clean", "clean_tables", "clean_census", "db_fund_last_year"),
        frontier=step.made_by("db_fund_search"),
    output:
        confirmed=CACHE / "db_fund_confirm/{key}/confirmed.csv",
        best_cohorts=CACHE / "db_fund_confirm/{key}/cohorts.nc",
        record=step.record,
    params: settings=step.settings
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.summarise", "{study}")
rule db_fund_summarise:
    """Value each case against the baseline, by generation, and collect the study's figures."""
    input:
        key=step.key_file,
        cases=step.made_by("db_fund_simulate"),
        calibration=step.made_by("calibrate"),
        draws=step.made_by("db_fund_parameter_draws"),
        sweeps=step.made_by("db_fund_sweep"),
        search=step.made_by("db_fund_search", "db_fund_confirm"),
        data=step.made_by("clean"),
        valuation=step.made_by("db_fund_value"),
        exhibits=step.made_by("db_fund_last_year", "db_fund_exhibits"),
        kept=step.made_by("scenarios"),
    output:
        summary=report(RESULTS / "{study}/summary.csv", category="{study}"),
        config=RESULTS / "{study}/config.yaml",
        manifest=RESULTS / "{study}/manifest.json",
        cohorts=RESULTS / "{study}/cohorts.nc",
        draws=RESULTS / "{study}/draws.csv",
        sensitivity=RESULTS / "{study}/sensitivity.csv",
        frontier=RESULTS / "{study}/frontier.csv",
        confirmed=RESULTS / "{study}/confirmed.csv",
        fiscal_note=RESULTS / "{study}/fiscal_note.csv",
        stress_tests=RESULTS / "{study}/stress_tests.csv",
        member_benefits=RESULTS / "{study}/member_benefits.csv",
        record=step.record,
    params: settings=step.settings
    log: step.log
    threads: step.threads
    resources: **step.resources
    shell: step.command


step = jobs_in("pension.models.db_fund.steps.fiscal_note", "{study}")
rule db_fund_fiscal_note:
    """Write the fiscal note as a page that prints alone."""
    input:
        key=step.key_file,
        results=step.made_by("db_fund_summarise"),
        data=step.made_by("clean", "clean_tables", "clean_census"),
    output:
        page=report(RESULTS / "{study}/fiscal_note.html", category="{study}"),
        record=step.record,
    params: settings=step.settings
    log: step.log
    localrule: True
    shell: step.command

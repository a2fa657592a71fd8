# From publishers' and users' files to cleaned tables. A job's order names the files that no rule
# makes, since those are judged by their content and not by their time stamps.

step = jobs_in("pension.steps.download")
rule download:
    """Fetch a publisher's file that is missing. Compute nodes often have no internet."""
    input: order=step.order
    output:
        file=RAW / "{key}",
        record=step.record,
    wildcard_constraints: key=step.keys
    log: step.log
    localrule: True
    shell: step.command


step = jobs_in("pension.steps.clean")
rule clean:
    """Read one source, from the snapshot, a download or the user's own file."""
    input:
        order=step.order,
        downloads=ancient(step.reads(rules.download.output.file)),
    output:
        table=step.folder / "table.nc",
        record=step.record,
    log: step.log
    priority: step.priority
    localrule: True
    shell: step.command


step = jobs_in("pension.steps.clean_tables")
rule clean_tables:
    """Read a plan's own tables, by single years of age and service."""
    input: order=step.order
    output:
        tables=step.folder / "tables.nc",
        record=step.record,
    log: step.log
    priority: step.priority
    localrule: True
    shell: step.command

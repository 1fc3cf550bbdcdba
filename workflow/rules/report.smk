rule plan:
    """Store the validated config, which tells every later step what to expect."""
    output:
        "results/config.json",
    log:
        "logs/plan.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.plan_spec,
    shell:
        pipeline.command("plan")


rule table:
    """One table as CSV, Markdown and LaTeX."""
    input:
        rules.plan.output,
        jobs.table_records,
    output:
        report("results/tables/{table}.csv", caption="../captions/table.rst", category="Tables"),
        "results/tables/{table}.md",
        "results/tables/{table}.tex",
    log:
        "logs/tables/{table}.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.report_spec("report.tables"),
    shell:
        pipeline.command("table")


for experiment in jobs.plan.experiments:

    rule:
        name:
            experiment
        input:
            expand(rules.table.output, table=experiment),


rule summaries:
    """One row for each run, each contest and each claim of the thesis."""
    input:
        rules.plan.output,
        jobs.records(),
    output:
        report("results/runs.csv", caption="../captions/runs.rst", category="Summaries"),
        report("results/claims.csv", caption="../captions/claims.rst", category="Summaries"),
        "results/contests.csv",
    log:
        "logs/summaries.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.report_spec("report.summaries"),
    shell:
        pipeline.command("summaries")


for group, names in jobs.figure_groups().items():

    rule:
        name:
            f"{group}_figures"
        input:
            rules.plan.output,
            [run.path for run in jobs.plan.default_runs],
            jobs.theory(),
        output:
            [
                report(f"figures/{name}.png", caption=jobs.caption(name), category="Figures")
                for name in names
            ],
            expand("figures/{name}.pdf", name=names),
        log:
            f"logs/{group}_figures.log",
        localrule: True
        conda:
            CONDA
        params:
            spec=jobs.report_spec("report.figures", names=names),
        shell:
            pipeline.command("figures")


rule page:
    """The report as one self-contained page."""
    input:
        rules.plan.output,
        jobs.records(),
        jobs.theory(),
        jobs.figure_files(),
    output:
        report("results/report.html", caption="../captions/page.rst", category="Summaries"),
    log:
        "logs/page.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.report_spec("report.page"),
    shell:
        pipeline.command("page")


rule check:
    """Compare with the reference values. Its report is not an output, so a failure keeps it."""
    input:
        rules.plan.output,
        jobs.records(),
        jobs.theory(),
        rules.summaries.output,
        expand(rules.table.output, table=jobs.plan.experiments),
        ancient(rules.page.output),
    output:
        touch("results/.checked"),
    log:
        "logs/check.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.report_spec("thesis.check"),
    shell:
        pipeline.command("check")

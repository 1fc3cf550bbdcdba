rule study:
    """One study's table, figure and section of the report."""
    input:
        rules.plan.output,
        jobs.records(),
        jobs.study_records,
    output:
        "results/studies/{study}.json",
        report("results/studies/{study}.csv", caption="../captions/study.rst", category="Studies"),
        report("figures/study_{study}.png", caption="../captions/study.rst", category="Studies"),
        "figures/study_{study}.pdf",
    log:
        "logs/studies/{study}.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.study_spec,
    shell:
        pipeline.command("study")


rule studies_page:
    """Write the page again, now with the studies. The default target never waits for them."""
    input:
        rules.page.output,
        ancient(rules.summaries.output),
        expand(rules.study.output, study=jobs.plan.studies),
    output:
        touch("results/studies/.reported"),
    log:
        "logs/studies/page.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.report_spec("report.refresh"),
    shell:
        pipeline.command("refresh")

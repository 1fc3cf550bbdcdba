rule original_report:
    """Add the thesis's own set-up to the page and the claims, and check it."""
    input:
        rules.check.output,
        jobs.original_records(),
    output:
        touch("results/original/.checked"),
    log:
        "logs/original.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.report_spec("report.original"),
    shell:
        pipeline.command("original")


if "original" not in jobs.plan.experiments:  # an experiment keeps its name as a target

    rule original:
        input:
            rules.original_report.output,

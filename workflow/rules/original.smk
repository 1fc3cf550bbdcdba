rule original_report:
    """Add the runs with cvxpy in CVX's place to the page and the claims, and check them."""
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


rule:
    name:
        jobs.free_name("original")
    input:
        rules.original_report.output,

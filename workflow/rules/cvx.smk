rule:
    """Have CVX repeat a few iterations of each method on one instance, and time them."""
    name:
        jobs.free_name("cvx_steps")
    input:
        jobs.cvx_files,
    output:
        "results/cvx/{instance}.json",
    log:
        "logs/cvx/{instance}.log",
    conda:
        CONDA
    resources:
        mem_mb=jobs.cvx_need("mem_mb"),
        runtime=jobs.cvx_need("runtime"),
    params:
        spec=jobs.cvx_spec,
    shell:
        pipeline.command("cvx_steps")


rule:
    """Add the times with CVX to the page and the claims, and check its steps against ours."""
    name:
        jobs.free_name("cvx_report")
    input:
        rules.check.output,
        jobs.cvx_results(),
    output:
        touch("results/cvx/.checked"),
    log:
        "logs/cvx.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.report_spec("report.cvx"),
    shell:
        pipeline.command("cvx")


rule:
    name:
        jobs.free_name("cvx")
    input:
        "results/cvx/.checked",

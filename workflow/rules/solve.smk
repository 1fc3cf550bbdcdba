rule solve:
    """Run one method with one set of settings on one instance."""
    input:
        jobs.run_files,
    output:
        "results/records/{run}.json",
    log:
        "logs/runs/{run}.log",
    conda:
        CONDA
    resources:
        mem_mb=jobs.need("mem_mb"),
        runtime=jobs.need("runtime"),
    params:
        spec=jobs.run_spec,
    shell:
        pipeline.command("solve")


rule paired_timing:
    """Time the runs of one instance against each other, in turns, in one process."""
    input:
        jobs.race_files,
    output:
        "results/races/{group,[a-z_]+}/{instance}.json",
    log:
        "logs/races/{group}/{instance}.log",
    conda:
        CONDA
    resources:
        mem_mb=jobs.need("mem_mb"),
        runtime=jobs.need("runtime"),
    params:
        spec=jobs.race_spec,
    shell:
        pipeline.command("paired_timing")

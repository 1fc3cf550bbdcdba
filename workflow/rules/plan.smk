rule plan:
    """Store the validated config, which tells later jobs what to expect, and where it came from."""
    output:
        config="results/config.json",
        sources="results/.config_files.json",
    log:
        "logs/plan.log",
    localrule: True
    conda:
        CONDA
    params:
        config=jobs.config_spec,
        sources=jobs.config_sources,
        code=jobs.code("plan"),
    shell:
        job(
            "plan",
            "--config {params.config:q} --sources {params.sources:q}",
            "--config-output {output.config:q} --sources-output {output.sources:q}",
        )

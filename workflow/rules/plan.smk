rule plan:
    """Store the validated config, which tells later jobs what to expect."""
    output:
        config="results/config.json",
    log:
        "logs/plan.log",
    localrule: True
    conda:
        CONDA
    params:
        config=jobs.config_spec,
    shell:
        job("plan", "--config {params.config:q} --output {output.config:q}")

rule dataset:
    """Find, verify and prepare a data set. Local, so that compute nodes need no network."""
    input:
        jobs.dataset_files,
    output:
        "data/prepared/{dataset}.npz",
    log:
        "logs/datasets/{dataset}.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.dataset_spec,
    shell:
        pipeline.command("dataset")


rule instance:
    """Generate or assemble an instance, and compute its optimum."""
    input:
        jobs.instance_files,
    output:
        "data/instances/{instance}.npz",
    log:
        "logs/instances/{instance}.log",
    conda:
        CONDA
    resources:
        mem_mb=jobs.need("mem_mb"),
        runtime=jobs.need("runtime"),
    params:
        spec=jobs.instance_spec,
    shell:
        pipeline.command("instance")

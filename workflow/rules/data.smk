rule dataset:
    """Find, verify and prepare a data set. Local, so that compute nodes need no network."""
    input:
        file=jobs.dataset_file,  # none, if it is downloaded or comes with a package
    output:
        "data/prepared/{dataset}.npz",
    log:
        "logs/datasets/{dataset}.log",
    priority: LONG_OR_EARLY
    localrule: True
    conda:
        CONDA
    params:
        name=jobs.dataset_name,
        entry=jobs.dataset_entry_spec,
        data_source=jobs.data_source,
        timeout=plan.config["download_timeout"],
    shell:
        job(
            "dataset",
            "--name {params.name:q} --entry {params.entry:q} --file {input.file:q}",
            "--data-source {params.data_source} --timeout {params.timeout} --output {output:q}",
        )


rule instance:
    """Generate or assemble an instance, and compute its optimum."""
    input:
        dataset=lambda wildcards: datasets_of(jobs.dataset_of_instance(wildcards)),
        problem_file=jobs.problem_file,  # only for a problem of the user's own
        helpers=jobs.problem_helpers,  # the files beside that one which it imports
    output:
        "data/instances/{instance}.npz",
    log:
        "logs/instances/{instance}.log",
    priority: LONG_OR_EARLY
    conda:
        CONDA
    resources:
        mem_mb=jobs.need("mem_mb"),
        runtime=jobs.need("runtime"),
    params:
        instance=jobs.instance_spec,
        parameters=jobs.problem_parameters,
        calls=jobs.instance_calls,
    shell:
        job(
            "instance",
            "--instance {params.instance:q} --parameters {params.parameters:q}",
            "--dataset {input.dataset:q} --problem-file {input.problem_file:q}",
            "--output {output:q}",
        )

rule solve:
    """Run one method with one set of settings on one instance, and store its record."""
    input:
        # The user's problem_file, method_file and distance_file, and the helpers that they import.
        unpack(jobs.own_files),
        instance=lambda wildcards: instances_of([jobs.runs[wildcards.run]]),
    output:
        "results/records/{run}.json",
    log:
        "logs/runs/{run}.log",
    priority: LONG_OR_EARLY
    conda:
        CONDA
    resources:
        mem_mb=jobs.need("mem_mb"),
        runtime=jobs.need("runtime"),
    params:
        run=jobs.run_spec,
        repeats=plan.config["repeats"],
        parameters=jobs.own_parameters,
        calls=jobs.run_calls,
    shell:
        job(
            "solve",
            "--run {params.run:q} --repeats {params.repeats}",
            "--instance {input.instance:q} --problem-file {input.problem_file:q}",
            "--method-file {input.method_file:q} --distance-file {input.distance_file:q}",
            "--parameters {params.parameters:q} --output {output:q}",
        )


rule tuning:
    """Find each method's best setting over all seeds of an instance."""
    name:
        names.free("tuning")
    input:
        records=lambda wildcards: records_of(jobs.runs_to_tune(wildcards)),
    output:
        "results/tuning/{instance}.json",
    log:
        "logs/tuning/{instance}.log",
    localrule: True
    conda:
        CONDA
    params:
        experiments=jobs.tuning_spec,
    shell:
        job(
            "tuning",
            "--experiments {params.experiments:q} --records {input.records:q} --output {output:q}",
        )


rule paired_timing:
    """Time the rivals on one instance against each other, in turns, in one process."""
    input:
        instance=rules.instance.output,
        records=lambda wildcards: records_of(jobs.runs_in_race(wildcards)),
        best=lambda wildcards: expand(
            rules.tuning.output, instance=jobs.tuning_files_of_race(wildcards)
        ),
        own_files=jobs.own_files_in_race,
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
        race=jobs.race_spec,  # which runs to compare, and which of the own files each one calls
    shell:
        job(
            "paired_timing",
            "--race {params.race:q}",
            "--instance {input.instance:q} --records {input.records:q} --best {input.best:q}",
            "--output {output:q}",
        )


rule metrics:
    """Compute the user's metrics at the last point of each run on one instance."""
    name:
        names.free("metrics")
    input:
        instance=rules.instance.output,
        records=lambda wildcards: records_of(jobs.measured_runs(wildcards)),
        metrics_files=jobs.metrics_files,
        problem_file=jobs.problem_file,
        helpers=jobs.problem_helpers,
    output:
        "results/metrics/{instance}.json",
    log:
        "logs/metrics/{instance}.log",
    conda:
        CONDA
    resources:
        mem_mb=jobs.need("mem_mb"),
        runtime=jobs.need("runtime"),
    params:
        wanted=jobs.metrics_spec,
        parameters=jobs.problem_parameters,
        calls=jobs.metrics_calls,
    shell:
        job(
            "metrics",
            "--wanted {params.wanted:q} --parameters {params.parameters:q}",
            "--instance {input.instance:q} --problem-file {input.problem_file:q}",
            "--records {input.records:q} --output {output:q}",
        )

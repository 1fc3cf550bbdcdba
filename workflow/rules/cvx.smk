# The optional targets `cvx` and `cvx_runs`, which need the user's own installation of CVX.
#
# Their measurements are slow to repeat, and a later build may have no CVX to repeat them with. So
# they are flagged with `update`, which leaves the old file in place for the job to look at.


rule cvx_steps:
    """Have CVX repeat a few iterations of each method on one instance, and time them."""
    name:
        names.free("cvx_steps")
    input:
        instance=rules.instance.output,
        records=lambda wildcards: records_of(jobs.sampled_runs(wildcards)),
    output:
        update("results/cvx/{instance}.json"),
    log:
        "logs/cvx/{instance}.log",
    conda:
        CONDA
    resources:
        mem_mb=jobs.cvx_need("mem_mb"),
        runtime=jobs.cvx_need("runtime"),
    params:
        installation=jobs.cvx_installation,
    shell:
        job(
            "cvx_steps",
            "--installation {params.installation:q} --minutes {resources.runtime}",
            "--instance {input.instance:q} --records {input.records:q}",
            "--output {output:q}",
        )


rule cvx_report:
    """One row for each instance and method whose steps CVX has timed."""
    name:
        names.free("cvx_report")
    input:
        config=rules.plan.output.config,
        records=lambda wildcards: records_of(plan.default_runs),
        samples=cvx_samples,
    output:
        "results/cvx/steps.csv",
    log:
        "logs/cvx.log",
    localrule: True
    conda:
        CONDA
    shell:
        job(
            "cvx_steps_table",
            "--config {input.config:q} --records {input.records:q} --samples {input.samples:q}",
            "--output {output:q}",
        )


rule cvx_run:
    """One whole run with CVX. The job keeps a finished run if what decides it is the same."""
    name:
        names.free("cvx_run")
    input:
        instance=lambda wildcards: instances_of([jobs.whole_runs[wildcards.run].run]),
        # The length of our run with exact steps tells how much time to ask a cluster for.
        exact_run=ancient(lambda wildcards: records_of([jobs.whole_runs[wildcards.run].exact])),
    output:
        update("results/cvx/runs/{run}.json"),
    log:
        "logs/cvx/runs/{run}.log",
    conda:
        CONDA
    resources:
        mem_mb=jobs.cvx_need("mem_mb"),
        runtime=jobs.whole_run_minutes,
    params:
        run=jobs.whole_run_spec,
        installation=jobs.cvx_installation,
    shell:
        job(
            "cvx_run",
            "--run {params.run:q} --installation {params.installation:q}",
            "--minutes {resources.runtime}",
            "--instance {input.instance:q}",
            "--output {output:q}",
        )


rule cvx_runs_table:
    """One row for each whole run with CVX."""
    name:
        names.free("cvx_runs_table")
    input:
        cvx_whole_runs,
    output:
        "results/cvx/runs.csv",
    log:
        "logs/cvx_runs.log",
    localrule: True
    conda:
        CONDA
    shell:
        job("cvx_runs_table", "--runs {input:q} --output {output:q}")

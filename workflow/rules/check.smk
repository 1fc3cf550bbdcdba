# Snakemake deletes the outputs of a job that fails. So the check has two rules: the first writes its
# report whatever it finds, and the second fails if that report has a fault.


rule check_report:
    """Compare the results with the reference values, and with the files that they were made from."""
    name:
        names.free("check_report")
    # The check also looks at the config's files, the user's files and the instances, if they are
    # there. They are no inputs, since results can be checked without them.
    input:
        unpack(result_files),
        theory=rules.theory.output.json,
        studies=study_sections,
        config_sources=rules.plan.output.sources,
        runs_csv=rules.summaries.output.runs,
    output:
        "results/check.txt",
    log:
        "logs/check_report.log",
    localrule: True
    conda:
        CONDA
    params:
        code=jobs.code("check_report"),
    shell:
        job(
            "check_report",
            RESULT_FILES,
            "--theory {input.theory:q} --studies {input.studies:q}",
            "--config-sources {input.config_sources:q} --runs-csv {input.runs_csv:q}",
            "--output {output:q}",
        )


rule check:
    """Fail if the check has found a fault. A failure ends a build, so this waits for the rest."""
    input:
        tables_of(plan),
        figures_of(plan),
        rules.claims.output,
        rules.page.output,
        files_of_optional_targets,
        report=rules.check_report.output,
    output:
        touch("results/.checked"),
    log:
        "logs/check.log",
    localrule: True
    conda:
        CONDA
    params:
        code=jobs.code("check"),
    shell:
        job("check", "--report {input.report:q}")

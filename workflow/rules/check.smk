# Snakemake deletes the outputs of a job that fails. So the check has two rules: the first writes its
# report whatever it finds, and the second fails if that report has a fault.


rule check_report:
    """Make sure that every result is current, and compare the runs with the reference values."""
    name:
        names.free("check_report")
    input:
        unpack(result_files),
        theory=if_on_the_thesis(rules.theory.output.json),
        studies=study_sections,
        for_readers=files_for_readers,
    output:
        "results/check.txt",
    log:
        "logs/check_report.log",
    localrule: True
    conda:
        CONDA
    shell:
        job(
            "check_report",
            RESULT_FILES,
            "--theory {input.theory:q} --studies {input.studies:q}",
            "--output {output:q}",
        )


rule check:
    """Fail if the check has found a fault."""
    input:
        report=rules.check_report.output,
    output:
        "results/.checked",
    log:
        "logs/check.log",
    localrule: True
    conda:
        CONDA
    shell:
        job("check", "--report {input.report:q} --output {output:q}")

# The optional target `original`: chapter 4 again, with cvxpy in CVX's place. The rules in solve.smk
# make its runs.


rule original_table:
    """One table of the runs with cvxpy, as CSV, Markdown and LaTeX."""
    name:
        names.free("original_table")
    input:
        config=rules.plan.output.config,
        records=lambda wildcards: records_of(jobs.original.experiments[wildcards.table].runs),
        races=lambda wildcards: races_of(
            "original", jobs.original.experiments[wildcards.table].runs
        ),
    output:
        csv="results/original/tables/{table}.csv",
        markdown="results/original/tables/{table}.md",
        latex="results/original/tables/{table}.tex",
    log:
        "logs/original/{table}.log",
    localrule: True
    conda:
        CONDA
    shell:
        job(
            "table",
            "--group original --name {wildcards.table}",
            "--config {input.config:q} --records {input.records:q} --races {input.races:q}",
            "--csv {output.csv:q} --markdown {output.markdown:q} --latex {output.latex:q}",
        )


rule original_report:
    """One row for each run with cvxpy, and one for each comparison of two of their times."""
    input:
        config=rules.plan.output.config,
        records=lambda wildcards: records_of(jobs.original.runs),
        races=lambda wildcards: races_of("original", jobs.original.runs),
    output:
        runs="results/original/runs.csv",
        contests="results/original/contests.csv",
    log:
        "logs/original.log",
    localrule: True
    conda:
        CONDA
    shell:
        job(
            "runs_table",
            "--group original",
            "--config {input.config:q} --records {input.records:q} --races {input.races:q}",
            "--runs-csv {output.runs:q} --contests-csv {output.contests:q}",
        )

rule:
    """Test the inequalities of the thesis's convergence proofs on the methods' iterates."""
    name:
        jobs.free_name("theory")
    output:
        jobs.theory(),
        report("results/theory.csv", caption="../captions/theory.rst", category="Summaries"),
    log:
        "logs/theory.log",
    localrule: True
    conda:
        CONDA
    params:
        spec=jobs.theory_spec,
    shell:
        pipeline.command("theory")

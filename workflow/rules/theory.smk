rule theory:
    """Test the inequalities of the thesis's convergence proofs on the methods' iterates."""
    name:
        names.free("theory")
    output:
        json="results/theory.json",
        csv=report("results/theory.csv", caption="../captions/theory.rst", category="Summaries"),
    log:
        "logs/theory.log",
    priority: LONG_OR_EARLY
    localrule: True
    conda:
        CONDA
    shell:
        job("theory", "--json {output.json:q} --csv {output.csv:q}")

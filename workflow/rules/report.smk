rule table:
    """One experiment's table as CSV, Markdown and LaTeX."""
    input:
        config=rules.plan.output.config,
        records=lambda wildcards: records_of(plan.experiments[wildcards.table].shown_runs),
        races=lambda wildcards: times_of([plan.experiments[wildcards.table]]),
    output:
        csv=report("results/tables/{table}.csv", caption="../captions/table.rst", category="Tables"),
        markdown="results/tables/{table}.md",
        latex="results/tables/{table}.tex",
    log:
        "logs/tables/{table}.log",
    localrule: True
    conda:
        CONDA
    shell:
        job(
            "table",
            "--group main --name {wildcards.table}",
            "--config {input.config:q} --records {input.records:q} --races {input.races:q}",
            "--csv {output.csv:q} --markdown {output.markdown:q} --latex {output.latex:q}",
        )


rule runs_table:
    """One row for each run, and one for each comparison of two runs' times."""
    name:
        names.free("runs_table")
    input:
        config=rules.plan.output.config,
        records=lambda wildcards: records_of(plan.default_runs),
        races=lambda wildcards: times_of(plan.experiments.values()),
        metrics=lambda wildcards: metrics_of(plan.runs),
    output:
        runs=report("results/runs.csv", caption="../captions/runs.rst", category="Summaries"),
        contests="results/contests.csv",
    log:
        "logs/runs_table.log",
    localrule: True
    conda:
        CONDA
    shell:
        job(
            "runs_table",
            "--group main",
            "--config {input.config:q} --records {input.records:q} --races {input.races:q}",
            "--metrics {input.metrics:q}",
            "--runs-csv {output.runs:q} --contests-csv {output.contests:q}",
        )


rule claims:
    """One row for each claim of the thesis, with its verdict in each set-up that is built."""
    name:
        names.free("claims")
    input:
        unpack(result_files),
    output:
        report("results/claims.csv", caption="../captions/claims.rst", category="Summaries"),
    log:
        "logs/claims.log",
    localrule: True
    conda:
        CONDA
    shell:
        job("claims", RESULT_FILES, "--output {output:q}")


FIGURE_PNG = "figures/{name}.png"
FIGURE_PDF = "figures/{name}.pdf"
FIGURE_LATEX = "figures/{name}.tex"  # this and the next have its caption
FIGURE_MARKDOWN = "figures/{name}.md"
FIGURE_FORMATS = [FIGURE_PNG, FIGURE_PDF, FIGURE_LATEX, FIGURE_MARKDOWN]

# Starting Matplotlib takes as long as drawing a figure, so two jobs share the figures out.
for group, figure_names in outputs.figure_groups(plan).items():

    rule:
        name:
            names.free(f"{group}_figures")
        input:
            config=rules.plan.output.config,
            records=lambda wildcards: records_of(plan.default_runs),
            races=lambda wildcards: times_of(plan.experiments.values()),
            theory=rules.theory.output.json if "energy" in figure_names else [],
        output:
            png=[
                report(
                    FIGURE_PNG.format(name=name),
                    caption=str(outputs.caption_file(name)),
                    category="Figures",
                )
                for name in figure_names
            ],
            pdf=expand(FIGURE_PDF, name=figure_names),
            latex=expand(FIGURE_LATEX, name=figure_names),
            markdown=expand(FIGURE_MARKDOWN, name=figure_names),
        log:
            f"logs/{group}_figures.log",
        priority: LONG_OR_EARLY
        localrule: True
        conda:
            CONDA
        params:
            names=figure_names,
        shell:
            job(
                "figures",
                "--names {params.names:q} --theory {input.theory:q}",
                "--config {input.config:q} --records {input.records:q} --races {input.races:q}",
                FIGURE_FILES,
            )


rule sweep_summary:
    """A sweep, summed up over its seeds, as CSV, Markdown and LaTeX."""
    name:
        names.free("sweep_summary")
    input:
        config=rules.plan.output.config,
        records=lambda wildcards: records_of(plan.experiments[wildcards.sweep].runs),
        races=lambda wildcards: times_of([plan.experiments[wildcards.sweep]]),
        metrics=lambda wildcards: metrics_of(plan.experiments[wildcards.sweep].runs),
    output:
        csv=report(
            "results/summaries/{sweep}.csv", caption="../captions/summary.rst", category="Sweeps"
        ),
        markdown="results/summaries/{sweep}.md",
        latex="results/summaries/{sweep}.tex",
    log:
        "logs/summaries/{sweep}.log",
    localrule: True
    conda:
        CONDA
    shell:
        job(
            "sweep_summary",
            "--name {wildcards.sweep} --config {input.config:q} --records {input.records:q}",
            "--races {input.races:q} --metrics {input.metrics:q}",
            "--csv {output.csv:q} --markdown {output.markdown:q} --latex {output.latex:q}",
        )


# Which figures a sweep has depends on its settings, so each has a rule. No experiment's name has a
# capital, so none can clash with these.
for sweep, sweep_experiment in sweeps(plan).items():

    rule:
        name:
            f"Figures_of_{sweep}"
        input:
            config=rules.plan.output.config,
            records=lambda wildcards, runs=sweep_experiment.runs: records_of(runs),
            races=lambda wildcards, experiment=sweep_experiment: times_of([experiment]),
        output:
            png=[
                report(
                    FIGURE_PNG.format(name=name),
                    caption=str(outputs.caption_file(name)),
                    category="Sweeps",
                )
                for name in outputs.of_sweep(sweep_experiment)
            ],
            pdf=expand(FIGURE_PDF, name=outputs.of_sweep(sweep_experiment)),
            latex=expand(FIGURE_LATEX, name=outputs.of_sweep(sweep_experiment)),
            markdown=expand(FIGURE_MARKDOWN, name=outputs.of_sweep(sweep_experiment)),
        log:
            f"logs/figures/{sweep}.log",
        localrule: True
        conda:
            CONDA
        params:
            name=sweep,
        shell:
            job(
                "sweep_figures",
                "--name {params.name} --config {input.config:q} --records {input.records:q}",
                "--races {input.races:q}",
                FIGURE_FILES,
            )


rule control_figure:
    """ADM's time over RIPADM's, by this build's times or, where it lacks any, the recorded ones."""
    name:
        names.free("control_figure")
    input:
        unpack(result_files),
    output:
        png=report("figures/control.png", caption="../captions/control.rst", category="Figures"),
        pdf="figures/control.pdf",
        latex="figures/control.tex",
        markdown="figures/control.md",
    log:
        "logs/control_figure.log",
    localrule: True
    conda:
        CONDA
    shell:
        job("control_figure", RESULT_FILES, FIGURE_FILES)


rule page:
    """The report as one self-contained page, with every optional target that is built."""
    input:
        unpack(result_files),
        theory=if_on_the_thesis(rules.theory.output.json),
        studies=study_sections,
        figures=lambda wildcards: expand(FIGURE_PNG, name=figures_on_the_page()),
        control_figure=if_on_the_thesis(rules.control_figure.output.png),
    output:
        report("results/report.html", caption="../captions/page.rst", category="Summaries"),
    log:
        "logs/page.log",
    localrule: True
    conda:
        CONDA
    shell:
        job(
            "page",
            RESULT_FILES,
            "--theory {input.theory:q} --studies {input.studies:q} --figures {input.figures:q}",
            "--control-figure {input.control_figure:q}",
            "--output {output:q}",
        )

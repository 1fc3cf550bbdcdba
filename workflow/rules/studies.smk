# The optional target `studies`. The rules in solve.smk make the runs that the config lists for them.


rule study:
    """One study's table, figure and section of the report."""
    input:
        # Some studies take minutes, so `params.config` decides which edits of the config rerun them.
        # `str` makes a copy, since `ancient` would otherwise flag the file for every rule.
        config=ancient(str(rules.plan.output.config)),
        records=lambda wildcards: records_of(jobs.experiments_of_study(wildcards)),
        races=lambda wildcards: races_of(plan.group, jobs.experiments_of_study(wildcards)),
        own_records=lambda wildcards: records_of(plan.studies[wildcards.study]),
        own_races=lambda wildcards: races_of(wildcards.study, plan.studies[wildcards.study]),
        instances=lambda wildcards: instances_of(jobs.repeated_by_study(wildcards)),
        datasets=lambda wildcards: datasets_of(jobs.datasets_of_study(wildcards)),
        problem_files=jobs.problem_files_of_study,
    output:
        section="results/studies/{study}.json",
        csv=report(
            "results/studies/{study}.csv", caption="../captions/study.rst", category="Studies"
        ),
        png=report("figures/study_{study}.png", caption="../captions/study.rst", category="Studies"),
        pdf="figures/study_{study}.pdf",
        latex="figures/study_{study}.tex",
        markdown="figures/study_{study}.md",
    log:
        "logs/studies/{study}.log",
    localrule: True
    conda:
        CONDA
    params:
        config=jobs.config_of_study,
        calls=jobs.study_calls,
    shell:
        job(
            "study",
            "--name {wildcards.study}",
            "--config {input.config:q} --records {input.records:q} --races {input.races:q}",
            "--own-records {input.own_records:q} --own-races {input.own_races:q}",
            "--instances {input.instances:q} --datasets {input.datasets:q}",
            "--problem-files {input.problem_files:q}",
            "--section {output.section:q} --csv {output.csv:q}",
            FIGURE_FILES,
        )

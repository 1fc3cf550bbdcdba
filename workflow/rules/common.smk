# What all rules share. A path is written once, in the `output` that makes the file, and everything
# else gets it from there. So to move a file, edit that `output` and nothing more.
#
# `shell: job("table", "--csv {output.csv:q}", ...)` runs the function `main` of
# workflow/ripadm/benchmark/pipeline/jobs/table.py, and each flag is one of its arguments.
# Such a job reruns if the contents of its inputs, its `params` or its code differ from its stamp;
# see currency.py there. `params.calls` names any code that it reaches by name, and not by an import.
# Your own rules need none of this, and can use `shell`, `run` or `script` as usual.

from ripadm.benchmark import reference
from ripadm.benchmark.pipeline.job import command as job
from ripadm.benchmark.pipeline.rule_names import RuleNames
from ripadm.benchmark.pipeline.snakemake_insides import patterns
from ripadm.benchmark.report.figures import outputs
from ripadm.benchmark.results.summaries import sweeps

CONDA = pipeline.CONDA
# The priority of long jobs and of those that they wait for. Short ones then fill the cores at the end.
LONG_OR_EARLY = 1

jobs = pipeline.start(config, workflow)  # each job's parameters and resources
plan = jobs.plan  # the experiments, studies and runs that the config asks for

# `name: names.free(...)` leaves a name to an experiment that has it too; see targets.smk.
names = RuleNames(plan.experiments)
rules = names.with_usual_names(rules)


wildcard_constraints:
    instance="[^/]+/[^/]+",  # such as lasso/10x30
    run="[^/]+/[^/]+/[^/]+",  # such as lasso/10x30/adm-rho0.7


# ---- From the things in the plan to their files
#
# A rule takes a long list through a function, since Snakemake's time for a plain list of inputs
# grows with the square of its length.


def datasets_of(dataset_names):
    return expand(rules.dataset.output, dataset=[jobs.slug(name) for name in dataset_names])


def instances_of(runs):
    (pattern,) = patterns(rules.instance.output)
    return [pattern.format(instance=name) for name in jobs.instance_ids(runs)]


def records_of(runs):
    (pattern,) = patterns(rules.solve.output)  # `expand` takes many times as long
    return [pattern.format(run=run.id) for run in runs]


def races_of(group, runs):
    return expand(rules.paired_timing.output, group=group, instance=jobs.raced(group, runs))


def times_of(experiments):
    """List the races that settle the times of these experiments' runs."""
    races = [races_of(jobs.race_group(one), one.shown_runs) for one in experiments]
    return list(dict.fromkeys(file for own in races for file in own))


def metrics_of(runs):
    return expand(rules.metrics.output, instance=jobs.with_metrics(runs))


def tables_of(some_plan):
    tables = expand(rules.table.output, table=some_plan.experiments)
    return [*tables, *expand(rules.sweep_summary.output, sweep=sweeps(some_plan))]


def figures_on_the_page():
    return outputs.on_the_page(plan, with_the_thesis=reports_on_the_thesis())


def files_of_experiment(name):
    files = expand(rules.table.output, table=name)
    if name in sweeps(plan):
        files += expand(rules.sweep_summary.output, sweep=name)
        files += expand(FIGURE_FORMATS, name=outputs.of_sweep(plan.experiments[name]))
    return files


# ---- The optional targets
#
# One is part of a build if it is asked for, or if some of its files are there already. From then on
# it is kept up to date, and the report includes it.


def original_files(some_plan):
    original = some_plan.original()
    if not original.runs:
        return []
    tables = expand(rules.original_table.output, table=original.experiments)
    return [*rules.original_report.output, *tables]


def included_original_runs():
    if jobs.includes("original", original_files(plan)):
        return jobs.original.runs
    return []


def included_studies():
    return [
        name
        for name in plan.studies
        if jobs.includes("studies", expand(rules.study.output, study=name))
    ]


def cvx_samples(wildcards=None):
    files = expand(rules.cvx_steps.output, instance=[instance.id for instance in jobs.sampled])
    return [file for file in files if jobs.includes("cvx", [file])]


def cvx_whole_runs(wildcards=None):
    files = expand(rules.cvx_run.output, run=jobs.whole_runs)
    return [file for file in files if jobs.includes("cvx_runs", [file])]


def files_of_optional_targets():
    files = []
    if included_original_runs():
        files += original_files(plan)
    for name in included_studies():
        files += expand(rules.study.output, study=name)
    if cvx_samples():
        files += rules.cvx_report.output
    if cvx_whole_runs():
        files += rules.cvx_runs_table.output
    return files


# ---- What the verdicts, the page and the check are all made from


def reports_on_the_thesis():
    """A user's own project gets the thesis's figures, claims and theory only by asking for them."""
    return reference.has_runs_of_the_thesis(plan) or bool(cvx_whole_runs())


def if_on_the_thesis(files):
    return lambda wildcards: files if reports_on_the_thesis() else []


def result_files(wildcards):
    original_runs = included_original_runs()
    return {
        "config": rules.plan.output.config,
        "records": records_of(plan.default_runs),
        "races": times_of(plan.experiments.values()),
        "metrics": metrics_of(plan.runs),
        "original_records": records_of(original_runs),
        "original_races": races_of("original", original_runs),
        "cvx_samples": cvx_samples(),
        "cvx_runs": cvx_whole_runs(),
    }


RESULT_FILES = (
    "--config {input.config:q} --records {input.records:q} --races {input.races:q}"
    " --metrics {input.metrics:q}"
    " --original-records {input.original_records:q} --original-races {input.original_races:q}"
    " --cvx-samples {input.cvx_samples:q} --cvx-runs {input.cvx_runs:q}"
)


FIGURE_FILES = (
    "--png {output.png:q} --pdf {output.pdf:q}"
    " --latex {output.latex:q} --markdown {output.markdown:q}"
)


def study_sections(wildcards):
    return expand(rules.study.output.section, study=included_studies())


def files_for_readers(wildcards):
    """List all that a build makes from the stored results."""
    files = [
        *tables_of(plan),
        *expand(FIGURE_FORMATS, name=figures_on_the_page()),
        *rules.runs_table.output,
        *rules.page.output,
        *files_of_optional_targets(),
    ]
    if reports_on_the_thesis():
        files += [*rules.control_figure.output, *rules.theory.output, *rules.claims.output]
    return files

"""The workflow's jobs, done in this process without Snakemake, on the files in their usual places.

This is far quicker than a real build. tests/benchmark/pipeline/ tests the rules themselves.
"""

import json
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

from matplotlib.image import imsave

from ripadm.benchmark.experiments import config_files, records, spec
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan, stored_plan
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.benchmark.report.figures import outputs
from ripadm.benchmark.results import cvx_runs, cvx_samples
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.results.summaries import sweeps
from ripadm.benchmark.timing import races as race_files

THEORY = {}  # its files are the same in every build, so each process computes them once


def job(name):
    return import_module(f"ripadm.benchmark.pipeline.jobs.{name}").main


def wildcards(**values):
    return SimpleNamespace(**values)


def save(record):
    records.save(record, record.run.path)


def existing(paths):
    return [path for path in dict.fromkeys(paths) if Path(path).exists()]


def races_of(group, runs):
    return existing(race_files.path(group, run.instance) for run in runs)


def files_of(group):
    plan = stored_plan() if group == "main" else stored_plan().original()
    runs = plan.default_runs
    return ResultFiles(CONFIG_PATH, [run.path for run in runs], races_of(group, runs))


def build(content, page=False, original=False, races=True, sources=None, drawn=True):
    """Do the jobs of a config in the current folder, and return its plan.

    Drawing takes longer than all else. Without `drawn`, the page gets blank figures.
    """
    content = validate(content)
    plan = Plan(content)
    dag = Jobs(plan)
    runs = [*plan.all_runs, *(whole.exact for whole in plan.whole_runs_with_cvx)]
    if original:
        runs += dag.original.runs

    job("plan")(content, sources, CONFIG_PATH, config_files.USUAL_PATH)
    for name in {run.instance.name for run in runs if run.instance.is_a_dataset}:
        source = dag.dataset_source(wildcards(dataset=spec.slug(name)))
        job("dataset")(json.loads(source), plan.data_file(name), spec.dataset_path(name))
    for instance in {run.instance for run in runs}:
        described = json.loads(dag.instance_spec(wildcards(instance=instance.id)))
        dataset = spec.dataset_path(instance.name) if instance.is_a_dataset else None
        entry = content["problems"].get(instance.problem)
        file, parameters = spec.own_file(entry), spec.own_parameters(entry)
        job("instance")(described, dataset, file, instance.path, parameters)
    for run in dict.fromkeys(runs):
        described = json.loads(dag.run_spec(wildcards(run=run.id)))
        *files, problem_parameters, method_parameters = plan.own_files(run)
        paths = run.instance.path, run.path, *files
        job("solve")(described, content["repeats"], *paths, [problem_parameters, method_parameters])
    for group, raced in dag.races.items():
        if races and (original or group != "original"):
            for instance in raced:
                race(dag, group, instance)

    summaries_and_tables("main", "results")
    if original:
        summaries_and_tables("original", "results/original")
    for name in sweeps(plan):
        paths = [f"results/summaries/{name}.{suffix}" for suffix in ("csv", "md", "tex")]
        job("sweep_summary")(name, files_of("main"), *paths)
    claims()
    if page:
        theory()
        blank_figures(outputs.on_the_page(plan))
        if drawn:
            # The two explanations are the same in every build, and test_figures.py draws them.
            figures([name for name in outputs.figures(plan) if name not in ("idea", "energy")])
            for name in sweeps(plan):
                sweep_figures(name)
        for name in plan.studies:
            study(name)
        report()
    return plan


def race(dag, group, instance):
    wanted = wildcards(group=group, instance=instance.id)
    runners = [run.path for run in dag.runs_in_race(wanted)]
    output = race_files.path(group, instance)
    job("paired_timing")(json.loads(dag.race_spec(wanted)), instance.path, runners, output)


def summaries_and_tables(group, folder):
    job("summaries")(group, files_of(group), f"{folder}/runs.csv", f"{folder}/contests.csv")
    plan = stored_plan() if group == "main" else stored_plan().original()
    for name in plan.experiments:
        table(name, group, folder)


def table(name, group="main", folder="results"):
    paths = [f"{folder}/tables/{name}.{suffix}" for suffix in ("csv", "md", "tex")]
    job("table")(group, name, files_of(group), *paths)


def claims():
    job("claims")(ResultFiles.in_the_usual_places(), "results/claims.csv")


def theory():
    paths = [Path("results/theory.json"), Path("results/theory.csv")]
    if not THEORY:
        job("theory")(*map(str, paths))
        THEORY.update({path: path.read_bytes() for path in paths})
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(THEORY[path])


def figures(names):
    png = [f"figures/{name}.png" for name in names]
    pdf = [f"figures/{name}.pdf" for name in names]
    job("figures")(names, ResultFiles.in_the_usual_places(), png, pdf)


def sweep_figures(sweep):
    names = outputs.of_sweep(stored_plan().experiments[sweep])
    png = [f"figures/{name}.png" for name in names]
    pdf = [f"figures/{name}.pdf" for name in names]
    job("sweep_figures")(sweep, files_of("main"), png, pdf)


def blank_figures(names):
    for name in names:
        Path("figures", name).parent.mkdir(parents=True, exist_ok=True)
        imsave(f"figures/{name}.png", [[1.0]])


def study(name):
    plan = stored_plan()
    dag = Jobs(plan)
    wanted = wildcards(study=name)
    job("study")(
        name,
        files_of("main"),
        own_records=[run.path for run in plan.studies[name]],
        own_races=races_of(name, plan.studies[name]),
        instances=existing(run.instance.path for run in dag.repeated_by_study(wanted)),
        datasets=[spec.dataset_path(dataset) for dataset in dag.datasets_of_study(wanted)],
        problem_files=dag.problem_files_of_study(wanted),
        section=f"results/studies/{name}.json",
        csv=f"results/studies/{name}.csv",
        png=f"figures/study_{name}.png",
        pdf=f"figures/study_{name}.pdf",
    )


def report(drawn=False):
    """Write the page, with the figure of the control or a blank one."""
    inputs = ResultFiles.in_the_usual_places()
    control = "figures/control.png"
    if drawn:
        job("control_figure")(inputs, control, "figures/control.pdf")
    else:
        blank_figures(["control"])
    images = [f"figures/{name}.png" for name in outputs.on_the_page(stored_plan())]
    job("page")(inputs, images, control, "results/report.html")


def cvx_steps(installation):
    """Sample the steps of each instance. `installation` is the config's entry."""
    for instance, runs in stored_plan().sampled_by_cvx().items():
        paths = [run.path for run in runs]
        job("cvx_steps")(installation, 10, instance.path, paths, cvx_samples.path(instance))


def cvx_whole_runs(installation, minutes=10):
    dag = Jobs(stored_plan())
    for name, whole in dag.whole_runs.items():
        described = json.loads(dag.whole_run_spec(wildcards(run=name)))
        output = cvx_runs.path(whole.run)
        job("cvx_run")(described, installation, minutes, whole.run.instance.path, output)


def cvx_tables():
    """Write steps.csv and runs.csv, as far as there are measurements, and claims.csv again."""
    inputs = ResultFiles.in_the_usual_places()
    if inputs.cvx_samples:
        output = "results/cvx/steps.csv"
        job("cvx_steps_table")(inputs.config, inputs.records, inputs.cvx_samples, output)
    if inputs.cvx_runs:
        job("cvx_runs_table")(inputs.cvx_runs, "results/cvx/runs.csv")
    claims()

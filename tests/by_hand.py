"""The workflow's jobs, done in this process and in the current folder.

The rules say what the jobs are, as in a real build, and each leaves its stamp. But the slowest can
be left blank. tests/benchmark/pipeline/ has real builds.
"""

import shlex
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

from matplotlib.image import imsave
from snakemake.utils import format as fill_in

from ripadm.benchmark.check.regression import REPORT
from ripadm.benchmark.experiments import config_files, records, stamps, store
from ripadm.benchmark.experiments.plan import stored_plan
from ripadm.benchmark.pipeline import orders, rule_jobs, runner, stamping
from ripadm.benchmark.pipeline import snakemake_insides as insides
from ripadm.benchmark.pipeline.currency import Examination
from ripadm.benchmark.pipeline.jobs import figures
from ripadm.benchmark.report.figures.figure_files import FigureFiles
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs.files import ROOT

FIGURES = {"figures", "sweep_figures", "control_figure"}
THEORY = {}  # its files are the same in every build, so each process computes them once


def save(record):
    records.save(record, record.run.path)
    vouch_for(record.run.path)


def vouch_for(path):
    """Make a job's stamp agree with what a test has put in the place of its first output."""
    if stamp := stamps.read(path):
        stamps.save(replace(stamp, outputs=stamp.outputs | {path: stamps.digest_of_file(path)}))


def build(content, page=False, original=False, races=True, drawn=True):
    """Do the jobs of a config, up to the check, and return its plan.

    The page and the studies need `page`, and the page's figures `drawn` as well, since drawing
    takes longer than all else. Without `races`, no run is timed again.
    """
    blank = set() if races else {"paired_timing"}
    if not page:
        blank |= {"page", "study"}
    if not (page and drawn):
        blank |= FIGURES
    optional_targets = {"studies", "original"} if original else {"studies"}
    with workflow_of(content, optional_targets) as workflow:
        plan = workflow.globals["plan"]
        for rule_job in insides.jobs_behind(workflow, [REPORT])[:-1]:
            do(rule_job, blank)
    config_files.save(config_files.Sources([], content, True, used_main_file=False))
    return plan


def update(*optional_targets, **changes):
    """Do the jobs that are not current, for the stored config with these changes. Draw nothing."""
    content = stored_plan().config | changes
    with workflow_of(content, optional_targets) as workflow:
        jobs = {rule_jobs.define(one): one for one in insides.jobs_behind(workflow, [REPORT])[:-1]}
        for job in Examination(jobs).causes:
            do(jobs[job], FIGURES)
    config_files.save(config_files.Sources([], content, True, used_main_file=False))


def redo(*paths, **changes):
    """Do the jobs of these files alone, for the stored config with these changes."""
    with workflow_of(stored_plan().config | changes) as workflow:
        for rule_job in insides.jobs_behind(workflow, paths):
            if not set(paths).isdisjoint(insides.paths(rule_job.output)):
                do(rule_job)


def draw(*names):
    """Draw some figures of the runs, where their job would draw many."""
    suffixes = ("png", "pdf", "tex", "md")
    paths = [[f"figures/{name}.{suffix}" for name in names] for suffix in suffixes]
    figures.main(list(names), ResultFiles.in_the_usual_places(), FigureFiles(*paths))


@contextmanager
def workflow_of(content, optional_targets=()):
    options = insides.ConfigOptions(keys=content, replaces_main_file=True)
    with insides.reading(ROOT / "Snakefile", options) as workflow:
        workflow.globals["jobs"].asked_for.update(optional_targets)
        yield workflow


def do(rule_job, blank=()):
    """Call a job's function as `runner.main` does, but let its errors and its output through."""
    job = rule_jobs.define(rule_job)
    if job.name in blank:
        work = partial(write_blanks, job)
    else:
        main = import_module(f"ripadm.benchmark.pipeline.jobs.{job.name}").main
        work = partial(main, **runner.arguments_of(main, flags_of(rule_job)))
    if job.name == "theory":
        work = partial(share_the_theory, work, job.outputs)
    stamping.carry_out(orders.Order(job, code_as_read={}), work)


def flags_of(rule_job):
    """Fill in the rule's command, and return the words between the job's name and --written."""
    command = fill_in(
        rule_job.rule.shellcmd,
        input=rule_job.input,
        output=rule_job.output,
        params=rule_job.params,
        wildcards=SimpleNamespace(**rule_job.wildcards_dict),
        resources=SimpleNamespace(runtime=10),
        log="log",
    )
    _, _, words = command.partition(r"'%s\0'")
    return shlex.split(words.rpartition("--written")[0])[1:]


def write_blanks(job):
    for path in map(Path, job.outputs):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".png":
            imsave(path, [[1.0]])
        elif path.suffix == ".json":  # what a race and a study's section hold
            store.save_json(path, {"rounds": [], "html": ""})
        else:
            path.write_text("")


def share_the_theory(do_the_job, outputs):
    if not THEORY:
        do_the_job()
        THEORY.update({path: Path(path).read_bytes() for path in outputs})
    for path in outputs:
        Path(path).parent.mkdir(exist_ok=True)
        Path(path).write_bytes(THEORY[path])

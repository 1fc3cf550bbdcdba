"""The workflow's jobs. Each is started as `python launch.py JOB SPEC LOG`.

SPEC is the JSON text from `dag.py`, and holds the arguments of the function JOB below. A function
imports what it needs only when it runs, since most jobs are shorter than importing cvxpy or pandas.
"""

import json
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any

from ripadm.benchmark import console
from ripadm.benchmark.experiments import origin, spec, store
from ripadm.benchmark.experiments.spec import OwnFiles
from ripadm.benchmark.pipeline.job_log import JobLog
from ripadm.inputs import advice, user_code


def dataset(
    name: str, entry: dict[str, Any] | None, file: str | None, data_source: str, timeout: float
) -> None:
    """Find, verify and store a data set. `entry` is its part of the config, if it is the user's."""
    from ripadm.datasets import sources

    made_from = {"origin": origin.of_dataset(entry, file)}
    if entry:
        found = sources.own(entry, data_source, timeout)
    else:
        found = sources.benchmark(name, file, data_source, timeout)
    store.save_arrays(spec.dataset_path(name), found.arrays, found.about | made_from)
    remark = " (a substitute)" if found.substitute else ""
    print(f"{name}: {found.source}{remark}")


def instance(instance: dict[str, Any], problem_file: str | None = None) -> None:
    """Store an instance with its optimum."""
    from ripadm.benchmark.experiments import instances

    with user_code.blaming(problem_file):
        instances.prepare(spec.instance_from(instance), problem_file)


def solve(run: dict[str, Any], repeats: int, own_files: Sequence[str | None] = ()) -> None:
    """Carry out one run, and store its record."""
    from ripadm.benchmark.experiments import instances, records
    from ripadm.benchmark.timing import measure

    wanted = spec.run_from(run)
    files = OwnFiles(*own_files)
    warnings.filterwarnings("ignore", "rho=")  # the tables say that it is outside the proven range
    with user_code.blaming(files.problem):
        problem, about = instances.load(wanted.instance, files.problem)
        record = measure.measure(wanted, problem, about, repeats, files)
    records.save(record)
    print(f"{wanted}: {record.status} after {record.iterations} iterations. {record.message}")


def paired_timing(group: str, runs: list[Any], own_files: list[Any], pairs: list[Any]) -> None:
    """Store the race of one instance. `pairs` name the runs by their places in `runs`."""
    from ripadm.benchmark.experiments import records
    from ripadm.benchmark.timing import races
    from ripadm.benchmark.timing.ratios import Contest

    found = [records.load(spec.run_from(run)) for run in runs]
    close_contests = []
    for first_place, second_place, factor in pairs:
        first = found[first_place]
        second = found[second_place]
        if not races.can_race(first, second):
            continue
        if races.unpaired(first, second).times(factor).outcome == "unresolved":
            close_contests.append(Contest(first.run.id, second.run.id, factor))

    rounds = []
    if close_contests:
        from ripadm.benchmark.timing import racing

        ids = [record.run.id for record in found]
        files = {name: OwnFiles(*paths) for name, paths in zip(ids, own_files, strict=True)}
        rounds = racing.race(close_contests, dict(zip(ids, found, strict=True)), files)
    raced = found[0].run.instance
    store.save_json(races.path(group, raced), {"rounds": rounds})
    print(f"{raced.id}: {len(rounds)} rounds for {len(close_contests)} of {len(pairs)} contests.")


def cvx_steps(runs: list[Any], installation: dict[str, str] | None) -> None:
    """Store what CVX does with a few iterations of these runs, which share one instance."""
    from ripadm.benchmark.cvx.installation import find_installation
    from ripadm.benchmark.cvx.step_times import time_steps
    from ripadm.benchmark.experiments import instances, records
    from ripadm.benchmark.thesis import with_cvx

    found = [records.load(spec.run_from(run)) for run in runs]
    sampled = found[0].run.instance
    problem, _ = instances.load(sampled)
    iterations = {record.run.method: record.iterations for record in found if record.converged}
    timed = {}
    if iterations:
        timed = time_steps(problem, iterations, find_installation(installation))
    store.save_json(with_cvx.path(sampled), timed)
    print(f"{sampled.id}: CVX has repeated iterations of {len(iterations)} methods.")


def theory() -> None:
    from ripadm.benchmark.theory import job, results

    job.write(results.JSON_PATH, results.CSV_PATH)


def plan(config: dict[str, Any], sources: list[Any] | None = None) -> None:
    from ripadm.benchmark.experiments import config_files
    from ripadm.benchmark.report import outputs

    config_files.save(config, sources)
    outputs.store_config(config)


def table(table: str) -> None:
    from ripadm.benchmark.report import tables

    tables.write(table)


def summaries() -> None:
    from ripadm.benchmark.report import summaries

    summaries.write()


def figures(names: list[str]) -> None:
    from ripadm.benchmark.report import figures

    figures.write(names)


def page() -> None:
    from ripadm.benchmark.report import page

    page.write()


def study(study: str) -> None:
    from ripadm.benchmark.studies import build

    build.write(study)


def refresh() -> None:
    from ripadm.benchmark.report import refresh

    refresh.claims_and_page()


def cvx() -> int:
    from ripadm.benchmark.report import cvx

    cvx.write()
    return check()


def original() -> int:
    from ripadm.benchmark.report import original

    original.write()
    return check()


def check() -> int:
    from ripadm.benchmark.thesis import check

    return check.main()


# A job returns its exit code, or None for success.
JOBS: dict[str, Callable[..., int | None]] = {
    "dataset": dataset,
    "instance": instance,
    "solve": solve,
    "paired_timing": paired_timing,
    "cvx_steps": cvx_steps,
    "theory": theory,
    "plan": plan,
    "table": table,
    "summaries": summaries,
    "figures": figures,
    "page": page,
    "study": study,
    "refresh": refresh,
    "cvx": cvx,
    "original": original,
    "check": check,
}


def arguments_of(specification: str) -> dict[str, Any]:
    """Read a specification, without the digests that only tell Snakemake when to rerun the job."""
    arguments = json.loads(specification)
    arguments.pop("code", None)
    arguments.pop("content", None)
    return arguments


def main(job: str, specification: str, log: str) -> int:
    """Run a job. What it prints goes to its log; errors and warnings reach the terminal too."""

    def action() -> int:
        return JOBS[job](**arguments_of(specification)) or 0

    def say(text: str) -> None:
        print(text)
        console.complain(text)

    with JobLog(log) as stream, redirect_stdout(stream), advice.given_in("config"):
        try:
            status = console.guarded(action, say)
        except Exception as error:
            import traceback

            print(traceback.format_exc(), end="")
            say(f"error: unexpected {type(error).__name__}: {error}. The trace is in {log}.")
            status = console.CRASHED

    flag = os.environ.get("RIPADM_BAD_INPUT_FLAG")
    if flag and status == console.BAD_INPUT:
        with suppress(OSError):  # the disk may be full, or the folder on another host
            Path(flag).touch()  # lets `ripadm run` tell bad input from a failed check
    return status

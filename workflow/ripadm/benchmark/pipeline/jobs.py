"""The workflow's jobs: `python launch.py JOB SPEC LOG`, where SPEC is JSON.

Each job imports only what it needs, since most are shorter than importing cvxpy or pandas.
"""

import json
import os
import warnings
from contextlib import redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from typing import Any

from ripadm.benchmark import console
from ripadm.benchmark.experiments import spec, store
from ripadm.inputs import advice


def dataset(
    name: str,
    entry: dict[str, Any] | None,
    file: str | None,
    data_source: str,
    timeout: float,
) -> None:
    from ripadm.datasets import sources

    found = (
        sources.own(entry, data_source, timeout)
        if entry
        else sources.benchmark(name, file, data_source, timeout)
    )
    store.save_arrays(spec.dataset_path(name), found.arrays, found.about)
    print(f"{name}: {found.source}{' (a substitute)' if found.substitute else ''}")


def instance(instance: dict[str, Any]) -> None:
    from ripadm.benchmark.experiments import instances

    instances.prepare(spec.instance_from(instance))


def solve(run: dict[str, Any], repeats: int, method_file: str | None) -> None:
    from ripadm.benchmark.experiments import instances, records
    from ripadm.benchmark.timing import measure

    wanted = spec.run_from(run)
    arrays, about = store.load_arrays(wanted.instance.path)
    problem = instances.build(wanted.instance, arrays)
    warnings.filterwarnings("ignore", "rho=")  # the tables say it
    record = measure.measure(wanted, problem, about, repeats, method_file)
    records.save(record)
    print(f"{wanted}: {record.status} after {record.iterations} iterations. {record.message}")


def race(group: str, runs: list[Any], pairs: list[Any], method_files: dict[str, str]) -> None:
    """`pairs` name the runs by their places in `runs`."""
    from ripadm.benchmark.experiments import records
    from ripadm.benchmark.timing import races
    from ripadm.benchmark.timing.ratios import Contest

    listed = [spec.run_from(run) for run in runs]
    found = {run.id: records.load(run) for run in listed}
    contests = [(listed[first].id, listed[second].id, factor) for first, second, factor in pairs]
    close = [
        Contest(first, second, factor)
        for first, second, factor in contests
        if races.can_race(found[first], found[second])
        and races.unpaired(found[first], found[second]).times(factor).outcome == "unresolved"
    ]
    rounds = []
    if close:
        from ripadm.benchmark.timing import racing

        rounds = racing.race(close, found, method_files)
    instance = next(iter(found.values())).run.instance
    store.save_json(races.path(group, instance), {"rounds": rounds})
    print(f"{instance.id}: {len(rounds)} rounds for {len(close)} of {len(contests)} contests.")


def plan(config: dict[str, Any]) -> None:
    from ripadm.benchmark.report import outputs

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


def original() -> int:
    from ripadm.benchmark.report import original

    original.write()
    return check()


def check() -> int:
    from ripadm.benchmark.thesis import check

    return check.main()


def main(job: str, specification: str, log: str) -> int:
    """What a job prints goes to its log; errors and warnings reach the terminal too."""
    arguments, printed = json.loads(specification), StringIO()
    for digest in ("code", "content"):  # these only tell Snakemake when to rerun the job
        arguments.pop(digest, None)

    def say(text: str) -> None:
        print(text)
        console.complain(text)

    with redirect_stdout(printed), advice.given_in("config"):
        status = console.guarded(lambda: globals()[job](**arguments) or 0, say)
    with suppress(OSError):  # the disk may be full
        Path(log).write_text(printed.getvalue(), encoding="utf-8")
        if status == console.BAD_INPUT and (flag := os.environ.get("RIPADM_BAD_INPUT_FLAG")):
            Path(flag).touch()  # lets `ripadm run` tell bad input from a failed check
    return status

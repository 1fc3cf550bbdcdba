"""What is checked in the user's config and files before any job starts.

This leaves no file behind, but it does import the user's code.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

from ripadm import methods
from ripadm.benchmark.experiments import spec
from ripadm.benchmark.experiments.plan import Experiment, Plan
from ripadm.benchmark.experiments.spec import Run
from ripadm.inputs import user_code
from ripadm.inputs.errors import InputError

_OWN_CODE = ("methods", "problems", "distances")  # the sections that name Python files


def check_inputs(plan: Plan) -> None:
    """Refuse what would make many jobs fail, so that its user reads the cause once."""
    config = plan.config
    for key, file in _named_files(config):
        if not Path(file).is_file():
            raise InputError(f"config.{key}: {_not_found(file)}")
    if any(config[section] for section in _OWN_CODE) or plan.instances_with_metrics:
        _load_own_files(plan)
    for run in plan.all_runs:
        _check_options(run, plan.own_files(run))


def _not_found(file: str) -> str:
    if Path(file).is_absolute():
        return f"the file {file} does not exist. Check the path."
    return (
        f"the file {file} does not exist in {Path.cwd()}. A path in the config is relative to that "
        "working directory, which --directory sets, and not to the config's own file."
    )


def _named_files(config: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for name, entry in config["datasets"].items():
        if "file" in entry:
            yield f"datasets.{name}", entry["file"]
    for section in _OWN_CODE:
        for name, entry in config[section].items():
            file = str(spec.own_file(entry))
            yield f"{section}.{name}", file
            for helper in user_code.helpers(file):
                yield f"{section}.{name}", helper
    for place, block in enumerate(config["experiments"]):
        if "metrics" in block:
            yield f"experiments[{place}].metrics", block["metrics"]


def _load_own_files(plan: Plan) -> None:
    """Load them in a process of their own, which is all that a crash or a loop there can end."""
    from ripadm.benchmark.timing import own_runs, supervisor

    config = plan.config
    time_limit = config["settings"].get("time_limit", spec.Settings.time_limit)
    seconds = own_runs.untimed_limit(time_limit, own_runs.LOADING_SECONDS)
    checks: dict[str, Callable[[], None]] = {}
    for section in _OWN_CODE:
        for name, entry in config[section].items():
            checks[f"config.{section}.{name}"] = partial(_load, section, entry)
    for name, experiment in plan.experiments.items():
        checks[f"config, experiment {name}"] = partial(_check_experiment, plan, experiment)

    def check_all(channel: supervisor.Channel) -> None:
        for place, check in checks.items():
            channel.allow(seconds)
            try:
                with redirect_stdout(sys.stderr):  # the output may be a graph, as with --dag
                    check()
            except InputError as error:
                raise InputError(f"{place}: {error}") from None

    paths = [file for _, file in _named_files(config) if file.endswith(".py")]
    try:
        supervisor.supervised(check_all, paths)
    except supervisor.Halted as halt:
        raise InputError(f"{halt}. Correct the file so that it loads.") from None


def _load(section: str, entry: Any) -> None:
    from ripadm.benchmark.experiments import own_problem
    from ripadm.methods import own

    file = str(spec.own_file(entry))
    if section == "problems":
        own_problem.load(file, {})  # its parameters are checked with those of a `grid`
    elif section == "distances":
        own.load_distance(file)


def _check_experiment(plan: Plan, experiment: Experiment) -> None:
    """Try its first row, since all rows have the same variants and the same parameters."""
    from ripadm.benchmark.experiments import own_metrics, own_problem
    from ripadm.methods import baselines, own

    if experiment.metrics:
        own_metrics.load(experiment.metrics)
    for method, run in {run.method: run for run in experiment.grid[0]}.items():
        files = plan.own_files(run)
        parameters = {**files.method_parameters, **dict(run.settings.parameters)}
        if files.method and parameters:  # any other fault of a method fails only its own jobs
            own.load_method(files.method, parameters)
        if not files.problem:
            continue
        own_problem.load(files.problem, {**files.problem_parameters, **run.instance.parameters})
        if methods.is_an_outside_solver(method) and not files.method:
            problem = own_problem.build(files.problem, files.problem_parameters, run.instance)
            baselines.require_suitable(method, problem)


def _check_options(run: Run, own_files: spec.OwnFiles) -> None:
    """Check the settings that the schema cannot judge."""
    settings = run.settings
    options: dict[str, Any] = {
        "distance": None if own_files.distance else settings.distance,
        "relaxation": settings.relaxation,
        "penalty": "auto" if settings.penalty == "auto" else None,
    }
    if all(value is None for value in options.values()):
        return
    from ripadm.methods.choice import choose  # slow to import, and most configs need none of it

    # Any function can stand for a user's method here, since all of them take the same options.
    method = (lambda problem, options: iter(())) if own_files.method else run.method
    try:
        choose(run.instance.kind.family, method, inner=settings.inner, **options)
    except InputError as error:
        raise InputError(f"config, {run.method}: {error}") from None

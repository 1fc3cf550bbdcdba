"""One solve from the command line, with its progress line and its summary."""

import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from ripadm import clock, stopping
from ripadm.benchmark.console import CLEAR_LINE
from ripadm.benchmark.experiments.spec import Instance, OwnFiles, Run, Settings
from ripadm.benchmark.timing import measure
from ripadm.driver import Progress, Result, solve
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.methods.choice import Choice, choose

PROGRESS_SECONDS = 0.1  # between two updates of the progress line


@dataclass
class Outcome:
    """What `ripadm solve` prints and writes."""

    fields: dict[str, Any]  # for --json: the columns of runs.csv, and `ran`
    text: str  # what is printed without --json
    vectors: dict[str, Any]  # for --output

    @property
    def status(self) -> str:
        return self.fields["status"]


class _Facts(NamedTuple):
    """What is known about a run before it starts."""

    run: Run
    method: str  # in words
    optimum: float | None


def solve_one(arguments: Namespace, problem: Any, instance: Instance) -> Outcome:
    """Solve the problem as the arguments ask. `instance` says what to call it."""
    own_files = OwnFiles(
        method=_python_file(arguments.method), distance=_python_file(arguments.distance)
    )
    # A method that keeps a state is set up again after its untimed iterations.
    find_optimum = cache(partial(_optimum_if_wanted, problem, arguments.stop))
    with threadpool_limits(1), _progress_line() as progress:
        set_up = partial(_set_up, arguments, problem, instance, progress, find_optimum)
        if own_files.paths:
            from ripadm.benchmark.timing import own_runs  # which other runs do without

            timed, facts = own_runs.solve(set_up, own_files, arguments.time_limit, repeats=1)
            result = replace(timed.result, method=timed.result.method or facts.method)
        else:
            _, given, facts = set_up(load=lambda _: {})  # there is no file of the user's to load
            with clock.counting_all_threads():
                result = solve(problem, **given, time_limit=arguments.time_limit)

    source = f"file {instance.name}" if instance.is_a_dataset else "generated"
    about = {"source": source, "substitute": False, "fingerprint": "", "optimum": facts.optimum}
    return Outcome(
        fields=measure.record_of(facts.run, problem, about, result).row() | {"ran": result.method},
        text=_summary(f"{instance.kind.title} {instance.label}", result, facts.optimum),
        vectors={"x": result.x, "z": result.z, "y": result.y},
    )


def _python_file(value: str | None) -> str | None:
    return value if value is not None and value.endswith(".py") else None


def _set_up(
    arguments: Namespace,
    problem: Any,
    instance: Instance,
    progress: Progress | None,
    find_optimum: Callable[[], float | None],
    load: Callable[[dict[str, Any]], dict[str, Any]],
) -> tuple[Any, dict[str, Any], _Facts]:
    """Do all that comes before the run, in the form of an `own_runs.SetUp`."""
    options = {
        "method": arguments.method,
        "rho": arguments.rho,
        "penalty": arguments.penalty,
        "stop": arguments.stop,
        "distance": arguments.distance,
        "relaxation": arguments.relaxation,
        **load({}),
    }
    choice = choose(problem.family, **options)  # refuses bad options before any long computation
    optimum = find_optimum()
    given = options | {
        "tol": arguments.tol,
        "optimum": optimum,
        "max_iterations": arguments.max_iterations,
        "progress": progress,
    }
    run = Run(instance, choice.name, _settings(arguments, choice))
    return problem, given, _Facts(run, choice.describe(None), optimum)


def _settings(arguments: Namespace, choice: Choice) -> Settings:
    """Return the settings that the run really had, with the defaults filled in."""
    penalty_moves = choice.adapted or choice.entry.tunes_itself
    return Settings(
        rho=choice.options.rho,
        penalty="auto" if penalty_moves else choice.options.penalty,
        stop=arguments.stop,
        tol=arguments.tol,
        distance=arguments.distance,
        relaxation=arguments.relaxation,
        max_iterations=arguments.max_iterations,
        time_limit=arguments.time_limit,
    )


def _optimum_if_wanted(problem: Any, stop: str) -> float | None:
    """Compute the optimum if the stopping rule needs it, or if a closed form gives it for free."""
    if not stopping.find(stop).needs_optimum and not problem.optimum_has_a_closed_form:
        return None
    try:
        return problem.optimum()
    except SubproblemError as error:
        raise InputError(
            f"{error}. Use {advice.option('stop', 'kkt')}, which needs none."
        ) from None


@contextmanager
def _progress_line() -> Iterator[Progress | None]:
    """Give the function that keeps one line up to date; None unless the output is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    last_shown = 0.0

    def show(iteration: int, objective: float, residual: float) -> None:
        nonlocal last_shown
        if time.monotonic() - last_shown > PROGRESS_SECONDS:
            last_shown = time.monotonic()
            line = f"iteration {iteration}  objective {objective:.8g}  residual {residual:.1e}"
            print(CLEAR_LINE + line, end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(CLEAR_LINE, end="", file=sys.stderr, flush=True)


def _summary(title: str, result: Result, optimum: float | None) -> str:
    status = result.status
    if result.message:
        status += f" ({result.message})"
    rows = [("status", status), ("objective", f"{result.objective:.9g}")]
    if optimum is not None:
        rows.append(("optimum", f"{optimum:.9g}"))
    rows += [
        ("iterations", str(result.iterations)),
        ("primal residual", f"{result.primal_residual:.1e}"),
        ("dual residual", f"{result.dual_residual:.1e}"),
        ("CPU seconds", f"{result.cpu_seconds:.3g}"),
    ]
    lines = [f"  {name:<16} {value}" for name, value in rows]
    return "\n".join([f"{title}, by {result.method}", *lines])

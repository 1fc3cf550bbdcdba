"""One solve from the command line, and how it is shown."""

import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.timing.measure import cpu_model
from ripadm.driver import Progress, Result, solve
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.methods import own
from ripadm.methods.choice import choose

_CHOICES = ("rho", "penalty", "stop", "distance", "relaxation")


class Solved(NamedTuple):
    result: Result
    fields: dict[str, Any]  # the columns of runs.csv, and `ran`
    text: str


@contextmanager
def _progress() -> Iterator[Progress | None]:
    """One line that rewrites itself, on a terminal only."""
    if not sys.stderr.isatty():
        yield None
        return
    shown = 0.0

    def show(iteration: int, objective: float, residual: float) -> None:
        nonlocal shown
        if time.monotonic() - shown > 0.1:
            shown = time.monotonic()
            line = f"iteration {iteration}  objective {objective:.8g}  residual {residual:.1e}"
            print(f"\r{line}\033[K", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r\033[K", end="", file=sys.stderr, flush=True)


def _optimum(problem: Any, stop: str) -> float | None:
    try:
        return problem.optimum() if stop == "thesis" or problem.family == "utility" else None
    except SubproblemError as error:
        raise InputError(
            f"{error}. Use {advice.option('stop', 'kkt')}, which needs none."
        ) from None


def _summary(title: str, result: Result, optimum: float | None) -> str:
    lines = {
        "status": result.status + (f" ({result.message})" if result.message else ""),
        "objective": f"{result.objective:.9g}",
        **({} if optimum is None else {"optimum": f"{optimum:.9g}"}),
        "iterations": result.iterations,
        "primal residual": f"{result.primal_residual:.1e}",
        "dual residual": f"{result.dual_residual:.1e}",
        "CPU seconds": f"{result.cpu_seconds:.3g}",
    }
    rows = (f"  {name:<16} {value}" for name, value in lines.items())
    return "\n".join([f"{title}, by {result.method}", *rows])


def solved(
    arguments: Namespace, problem: Any, kind: str, name: str, seed: int | None = None
) -> Solved:
    """`kind` and `name` say what the problem is; it has a `seed` unless it comes from a file."""
    given, method = vars(arguments), arguments.method
    method = own.load(method) if method and method.endswith(".py") else method
    chosen: dict[str, Any] = {key: given.get(key) for key in _CHOICES}
    choice = choose(problem.family, method, **chosen)  # before the optimum, which can take long
    limits = {key: given[key] for key in ("max_iterations", "time_limit")}
    with threadpool_limits(1), _progress() as progress:
        optimum = _optimum(problem, arguments.stop)
        result = solve(
            problem,
            method,
            **chosen,
            **limits,
            tol=arguments.tol,
            optimum=optimum,
            progress=progress,
        )
    separable = problem.family == "separable"
    adapted = choice.adapted or (separable and choice.name == "auto")
    outcome = ("iterations", "cpu_seconds", "primal_residual", "dual_residual")
    fields = {
        "problem": kind,
        "instance": name,
        "method": choice.name,
        "rho": choice.options.rho if separable else None,
        "status": result.status,
        "objective": result.objective,
        "optimum": optimum,
        **{key: getattr(result, key) for key in outcome},
        "cpu_spread": 0.0,
        "repeats": 1,
        "seed": seed,
        "penalty": "auto" if adapted else choice.options.penalty,
        "stop": arguments.stop,
        "tol": arguments.tol,
        "inner": "tuned",
        **{key: chosen[key] for key in ("distance", "relaxation")},
        **limits,
        "source": f"file {name}" if seed is None else "generated",
        "substitute": False,
        "cpu_model": cpu_model(),
        "message": result.message,
        "ran": result.method,
    }
    return Solved(result, fields, _summary(f"{catalogue.kind(kind).title} {name}", result, optimum))

"""`ripadm solve`."""

import json
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ripadm import console, driver, methods
from ripadm.arrays import Array
from ripadm.commands import solution
from ripadm.datasets.labelled import Labelled, read_labelled, scaled
from ripadm.datasets.matrices import read_lasso
from ripadm.driver import Progress, Result
from ripadm.experiments import instances, store
from ripadm.experiments.measure import measure
from ripadm.experiments.records import Record
from ripadm.experiments.spec import PROBLEMS, Instance, Run, Settings
from ripadm.problems import twin_svm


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


def _solve(
    arguments: Namespace, instance: Instance, arrays: dict[str, Array]
) -> tuple[Record, Result]:
    given, family = vars(arguments), instance.kind.family
    settings = Settings(**{f.name: given[f.name] for f in fields(Settings) if f.name in given})
    file = arguments.method if arguments.method.endswith(".py") else None
    if not file:
        methods.find(arguments.method, family)  # before the optimum, which can take long
    driver.checked_options(settings.penalty, settings.rho, settings.distance, settings.relaxation)
    problem = instances.build(instance, arrays)
    about = {
        "source": "generated" if instance.seed is not None else f"file {instance.name}",
        "substitute": False,
        "fingerprint": store.fingerprint(arrays),
        "optimum": problem.optimum() if settings.stop == "thesis" or family == "utility" else None,
    }
    run = Run(instance, Path(file).stem if file else arguments.method, settings)
    record = measure(run, problem, about, 1, file)
    from ripadm.experiments.measure import settings as called

    with _progress() as progress:
        optimum = record.optimum if np.isfinite(record.optimum) else None
        extra = {
            "optimum": optimum,
            "max_iterations": settings.max_iterations,
            "time_limit": settings.time_limit,
            "stop": "kkt" if optimum is None else settings.stop,
        }
        return record, driver.solve(problem, **{**called(run, 0, file), **extra}, progress=progress)


def _summary(record: Record) -> str:
    advice = {
        "iteration_limit": "raise --max-iterations, or try another --method or --penalty",
        "time_limit": "raise --time-limit, or try another --method or --penalty",
        "diverged": "use a --rho below 1.618, or rescale the data",
    }
    remark = record.message or advice.get(record.status)
    lines = {
        "status": record.status + (f" ({remark})" if remark else ""),
        "objective": f"{record.objective:.8g}",
        **({"optimum": f"{record.optimum:.8g}"} if np.isfinite(record.optimum) else {}),
        "iterations": record.iterations,
        "primal residual": f"{record.primal_residual:.1e}",
        "dual residual": f"{record.dual_residual:.1e}",
        "CPU seconds": f"{record.cpu_seconds:.3g}",
    }
    instance = record.run.instance
    title = f"{instance.kind.title} {instance.label}, by {methods.label(record.run.method)}"
    return "\n".join([title, *(f"  {name:<16} {value}" for name, value in lines.items())])


class _Outcome:
    """What the command prints and writes: JSON fields, text, and the solution's vectors."""

    def __init__(self, record: Record, result: Result) -> None:
        self.fields, self.text = record.row(), [_summary(record)]
        self.vectors: dict[str, Any] = {"x": result.x, "z": result.z, "y": result.y}


def _single(arguments: Namespace) -> _Outcome:
    given, problem = vars(arguments), arguments.problem
    if given.get("beta"):
        problem = "lasso-cost"
    if data := given.get("data"):
        return _Outcome(
            *_solve(arguments, Instance.of(problem, data.name, None, given), read_lasso(data))
        )
    name = arguments.goods if PROBLEMS[problem].family == "utility" else arguments.size
    instance = Instance.of(problem, name, arguments.seed, given)
    return _Outcome(*_solve(arguments, instance, instances.generate(instance)))


def _twin_svm(arguments: Namespace) -> _Outcome:
    options = {
        name: getattr(arguments, name) for name in ("label", "positive", "ignore", "decimal")
    }
    data = read_labelled(arguments.data, **options)
    for note in data.notes:
        warnings.warn(f"{arguments.data}: {note}.", stacklevel=1)
    data = replace(data, features=scaled(data.features, arguments.scale))
    arrays = {"D1": data.features[data.first], "D2": data.features[~data.first]}
    solved = {
        plane: _solve(
            arguments,
            Instance.of("twsvm", arguments.data.name, None, {"c": arguments.c, "plane": plane}),
            arrays,
        )
        for plane in ((1, 2) if arguments.plane == "both" else (int(arguments.plane),))
    }
    outcome = _Outcome(*next(iter(solved.values())))
    outcome.fields["positive"] = data.classes[0]
    outcome.text.insert(
        0,
        f"{data.features.shape[1]} features; D1 = {data.classes[0]!r} ({len(arrays['D1'])} rows), "
        f"D2 = {data.classes[1]!r} ({len(arrays['D2'])} rows)",
    )
    for plane, (record, result) in solved.items():
        outcome.vectors[f"plane{plane}"] = result.z
        if record.converged and twin_svm.is_trivial(result.z, data.features):
            warnings.warn(
                f"plane {plane} has w = 0 and separates nothing; the classes overlap too much.",
                stacklevel=1,
            )
    if len(solved) == 2:
        second = solved[2][0]
        outcome.fields["plane2"] = second.row()
        outcome.text.append(_summary(second))
        if not second.converged:
            outcome.fields["status"] = second.status
        if outcome.fields["status"] == "converged":
            _predict(outcome, data, [result.z for _, result in solved.values()])
    return outcome


def _predict(outcome: _Outcome, data: Labelled, planes: list[Array]) -> None:
    first = twin_svm.in_first_class(planes, data.features)
    right = first == data.first
    outcome.vectors["predictions"] = outcome.fields["predictions"] = np.where(first, *data.classes)
    outcome.fields["accuracy"] = right.mean()
    outcome.text.append(
        f"Training accuracy {right.mean():.1%} ({right.sum()} of {right.size} rows)"
    )


def run(arguments: Namespace) -> int:
    if arguments.output:
        solution.check_target(arguments.output, getattr(arguments, "data", None))
    outcome = _twin_svm(arguments) if arguments.problem == "twsvm" else _single(arguments)
    print(json.dumps(store.plain(outcome.fields)) if arguments.json else "\n".join(outcome.text))
    status = outcome.fields["status"]
    if arguments.output:
        solution.write(arguments.output, status, outcome.vectors)
    return 0 if status == "converged" else console.NOT_CONVERGED

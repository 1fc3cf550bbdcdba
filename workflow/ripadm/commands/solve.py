"""`ripadm solve`."""

import json
import warnings
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from ripadm.benchmark import console
from ripadm.benchmark.experiments import catalogue, instances, store
from ripadm.benchmark.experiments.spec import Instance
from ripadm.commands import solution
from ripadm.commands.single import Solved, solved
from ripadm.datasets.matrices import matrix_files
from ripadm.datasets.tables.labelled import Labelled, read_labelled, scaled
from ripadm.linalg.arrays import Array
from ripadm.problems import twin_rule
from ripadm.problems.twin_svm import TwinSvm


class _Outcome:
    """What the command prints and writes: JSON fields, text, and the solution's vectors."""

    def __init__(self, first: Solved) -> None:
        self.fields, self.text, result = first.fields, [first.text], first.result
        self.vectors: dict[str, Any] = {"x": result.x, "z": result.z, "y": result.y}


def _single(arguments: Namespace) -> _Outcome:
    given = vars(arguments)
    kind = "lasso-cost" if given.get("beta") else arguments.problem
    if path := given.get("data"):
        data = matrix_files.read(path, matrix_files.QP if kind == "qp" else matrix_files.LASSO)
        problem = instances.build(Instance.of(kind, path.name, None, given), data)
        return _Outcome(solved(arguments, problem, kind, path.name))
    size = arguments.goods if catalogue.kind(kind).family == "utility" else arguments.size
    instance = Instance.of(kind, size, arguments.seed, given)
    problem = instances.build(instance, instances.generate(instance))
    return _Outcome(solved(arguments, problem, kind, instance.label, arguments.seed))


def _twin_svm(arguments: Namespace) -> _Outcome:
    options = {
        name: getattr(arguments, name) for name in ("label", "positive", "ignore", "decimal")
    }
    data = read_labelled(arguments.data, **options)
    for note in data.notes:
        warnings.warn(f"{arguments.data}: {note}.", stacklevel=1)
    data = replace(data, features=scaled(data.features, arguments.scale))
    D1, D2 = data.features[data.first], data.features[~data.first]
    planes = {
        plane: solved(arguments, TwinSvm(D1, D2, arguments.c, plane), "twsvm", arguments.data.name)
        for plane in ((1, 2) if arguments.plane == "both" else (int(arguments.plane),))
    }
    outcome = _Outcome(next(iter(planes.values())))
    outcome.fields["positive"] = data.classes[0]
    outcome.text = [
        f"{data.features.shape[1]} features; D1 = {data.classes[0]!r} ({len(D1)} rows), "
        f"D2 = {data.classes[1]!r} ({len(D2)} rows)",
        *(f"Plane {plane}: {found.text}" for plane, found in planes.items()),
    ]
    for plane, (result, *_) in planes.items():
        outcome.vectors[f"plane{plane}"] = result.z
        if result.status == "converged" and twin_rule.is_trivial(result.z, data.features):
            warnings.warn(
                f"plane {plane} has w = 0 and separates nothing; the classes overlap too much.",
                stacklevel=1,
            )
    if len(planes) == 2:
        outcome.fields["plane2"] = planes[2].fields
        if planes[2].result.status != "converged":
            outcome.fields["status"] = planes[2].result.status
        if outcome.fields["status"] == "converged":
            _predict(outcome, data, [found.result.z for found in planes.values()])
    return outcome


def _predict(outcome: _Outcome, data: Labelled, planes: list[Array]) -> None:
    rule = twin_rule.Rule(planes, data.features, data.first, data.classes[0] < data.classes[1])
    first = rule.scores(data.features) > 0
    right, predictions = first == data.first, np.where(first, *data.classes)
    if first.all() or not first.any():
        warnings.warn(
            f"every row is predicted as one class, {str(predictions[0])!r}.", stacklevel=1
        )
    outcome.vectors["predictions"] = outcome.fields["predictions"] = predictions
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

"""`ripadm solve twsvm`: one or both planes for a table of rows in two classes."""

import warnings
from argparse import Namespace
from dataclasses import replace

import numpy as np

from ripadm.benchmark.experiments.spec import Instance
from ripadm.commands.single import Outcome, solve_one
from ripadm.datasets.tables.labelled import Labelled, read_labelled, scaled
from ripadm.problems import twin_rule
from ripadm.problems.twin_svm import TwinSvm


def solve_planes(arguments: Namespace) -> Outcome:
    """Solve for the planes. The outcome is the first one's, with the second added to it."""
    data = _read(arguments)
    D1 = data.features[data.first]
    D2 = data.features[~data.first]
    instance = Instance(arguments.problem, arguments.data.name, seed=None)
    numbers = [1, 2] if arguments.plane == "both" else [int(arguments.plane)]
    planes = {}
    for number in numbers:
        planes[number] = solve_one(arguments, TwinSvm(D1, D2, arguments.c, number), instance)

    first_class, second_class = data.classes
    first = planes[numbers[0]]
    outcome = Outcome(
        fields=first.fields | {"positive": first_class},
        text=(
            f"{data.features.shape[1]} features; D1 = {first_class!r} ({len(D1)} rows), "
            f"D2 = {second_class!r} ({len(D2)} rows)"
        ),
        vectors=dict(first.vectors),
    )
    for number, plane in planes.items():
        outcome.text += f"\nPlane {number}: {plane.text}"
        outcome.vectors[f"plane{number}"] = plane.vectors["z"]
        if plane.status == "converged" and twin_rule.is_trivial(plane.vectors["z"], data.features):
            _warn(f"plane {number} has w = 0 and separates nothing; the classes overlap too much.")

    if len(planes) == 2:
        outcome.fields["plane2"] = planes[2].fields
        if planes[2].status != "converged":
            outcome.fields["status"] = planes[2].status
        if outcome.status == "converged":
            _add_predictions(outcome, data)
    return outcome


def _read(arguments: Namespace) -> Labelled:
    data = read_labelled(
        arguments.data,
        encoding=arguments.encoding,
        label=arguments.label,
        positive=arguments.positive,
        ignore=arguments.ignore,
        decimal=arguments.decimal,
    )
    for note in data.notes:
        _warn(f"{arguments.data}: {note}.")
    return replace(data, features=scaled(data.features, arguments.scale))


def _add_predictions(outcome: Outcome, data: Labelled) -> None:
    """Classify the training rows by the two planes."""
    first_class, second_class = data.classes
    planes = [outcome.vectors["plane1"], outcome.vectors["plane2"]]
    rule = twin_rule.Rule(planes, data.features, data.first, first_class < second_class)
    goes_to_first = rule.scores(data.features) > 0
    predictions = np.where(goes_to_first, first_class, second_class)
    if goes_to_first.all() or not goes_to_first.any():
        _warn(f"every row is predicted as one class, {str(predictions[0])!r}.")

    is_right = goes_to_first == data.first
    outcome.vectors["predictions"] = predictions
    outcome.fields["predictions"] = predictions
    outcome.fields["accuracy"] = is_right.mean()
    outcome.text += (
        f"\nTraining accuracy {is_right.mean():.1%} ({is_right.sum()} of {is_right.size} rows)"
    )


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=2)

"""`ripadm solve`: one problem, random or from a file."""

import json
from argparse import Namespace

from ripadm.benchmark import console
from ripadm.benchmark.experiments import catalogue, instances, store
from ripadm.benchmark.experiments.spec import Instance
from ripadm.commands import solution, twin_svm
from ripadm.commands.single import Outcome, solve_one
from ripadm.datasets.matrices import matrix_files


def run(arguments: Namespace) -> int:
    if arguments.output:
        solution.check_target(arguments.output, arguments.data)
    if catalogue.kind(arguments.problem).reads_tables:
        outcome = twin_svm.solve_planes(arguments)
    elif arguments.data:
        outcome = _solve_file(arguments)
    else:
        outcome = _solve_random_instance(arguments)

    if arguments.json:
        print(json.dumps(store.plain(outcome.fields)))
    else:
        print(outcome.text)
    if arguments.output:
        solution.write(arguments.output, outcome.status, outcome.vectors)
    return 0 if outcome.status == "converged" else console.NOT_CONVERGED


def _solve_file(arguments: Namespace) -> Outcome:
    instance = Instance.of(_problem_name(arguments), arguments.data.name, None, vars(arguments))
    problem = instances.build(instance, matrix_files.read(arguments.data, instance.kind.layout))
    named_after_its_file = Instance(instance.problem, instance.name, seed=None)
    return solve_one(arguments, problem, named_after_its_file)


def _solve_random_instance(arguments: Namespace) -> Outcome:
    name = _problem_name(arguments)
    instance = Instance.of(name, arguments.size, arguments.seed, vars(arguments))
    problem = instances.build(instance, instances.generate(instance))
    return solve_one(arguments, problem, instance)


def _problem_name(arguments: Namespace) -> str:
    """Name the kind that was asked for, or its extension if a parameter of only that is given."""
    kind = catalogue.kind(arguments.problem)
    if kind.extended_by:
        further = catalogue.kind(kind.extended_by).parameters.keys() - kind.parameters.keys()
        if any(getattr(arguments, name) for name in further):
            return kind.extended_by
    return arguments.problem

"""From one block of the config, such as an experiment, to its grid of runs.

The grid has a row for each instance, and a column for each *variant*: a method with one
combination of the listed settings. The block's key `grid` lists further values, by the name of a
method or of the problem.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from ripadm import methods, stopping
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.records import COLUMNS
from ripadm.benchmark.experiments.spec import DEFAULTS, Instance, Run, Settings, Task
from ripadm.datasets.thesis_sets import THESIS_SETS, is_matrix_file
from ripadm.inputs import limits
from ripadm.inputs.errors import InputError, unknown
from ripadm.problems.family import Family

Block = dict[str, Any]
Config = dict[str, Any]
Choices = dict[str, list[Any]]  # the values to run, by the name of a setting or a parameter

# A parameter or a metric gives its name to a column, and a parameter to a figure too.
TAKEN_NAMES = {*COLUMNS, "runs", "converged", "best", "profile", "convergence", "size"}


def expand(block: Block, config: Config, place: str) -> list[list[Run]]:
    """Return the block's runs, row by row. `place` names the block in an error message."""
    try:
        _check_the_grid(block, config)
        require_few_enough_runs(_count_of_runs(block, config))
        variants = _variants(block, config)
        instances = _instances(block, config)
    except InputError as error:
        raise InputError(f"config, {place}: {error}") from None
    return [
        [Run(instance, method, settings) for method, settings in variants] for instance in instances
    ]


def require_few_enough_runs(count: int) -> None:
    if count > limits.MAX_RUNS:
        raise InputError(
            f"this asks for {count:,} runs, and a config may have {limits.MAX_RUNS:,}. List fewer "
            "instances, seeds or settings, or share them out between several folders."
        )


def _count_of_runs(block: Block, config: Config) -> int:
    """Count the runs without listing them, which for a mistyped grid could take hours."""
    datasets = datasets_for(block["problem"], config)
    seeds = set(block.get("seeds", [1]))
    names = set(map(str, block["instances"]))
    instances = sum(1 if name in datasets else len(seeds) for name in names)
    instances *= math.prod(map(len, given_for(block["problem"], block).values()))
    variants = 0
    for method in dict.fromkeys(block["methods"]):
        variants += math.prod(map(len, _choices(method, block, config).values()))
    return instances * variants


def suits(method: str, problem: str, config: Config) -> bool:
    """Whether the method is written for this kind of problem. A user's is taken to be for (P)."""
    family = catalogue.kind(problem).family
    if method in config["methods"]:
        return family == Family.SEPARABLE
    return method in methods.names(family)


def datasets_for(problem: str, config: Config) -> list[str]:
    """List the data sets, the thesis's and the user's, whose type of file suits the problem."""
    kind = catalogue.kind(problem)
    suitable = []
    for name in (*THESIS_SETS, *config["datasets"]):
        file = config["datasets"].get(name, {}).get("file", "")
        suits = kind.layout is not None if is_matrix_file(file) else kind.reads_tables
        if suits:
            suitable.append(name)
    return suitable


def given_for(name: str, block: Block) -> Choices:
    """Return what the key `grid` lists for a method or for the problem."""
    given = block.get("grid", {}).get(name, {})
    return {key: _each_once(given[key]) for key in sorted(given)}


def _each_once(value: Any) -> list[Any]:
    return list(dict.fromkeys(value if isinstance(value, list) else [value]))


def _combinations(choices: Choices) -> Iterator[dict[str, Any]]:
    for values in product(*choices.values()):
        yield dict(zip(choices, values, strict=True))


# ---- The rows


def _instances(block: Block, config: Config) -> list[Instance]:
    problem = block["problem"]
    kind = catalogue.kind(problem)
    for parameter in sorted(catalogue.all_parameters()):
        if parameter in block and parameter not in kind.parameters:
            raise InputError(
                f"{parameter} is not a parameter of {problem}. Remove it, or change the problem."
            )

    datasets = datasets_for(problem, config)
    instances = []
    for name in map(str, block["instances"]):
        seeds = block.get("seeds", [1])
        if name in datasets:
            seeds = [None]
        elif kind.random is not None:
            name = kind.random.sizes.canonical(name)
        elif problem not in config["problems"]:  # whose file reads the name as it likes
            raise unknown("data set", name, datasets)
        for chosen, seed in product(_combinations(given_for(problem, block)), seeds):
            instance = Instance.of(problem, name, seed, block | chosen)
            if problem in config["problems"]:  # whose defaults only its file knows
                instance = replace(instance, changes=tuple(chosen.items()))
            instances.append(instance)
    return list(dict.fromkeys(instances))


# ---- The columns


def _variants(block: Block, config: Config) -> list[tuple[str, Settings]]:
    variants = []
    for method in block["methods"]:
        for chosen in _combinations(_choices(method, block, config)):
            usual_tol = stopping.RULES[chosen.get("stop", Settings.stop)].default_tol
            if chosen.get("tol") == usual_tol:
                del chosen["tol"]  # it is the same run as with the tolerance left out
            variants.append((method, Settings.of(chosen)))
    return list(dict.fromkeys(variants))


def _choices(method: str, block: Block, config: Config) -> Choices:
    """For each setting that is given and applies to the method, list the values to run."""
    given = config["settings"] | block
    choices = {name: _each_once(given[name]) for name in DEFAULTS if name in given}
    choices |= given_for(method, block)
    family = catalogue.kind(block["problem"]).family
    if family != Family.SEPARABLE:
        choices.pop("start", None)  # it is about z and y of problem (P)
    if method in config["methods"]:
        return choices  # a user's own method gets them all

    entry = methods.find(method, family)
    if entry.is_an_outside_solver and config.get("varies_outside_solvers"):
        return {name: choices[name] for name in choices if name not in ("distance", "relaxation")}
    for option in methods.OPTIONS:
        if option not in entry.accepts:
            choices.pop(option, None)
    if entry.tunes_itself:
        choices["penalty"] = ["auto"]
    return choices


# ---- Faults in the key `grid` that the schema cannot see


def _check_the_grid(block: Block, config: Config) -> None:
    problem = block["problem"]
    for owner, given in block.get("grid", {}).items():
        try:
            if owner == problem and owner in block["methods"]:
                raise InputError("this is the name of a method and of the problem. Rename one.")
            if owner == problem:
                _check_for_the_problem(given, block, config)
            elif owner in block["methods"]:
                _check_for_a_method(owner, given, block, config)
            else:
                raise unknown("method or problem", owner, [*block["methods"], problem])
        except InputError as error:
            raise InputError(f"grid.{owner}: {error}") from None


def _check_for_the_problem(given: Block, block: Block, config: Config) -> None:
    problem = block["problem"]
    known = catalogue.kind(problem).parameters
    of_methods = {name for method in block["methods"] for name in given_for(method, block)}
    for name in given:
        if problem not in config["problems"] and name not in known:
            raise unknown("parameter", name, known)
        if name in TAKEN_NAMES or name in of_methods:
            raise _taken(name)


def _check_for_a_method(method: str, given: Block, block: Block, config: Config) -> None:
    for name in given:
        if name in Task._fields:
            raise InputError(
                f"{name} sets the task, which rivals must share. Give it to the whole experiment."
            )
        if method in config["methods"]:
            if name in TAKEN_NAMES and name not in DEFAULTS:
                raise _taken(name)
            continue
        accepted = methods.find(method, catalogue.kind(block["problem"]).family).accepts
        if name not in DEFAULTS or (name in methods.OPTIONS and name not in accepted):
            settings = ", ".join(setting for setting in DEFAULTS if setting in accepted)
            raise InputError(f"it has no setting {name}. It has {settings or 'none to tune'}.")


def _taken(name: str) -> InputError:
    return InputError(
        f"another column or figure is called {name}. Give the parameter another name, here and in "
        "your function."
    )

"""From one block of the config, such as an experiment, to its grid of runs.

The grid has a row for each instance, and a column for each *variant*: a method with one
combination of the listed settings.
"""

import math
from dataclasses import fields
from itertools import product
from typing import Any

from ripadm import methods, stopping
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.spec import Instance, Run, Settings
from ripadm.datasets.thesis_sets import THESIS_SETS, is_matrix_file
from ripadm.inputs import limits
from ripadm.inputs.errors import InputError, unknown
from ripadm.problems.family import Family

Block = dict[str, Any]
Config = dict[str, Any]


def expand(block: Block, config: Config, place: str) -> list[list[Run]]:
    """Return the block's runs, row by row. `place` names the block in an error message."""
    try:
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
        if name in datasets:
            instances.append(Instance.of(problem, name, None, block))
            continue
        if kind.random is not None:
            name = kind.random.sizes.canonical(name)
        elif problem not in config["problems"]:  # whose file reads the name as it likes
            raise unknown("data set", name, datasets)
        instances += [Instance.of(problem, name, seed, block) for seed in block.get("seeds", [1])]
    return list(dict.fromkeys(instances))


def _variants(block: Block, config: Config) -> list[tuple[str, Settings]]:
    variants = []
    for method in block["methods"]:
        choices = _choices(method, block, config)
        for values in product(*choices.values()):
            chosen = dict(zip(choices, values, strict=True))
            usual_tol = stopping.RULES[chosen.get("stop", Settings.stop)].default_tol
            if chosen.get("tol") == usual_tol:
                del chosen["tol"]  # it is the same run as with the tolerance left out
            variants.append((method, Settings(**chosen)))
    return list(dict.fromkeys(variants))


def _choices(method: str, block: Block, config: Config) -> dict[str, list[Any]]:
    """For each setting that is given and applies to the method, list the values to run."""
    given = config["settings"] | block
    choices = {}
    for setting in fields(Settings):
        if setting.name in given:
            value = given[setting.name]
            values = value if isinstance(value, list) else [value]
            choices[setting.name] = list(dict.fromkeys(values))
    if method in config["methods"]:
        return choices  # a user's own method gets them all

    entry = methods.find(method, catalogue.kind(block["problem"]).family)
    for option in methods.OPTIONS:
        if option not in entry.accepts:
            choices.pop(option, None)
    if entry.tunes_itself:
        choices["penalty"] = ["auto"]
    return choices

"""The stored values of a user's metrics. `pipeline/jobs/metrics.py` computes them.

There is one file for each instance. It has an *outcome* for each `file` of metrics and each `run`,
with the `values` after their names, and any `fault`. A value is text there, since JSON has no ∞.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.spec import Instance


def path(instance: Instance) -> str:
    return f"results/metrics/{instance.id}.json"


@dataclass
class Metrics:
    """What the user's files of metrics gave. A run is named by its id."""

    values: dict[str, dict[str, float]] = field(default_factory=dict)  # by run, and then by name
    names: dict[tuple[str, str], list[str]] = field(default_factory=dict)  # by file and run
    faults: dict[str, str] = field(default_factory=dict)  # by run

    @classmethod
    def read(cls, paths: Iterable[str]) -> Self:
        found = cls()
        for stored in paths:
            for outcome in store.load_json(stored)["outcomes"]:
                run = outcome["run"]
                values = {name: float(text) for name, text in outcome["values"]}
                found.values.setdefault(run, {}).update(values)
                found.names[outcome["file"], run] = list(values)
                if outcome["fault"]:
                    found.faults[run] = outcome["fault"]
        return found

"""Which of a sweep's instances and tasks a figure has room for, and what it says of the rest."""

from collections.abc import Iterable
from typing import NamedTuple

from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.report import labels
from ripadm.benchmark.results.summaries import OverSeeds, Summary


class Case(NamedTuple):
    """One instance with one task."""

    summary: Summary
    instance: Instance
    title: str

    @property
    def best(self) -> list[OverSeeds]:
        return [tuning.best for tuning in self.summary.tunings[self.instance].values()]


def largest(summaries: list[Summary], most: int) -> tuple[list[Case], str]:
    """Return the `most` cases with the largest instances, and a note on the others.

    Every task is kept, even if the tasks alone are more.
    """
    instances = summaries[0].by_size()
    names = {instance: name(summaries[0], instance) for instance in instances}
    kept, note = last_of(list(names.values()), most // len(summaries))
    cases = []
    for summary in summaries:
        for instance in instances[-len(kept) :]:
            cases.append(
                Case(summary, instance, with_its_task(names[instance], summary, summaries))
            )
    return cases, note


def last_of(names: list[str], room: int) -> tuple[list[str], str]:
    """Return as many of the last names as there is room for, or one, and a note on the rest."""
    room = max(1, room)
    others = [name.replace(", ", " with ", 1) for name in names[:-room]]
    note = f"Not shown: {labels.some_of(others)}." if others else ""
    return names[-room:], note


def name(summary: Summary, instance: Instance) -> str:
    return prefix(instance) + labels.seedless_name(summary.any_runs_on(instance))


def prefix(instance: Instance) -> str:
    """A bare number would make a puzzling title."""
    return instance.kind.instance_prefix or ("Size " if instance.name.isdecimal() else "")


def with_its_task(title: str, summary: Summary, all_summaries: list[Summary]) -> str:
    if len(all_summaries) == 1:
        return title
    return f"{labels.task_name(summary.task)}\n{title}".strip()


def note_on_the_non_iterative(summaries: Iterable[Summary]) -> str:
    names = [method for summary in summaries for method in summary.non_iterative]
    if not names:
        return ""
    return labels.without_iterations(names)

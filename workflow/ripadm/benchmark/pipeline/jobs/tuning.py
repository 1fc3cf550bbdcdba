"""Find each method's best setting over all seeds of an instance, to be timed side by side."""

from typing import Any

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.records import read_all
from ripadm.benchmark.results.summaries import summarise


def main(experiments: list[dict[str, Any]], records: list[str], output: str) -> None:
    """Each experiment has the ids of its `runs` there, its `tune_by` and its `non_iterative`."""
    found = {record.run.id: record for record in read_all(records)}
    rivals: dict[str, list[list[str]]] = {}
    for experiment in experiments:
        own = [found[run] for run in experiment["runs"]]
        for summary in summarise(own, experiment["tune_by"], experiment["non_iterative"]):
            for group in summary.rivals_to_time():
                on_its_instance = rivals.setdefault(group[0].run.instance.id, [])
                on_its_instance.append([record.run.id for record in group])
    store.save_json(output, {"rivals": rivals})

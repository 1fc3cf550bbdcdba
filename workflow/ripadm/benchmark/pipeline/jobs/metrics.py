"""Compute the user's metrics at the last point of each run on one instance.

A fault in a metric is stored in its value's place, so that all else is still built.
"""

import warnings
from typing import Any

from ripadm.benchmark.experiments import instances, last_point, own_metrics, spec, store
from ripadm.benchmark.experiments.own_metrics import Outcome
from ripadm.benchmark.experiments.records import Record, read
from ripadm.benchmark.timing import own_runs, supervisor


def main(
    wanted: dict[str, Any],
    instance: str,
    problem_file: str | None,
    parameters: dict[str, Any],
    records: list[str],
    output: str,
) -> None:
    """`wanted` has the `calls`, each a file of metrics with a run's id, and the `taken_names`.

    `parameters` are those of the problem's entry in the config.
    """
    own_files = spec.OwnFiles(problem_file, problem_parameters=parameters)
    calls = wanted["calls"]
    paths = sorted({*own_files.paths, *(file for file, _ in calls)})
    outcomes: list[Outcome] = []

    def work(channel: supervisor.Channel) -> list[Outcome]:
        found = {record.run.id: record for record in _read_with_points(records)}
        run = next(iter(found.values())).run
        problem, _ = instances.load(run.instance, instance, own_files)
        all_parameters = parameters | run.instance.parameters
        names_in_use = {run_id: {*wanted["taken_names"]} for run_id in found}
        for file, run_id in calls:
            record = found[run_id]
            outcome = Outcome({})
            if record.has_cost and record.point:
                limit = record.run.settings.time_limit
                channel.allow(own_runs.untimed_limit(limit, own_runs.LOADING_SECONDS))
                point = last_point.of(record)
                taken = names_in_use[run_id]
                outcome = own_metrics.evaluate(
                    file, problem, point, run.instance, all_parameters, taken
                )
                taken.update(outcome.values)
            channel.report(outcome)
            outcomes.append(outcome)
        return outcomes

    try:
        outcomes = supervisor.supervised(work, paths)
    except supervisor.Halted as halt:  # the calls that are left would only do the same
        left = len(calls) - len(halt.reports)
        outcomes = [*halt.reports, *[Outcome({}, str(halt))] * left]

    stored = []
    for (file, run_id), (values, fault) in zip(calls, outcomes, strict=True):
        as_text = [[name, repr(value)] for name, value in values.items()]
        stored.append({"file": file, "run": run_id, "values": as_text, "fault": fault})
    store.save_json(output, {"outcomes": stored})
    for fault in dict.fromkeys(outcome.fault for outcome in outcomes if outcome.fault):
        warnings.warn(f"{fault}.", stacklevel=1)


def _read_with_points(paths: list[str]) -> list[Record]:
    return [read(path, with_its_point=True) for path in paths]

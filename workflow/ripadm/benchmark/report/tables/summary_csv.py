"""A sweep's summary in plain numbers, with a row for each instance, method and setting."""

import math

from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.experiments.records import CPU_SECONDS, METHOD_SECONDS
from ripadm.benchmark.experiments.spec import varying_settings
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.results.summaries import ITERATIONS, OverSeeds, Quartiles


def text(results: Results, experiment: Experiment) -> str:
    summaries = results.summaries_of(experiment)
    swept = [name for summary in summaries for name in summary.swept_settings]
    settings = ["penalty", "rho", *varying_settings(experiment.runs), *swept]
    metric_names = results.metric_names(experiment)
    rows = []
    for summary in summaries:
        for tuning in summary.all_tunings:
            for one in tuning.tried:
                row = _what_ran(one, settings, experiment.problem_parameters)
                row |= {"runs": len(one.records), "converged": one.converged}
                row |= _columns(ITERATIONS, one.quartiles(ITERATIONS))
                row |= _columns(CPU_SECONDS, _of_whole_runs(one))
                row["best"] = one is tuning.best
                row |= _columns(METHOD_SECONDS, one.quartiles(METHOD_SECONDS))
                for name in metric_names:
                    row |= _columns(name, one.metric(name))
                rows.append(row)
    return from_dicts(rows)


def _what_ran(
    one: OverSeeds, settings: list[str], parameters: tuple[str, ...]
) -> dict[str, object]:
    row: dict[str, object] = {"instance": one.instance.label, "method": one.method}
    row |= {name: one.run.setting(name) for name in settings}
    if not one.instance.kind.has_rho:
        row["rho"] = None  # as in runs.csv
    return row | {name: one.instance.parameters[name] for name in parameters}


def _of_whole_runs(one: OverSeeds) -> Quartiles:
    """Sum up the column `cpu_seconds` of runs.csv, which counts all that a run does."""
    return Quartiles.of(run.cpu_seconds if run.converged else math.inf for run in one.records)


def _columns(name: str, quartiles: Quartiles | None) -> dict[str, object]:
    q1, median, q3 = quartiles or (None, None, None)
    return {f"{name}_median": median, f"{name}_q1": q1, f"{name}_q3": q3}

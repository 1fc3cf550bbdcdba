"""The job that checks the theory. It reads no file, and depends on no other job."""

from pathlib import Path

import numpy as np

from ripadm.benchmark.theory import checks, instances, proposition_2_5, results, runs
from ripadm.benchmark.theory.instances import Instance
from ripadm.benchmark.theory.pairs import Pair
from ripadm.benchmark.theory.results import Results, Row, Series

FIGURE_PENALTY = 1.0  # the λ that reproduces the thesis's tables


def write(json_path: str | Path, csv_path: str | Path) -> None:
    """Carry out every check, and store the results as JSON for the report and as CSV for people.

    A violation is stored like any other result. It is for the regression check to fail on it.
    """
    separable = instances.separable_instances()
    rows: list[Row] = []
    with np.errstate(all="ignore"):  # a wrong method may overflow, which counts as a violation
        for instance in separable:
            rows += checks.exact_ripadm(instance)
            rows += checks.ripadm_with_added_errors(instance)
            rows += checks.inexact_ripadm(instance)
        for smooth in instances.smooth_instances():
            rows += checks.ipa(smooth)
        lasso = separable[0]
        series = [_energy_series(lasso, pair) for pair in lasso.pairs]
    rows.sort(key=lambda row: (row.statement, row.method))
    results.save(Results(rows, series), json_path, csv_path)


def _energy_series(instance: Instance, pair: Pair) -> Series:
    run = runs.record(
        instance.problem,
        "ripadm",
        pair,
        FIGURE_PENALTY,
        rho=1.0,
        iterations=checks.EXACT_ITERATIONS,
    )
    return Series(
        problem=instance.kind,
        instance=instance.name,
        distance=pair.name,
        penalty=run.penalty,
        energy=proposition_2_5.energy(run, instance.saddle).tolist(),
        guaranteed_fall=proposition_2_5.guaranteed_fall(run).tolist(),
    )

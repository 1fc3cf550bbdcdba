"""What the check objects to in a run.

Every run must converge, unless its experiment has `allow_unconverged`, and an instance with a
reference optimum must have that optimum. A run that the thesis prints must also have the printed
objective and iteration count, unless the difference is a known one. Any run that stops under the
thesis's rule is near the optimum, so it is the iteration count that catches a wrong method.
"""

from collections.abc import Iterator

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.records import UNCONVERGED, Record
from ripadm.benchmark.experiments.tolerances import (
    CLOSED_FORM_TOLERANCE,
    OBJECTIVE_TOLERANCE,
    OPTIMUM_TOLERANCE,
    allowed_drift,
)
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.reference import Printed
from ripadm.benchmark.results import cvx_samples
from ripadm.benchmark.results.results import Results


def all_failures(results: Results) -> list[str]:
    """Return the faults of the runs, of the theory, and of each optional target that is built."""
    lines = failures(results)
    lines += _faults_of_metrics(results)
    if results.theory is not None:
        lines += results.theory.faults()
    if results.cvx is not None:
        lines += results.cvx.faults(results.records.values())
    lines += _optimum_faults_of_whole_runs(results)
    if results.original is not None:
        lines += failures(results.original)
    return lines


def _faults_of_metrics(results: Results) -> Iterator[str]:
    """One fault in a metric usually hits many runs."""
    faults = results.metrics.faults
    faulty = [run for run in results.records if run.id in faults]
    for fault, (first, *others) in grouped(faulty, lambda run: faults[run.id]).items():
        runs = f"{first} and {len(others)} more" if others else str(first)
        yield f"the metrics of {runs}: {fault}. Correcting the file repeats no run"


def _optimum_faults_of_whole_runs(results: Results) -> Iterator[str]:
    """CVX must have solved our problem. A count is no fault, as it depends on CVX's version."""
    optima = {
        (record.run.instance.problem, record.run.instance.label, record.fingerprint): record.optimum
        for record in results.records.values()
    }
    for run in results.cvx_runs:
        ours = optima.get((run.problem, run.instance, run.fingerprint))
        if ours is not None and abs(run.optimum - ours) > cvx_samples.OPTIMUM_TOLERANCE:
            yield f"{run}: CVX's optimum is {run.optimum - ours:+.1e} from ours"


def failures(results: Results) -> list[str]:
    """Return one line for each fault of each record. Missing records are the caller's concern."""
    demanding = results.plan.demanding_convergence()
    return [
        f"{record.run}: {fault}"
        for record in results.records.values()
        for fault in _faults(results, record, must_converge=record.run in demanding)
    ]


def advice(results: Results) -> list[str]:
    """Name the key that would make results of the runs that are faults for not converging."""
    demanding = results.plan.demanding_convergence()
    names = dict.fromkeys(
        demanding[run]
        for run, record in results.records.items()
        if run in demanding and record.status in UNCONVERGED and not results.printed(record)
    )
    if not names:
        return []
    return [
        "To count a run that hits a limit or diverges as a result, and not as a fault, add "
        f"`allow_unconverged: true` to its experiment: {', '.join(names)}."
    ]


def has_printed_objective(record: Record, cell: Printed) -> bool:
    """Whether the run converged to the objective that the cell prints."""
    if not record.converged or cell.objective is None:
        return False
    return _is_within(record.objective, cell.objective, OBJECTIVE_TOLERANCE)


def has_closed_form_objective(record: Record) -> bool:
    """Whether a run of chapter 6 reached its optimum, which is known in closed form."""
    return _is_within(record.objective, record.optimum, CLOSED_FORM_TOLERANCE)


def matches(record: Record, cell: Printed) -> bool:
    """Whether the run has both the objective and the iteration count that the cell prints."""
    if not has_printed_objective(record, cell) or cell.iterations is None:
        return False
    drift = allowed_drift(record.iterations, record.run.settings.inner)
    return _is_within(record.iterations, cell.iterations, drift)


def _is_within(value: float, target: float, tolerance: float) -> bool:
    """A NaN is within no tolerance, so it is always a fault."""
    return abs(value - target) <= tolerance


def _faults(results: Results, record: Record, must_converge: bool) -> Iterator[str]:
    is_a_result = record.status in UNCONVERGED and not must_converge
    if not (record.converged or is_a_result or _was_stopped_on_purpose(results, record)):
        yield f"ended with status {record.status} after {record.iterations} iterations"

    optimum = reference.optima().get((record.run.instance.problem, record.instance_label))
    if optimum is not None and not _is_within(record.optimum, optimum, OPTIMUM_TOLERANCE):
        yield f"optimum {record.optimum:.9f}, but the reference is {optimum:.9f}"

    cells = results.printed(record)
    if cells and record.converged:
        yield from _objective_faults(record, cells)
        yield from _iteration_faults(record, cells[0])
        yield from _reading_faults(results, record, cells[0])


def _was_stopped_on_purpose(results: Results, record: Record) -> bool:
    """The target `original` gives Kullback-Leibler runs a short time limit, which they may hit."""
    has_short_limit = results.plan.group == "original" and record.run.method == "ripadm-kl"
    return has_short_limit and record.status == "time_limit"


def _objective_faults(record: Record, cells: list[Printed]) -> Iterator[str]:
    known = reference.differences().get(record.run.key)
    if known and known.kind == "data":  # the printed objective belongs to other data
        if not has_closed_form_objective(record):
            yield f"objective {record.objective:.8f}, but the closed form is {record.optimum:.8f}"
        return
    for cell in cells:
        # Where the thesis did not finish a run, the optimum stands in for its objective.
        target = record.optimum if cell.objective is None else cell.objective
        if not _is_within(record.objective, target, OBJECTIVE_TOLERANCE):
            yield f"objective {record.objective:.6f}, but Table {cell.table} needs {target:.6f}"


def _iteration_faults(record: Record, cell: Printed) -> Iterator[str]:
    known = reference.differences().get(record.run.key)
    if known:
        expected = known.iterations
    elif cell.iterations is not None:
        expected = cell.iterations
    else:
        expected = 0  # an unfinished run fails until its count is listed as a known difference

    accepted = [expected]
    if record.run.settings.inner == "cvxpy":
        # The objective can pass briefly through the stopping rule's band, and come back later.
        # Inexact steps may catch such a pass or miss it.
        others = [cell.iterations, reference.inexact_stops().get(record.run.key)]
        accepted += [count for count in others if count is not None]

    drift = allowed_drift(expected, record.run.settings.inner)
    if not any(_is_within(record.iterations, count, drift) for count in accepted):
        yield f"{record.iterations} iterations, but {expected} ± {drift} are expected"


def _reading_faults(results: Results, record: Record, cell: Printed) -> Iterator[str]:
    """Where we explain a cell by other settings, the run with those settings must match it."""
    known = reference.differences().get(record.run.key)
    if not known or known.kind != "reading":
        return
    reading = results.reading(record)
    if reading and not matches(reading, cell):
        yield (
            f"its other reading, {reading.run}, has {reading.iterations} iterations and "
            f"objective {reading.objective:.6f}, which Table {cell.table} does not print"
        )

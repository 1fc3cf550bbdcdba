"""The regression check: do the results agree with the reference values?"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ripadm.benchmark.experiments import records
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.tolerances import (
    CLOSED_FORM_TOLERANCE,
    OBJECTIVE_TOLERANCE,
    OPTIMUM_TOLERANCE,
    allowed_drift,
)
from ripadm.benchmark.thesis import reference
from ripadm.benchmark.thesis.results import Results, stored_plan
from ripadm.datasets.thesis_sets import THESIS_SETS
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

REPORT = "results/check.txt"


def _cut_short(results: Results, record: Record) -> bool:
    """Whether this is a Kullback-Leibler run that the target `original` stopped on purpose."""
    limited = results.plan.group == "original" and record.run.method == "ripadm-kl"
    return limited and record.status == "time_limit"


def matches(record: Record, cell: reference.Printed) -> bool:
    """Whether the run has the cell's iteration count and objective."""
    gap = abs(record.objective - (cell.objective or 0))
    drift = allowed_drift(record.iterations, record.run.settings.inner)
    close = abs(record.iterations - (cell.iterations or 0)) <= drift
    return record.converged and close and gap <= OBJECTIVE_TOLERANCE


def _faults(results: Results, record: Record) -> Iterator[str]:
    if not record.converged and not _cut_short(results, record):
        yield f"ended with status {record.status} after {record.iterations} iterations"
    optimum = reference.optima().get((record.run.instance.problem, record.instance_label))
    if optimum is not None and not abs(record.optimum - optimum) <= OPTIMUM_TOLERANCE:
        yield f"optimum {record.optimum:.9f}, but the reference is {optimum:.9f}"
    if not (cells := results.printed(record)) or not record.converged:
        return
    known = reference.differences().get(record.run.key)
    if known and known.kind == "data":
        if not abs(record.objective - record.optimum) <= CLOSED_FORM_TOLERANCE:
            yield f"objective {record.objective:.8f}, but the closed form is {record.optimum:.8f}"
    else:
        for cell in cells:
            target = record.optimum if cell.objective is None else cell.objective
            if not abs(record.objective - target) <= OBJECTIVE_TOLERANCE:
                yield f"objective {record.objective:.6f}, but Table {cell.table} needs {target:.6f}"
    expected = known.iterations if known else cells[0].iterations or 0
    drift = allowed_drift(expected, record.run.settings.inner)
    # Inexact steps can catch or miss a brief entry into the stopping rule's band.
    others = cells[0].iterations, reference.inexact_stops().get(record.run.key)
    accepted = [expected, *(filter(None, others) if record.run.settings.inner == "cvxpy" else ())]
    if min(abs(record.iterations - count) for count in accepted) > drift:
        yield f"{record.iterations} iterations, but {expected} ± {drift} are expected"
    reading = results.reading(record)
    if reading and known and known.kind == "reading" and not matches(reading, cells[0]):
        yield (
            f"its other reading, {reading.run}, has {reading.iterations} iterations and "
            f"objective {reading.objective:.6f}, which Table {cells[0].table} does not print"
        )


def failures(results: Results) -> list[str]:
    """One line for each fault of a run that is there."""
    return [f"{r.run}: {fault}" for r in results.records.values() for fault in _faults(results, r)]


def summary(results: Results) -> list[str]:
    """What matched and what did not, as sentences."""
    found, compared = list(results.records.values()), results.compared
    lines = [f"{sum(r.converged for r in found)} of {len(results.plan.runs)} runs converged."]
    known = {key: d.kind for key, d in reference.differences().items() if key in compared}
    numeric = [
        (r, results.printed(r)[0])
        for key, r in compared.items()
        if known.get(key) not in ("unfinished", "data")
    ]
    if numeric:
        agree = sum(
            r.converged and abs(r.objective - (p.objective or 0)) <= OBJECTIVE_TOLERANCE
            for r, p in numeric
        )
        gaps = [abs(r.iterations - (p.iterations or 0)) for r, p in numeric if r.converged]
        lines.append(
            f"Chapter 4: {agree} of {len(numeric)} printed objectives agree within "
            f"{OBJECTIVE_TOLERANCE:g}; {gaps.count(0)} iteration counts are identical and "
            f"{sum(gap <= 1 for gap in gaps)} are within one."
        )
    reread = [
        matches(reading, results.printed(compared[key])[0])
        for key, kind in known.items()
        if kind == "reading" and (reading := results.reading(compared[key]))
    ]
    if reread:
        lines.append(
            f"{sum(reread)} of {len(reread)} cells printed as ρ=1.62 that differ are matched by "
            "λ=1.62 with ρ=1."
        )
    kinds = Counter(known.values())
    if total := kinds["unfinished"]:
        done = sum(compared[key].converged for key, kind in known.items() if kind == "unfinished")
        lines.append(f"{done} of {total} runs printed as ∞ finish with the tuned solvers.")
    if total := kinds["data"]:
        runs = [compared[key] for key, kind in known.items() if kind == "data"]
        close = sum(abs(r.objective - r.optimum) <= CLOSED_FORM_TOLERANCE for r in runs)
        lines.append(
            "Chapter 6: the printed values are not reproduced, as the stated random stream gives "
            f"other data; {close} of {total} runs are within {CLOSED_FORM_TOLERANCE:g} of the "
            "closed form."
        )
    if absent := len(reference.printed()) - len(reference.counterparts(results.plan)):
        lines.append(
            f"{absent} of the thesis's {len(reference.printed())} runs are not in this config."
        )
    for name, runs_affected in Counter(r.run.instance.name for r in found if r.substitute).items():
        entry = THESIS_SETS[name]
        lines.append(
            f"{name} is a SUBSTITUTE (KEEL's altered copy), so its {runs_affected} runs are not "
            f"compared with the thesis. Put {entry.filename} from UCI data set {entry.uci_id} in "
            f"{results.plan.config['data_dir']} and run again."
        )
    if len(models := {record.cpu_model for record in found}) > 1:
        lines.append(
            f"Mean times come from {len(models)} CPU models; each paired ratio comes from one."
        )
    return lines


def original_summary(original: Results) -> str:
    found = list(original.records.values())
    limited = sum(record.status == "time_limit" for record in found)
    return (
        f"In the thesis's set-up, {sum(r.converged for r in found)} of {len(found)} runs converged"
        + f" and {limited} stopped at the time limit" * bool(limited)
        + "."
    )


def _examine() -> tuple[list[str], list[str]]:
    plan, found, faults = stored_plan(), [], []
    for run in plan.default_runs:
        try:
            found.append(records.load(run))
        except InputError as error:
            faults.append(f"{run}: {error}")
    results, table = Results(plan, found), Path(records.RUNS_CSV)
    if not faults and (
        not table.exists()
        or table.read_bytes() != records.as_csv(results.records.values()).encode()
    ):
        faults.append(f"{table} is missing or disagrees with the records. Delete it and run again.")
    faults, lines = [*faults, *failures(results)], summary(results)
    if original := results.original:
        faults, lines = [*faults, *failures(original)], [*lines, original_summary(original)]
    return faults, lines


def main() -> int:
    """Print the check's report and store it; the exit code."""
    try:
        faults, lines = _examine()
    except InputError as error:
        faults, lines = [str(error)], []
    verdict = f"Check FAILED: {len(faults)} fault(s), listed above." if faults else "Check passed."
    where = ["See results/report.html, results/tables/ and results/runs.csv."] if lines else []
    text = "\n".join([*(f"FAIL {fault}" for fault in faults), verdict, *lines, *where])
    print(text)
    if Path(REPORT).parent.is_dir():
        files.write(REPORT, text + "\n")
    return int(bool(faults))

"""The regression check: do the results agree with the reference values?"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ripadm import files
from ripadm.datasets.catalog import BENCHMARKS
from ripadm.errors import InputError
from ripadm.experiments import records
from ripadm.experiments.records import Record
from ripadm.thesis import reference
from ripadm.thesis.results import Results, stored_plan

REPORT = "results/check.txt"
OPTIMUM_TOLERANCE = 1e-6
# Two runs that stop within 1e-5 of the optimum differ by up to 2e-5, and the print is rounded.
OBJECTIVE_TOLERANCE = 2.1e-5
CLOSED_FORM_TOLERANCE = 1e-5


def allowed_drift(expected: int) -> int:
    """One iteration, or 1 % of a long run."""
    return max(1, expected // 100)


def _faults(results: Results, record: Record) -> Iterator[str]:
    if not record.converged:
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
    if abs(record.iterations - expected) > (drift := allowed_drift(expected)):
        yield f"{record.iterations} iterations, but {expected} ± {drift} are expected"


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
        if known.get(key, "iterations") == "iterations"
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
    kinds = Counter(known.values())
    if total := kinds["unfinished"]:
        done = sum(compared[key].converged for key, kind in known.items() if kind == "unfinished")
        lines.append(f"{done} of {total} runs that the thesis gave up on are finished here.")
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
        entry = BENCHMARKS[name]
        lines.append(
            f"{name} is a SUBSTITUTE (KEEL's altered copy), so its {runs_affected} runs are not "
            f"compared with the thesis. Put {entry.filename} from UCI data set {entry.uci_id} in "
            f"{results.plan.config['data_dir']} and run again."
        )
    if len(models := {record.cpu_model for record in found}) > 1:
        lines.append(f"Times come from {len(models)} CPU models, and are compared only within one.")
    return lines


def _examine() -> tuple[list[str], list[str]]:
    plan, found, faults = stored_plan(), [], []
    for run in plan.runs:
        try:
            found.append(records.load(run))
        except InputError as error:
            faults.append(f"{run}: {error}")
    results, table = Results(plan, found), Path(records.RUNS_CSV)
    if not faults and (not table.exists() or table.read_bytes() != records.as_csv(found).encode()):
        faults.append(f"{table} is missing or disagrees with the records. Delete it and run again.")
    return [*faults, *failures(results)], summary(results)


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

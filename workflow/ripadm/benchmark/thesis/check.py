"""The regression check: are the stored results whole, up to date, and close to the references?

It is the workflow's last step, and the command `ripadm check`. This module reads the results and
writes the check's report. `freshness` compares them with the config and the files that are there
now, `faults` judges each run, and `summary` words the counts.
"""

from pathlib import Path

from ripadm.benchmark.experiments import records
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.thesis import freshness
from ripadm.benchmark.thesis.faults import all_failures
from ripadm.benchmark.thesis.results import CVX_STAMP, ORIGINAL_STAMP, Results, stored_plan
from ripadm.benchmark.thesis.summary import further_summary, summary
from ripadm.benchmark.thesis.with_cvx import CvxResults
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

REPORT = "results/check.txt"
_PASSED = "results/.checked"  # the output of the workflow's rule `check`


def main() -> int:
    """Print the check's report and store it. Return the exit code, which is 1 after any fault."""
    try:
        faults, sentences = _examine(stored_plan())
    except InputError as error:
        faults = [str(error)]
        sentences = []
    report = _report(faults, sentences)
    print(report)
    if Path(REPORT).parent.is_dir():  # where nothing was built, leave no folder behind
        files.write(REPORT, report + "\n")
    if faults:
        withdraw_pass()
        return 1
    return 0


def withdraw_pass() -> None:
    """Make the next build run the check again, and so rebuild any file that the check needs.

    While the mark of a passed check exists, Snakemake sees no reason to replace a missing record.
    """
    Path(_PASSED).unlink(missing_ok=True)


def _examine(plan: Plan) -> tuple[list[str], list[str]]:
    """Return the faults of the stored results, and the sentences of their summary."""
    results, faults = _load_readable(plan)
    # With a record missing, runs.csv cannot agree, and saying so would only distract.
    if not faults and not _runs_csv_agrees(results):
        faults.append(
            f"{records.RUNS_CSV} is missing or disagrees with the records. Delete it and run again."
        )
    faults += _damage_in_optional_targets(results)
    stale, not_compared = freshness.examine(results)
    faults += stale
    faults += all_failures(results)
    return faults, [*summary(results), *further_summary(results), *not_compared]


def _damage_in_optional_targets(results: Results) -> list[str]:
    """A target with a damaged file is left out of the report, but must not pass the check."""
    faults: list[str] = []
    if results.original is None and results.has_beside_them(ORIGINAL_STAMP):
        _, faults = _load_readable(results.plan.original())
    if results.cvx is None and results.has_beside_them(CVX_STAMP):
        try:
            CvxResults.load(results.plan)
        except InputError as error:
            faults.append(str(error))
    return faults


def _load_readable(plan: Plan) -> tuple[Results, list[str]]:
    """Return the records that can be read, and a fault for each of the others."""
    found = []
    faults = []
    for run in plan.default_runs:
        try:
            found.append(records.load(run))
        except InputError as error:
            faults.append(f"{run}: {error}")
    return Results(plan, found), faults


def _runs_csv_agrees(results: Results) -> bool:
    table = Path(records.RUNS_CSV)
    if not table.exists():
        return False
    return table.read_bytes() == records.as_csv(results.records.values()).encode()


def _report(faults: list[str], sentences: list[str]) -> str:
    lines = [f"FAIL {fault}" for fault in faults]
    if faults:
        lines.append(f"Check FAILED: {len(faults)} fault(s), listed above.")
    else:
        lines.append("Check passed.")
    if sentences:
        lines += sentences
        lines.append("See results/report.html, results/tables/ and results/runs.csv.")
    return "\n".join(lines)

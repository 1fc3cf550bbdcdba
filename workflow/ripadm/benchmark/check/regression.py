"""The regression check: are the stored results current, and close to the references?

It is the workflow's last step, and the command `ripadm check`. Both first ask
`pipeline/currency.py`. This module then makes the check's report: `faults` judges each run,
`overview` words the counts, and `check_text` lays the report out.
"""

from dataclasses import replace
from pathlib import Path

from ripadm.benchmark.check import check_text, overview, saved_tables, versions
from ripadm.benchmark.check.faults import advice, all_failures
from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.experiments import records
from ripadm.benchmark.experiments.plan import stored_plan
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.results.results import Results
from ripadm.inputs.errors import InputError

REPORT = "results/check.txt"


def report(inputs: ResultFiles, not_current: list[str], remarks: list[str]) -> str:
    """Return the check's report. Of results that are not current, it says nothing more."""
    if not_current:
        return check_text.compose(not_current, [])
    return _report_on(inputs.load(), [], remarks)


def report_without_stamps(remark: str) -> str:
    """Check the results of an earlier release, as far as they can be held against each other."""
    inputs, faults = _without_unreadable_records(ResultFiles.in_the_usual_places())
    results = inputs.load()
    # With a record missing, runs.csv cannot agree, and saying so would only distract.
    if not faults and not _runs_csv_agrees(results, Path(records.RUNS_CSV)):
        faults.append(
            f"{records.RUNS_CSV} is missing or disagrees with the records. Run the workflow again."
        )
    return _report_on(results, faults, [remark])


def _report_on(results: Results, faults: list[str], remarks: list[str]) -> str:
    sentences = [
        *advice(results),
        *overview.of_the_runs(results),
        *overview.of_the_rest(results),
        *versions.unlike_the_installed(results.records.values()),
        *remarks,
    ]
    return check_text.compose([*faults, *all_failures(results)], sentences)


def _without_unreadable_records(inputs: ResultFiles) -> tuple[ResultFiles, list[str]]:
    """Return the files without the missing or damaged records, and a fault for each of those."""
    readable = []
    faults = []
    runs = stored_plan(inputs.config).default_runs
    for run, path in zip(runs, inputs.records, strict=True):
        try:
            records.load(run, path)
            readable.append(path)
        except InputError as error:
            faults.append(f"{run}: {error}")
    return replace(inputs, records=readable), faults


def _runs_csv_agrees(results: Results, table: Path) -> bool:
    """An earlier release wrote fewer columns, and gave an outside solver a penalty and a ρ."""
    if not table.exists():
        return False
    theirs = saved_tables.read(table)
    ours = saved_tables.parse(from_dicts(results.rows()), table)
    if len(theirs) != len(ours):
        return False
    return all(
        new.get(column) in (value, "")
        for old, new in zip(theirs, ours, strict=True)
        for column, value in old.items()
    )

"""The regression check: are the stored results whole, up to date, and close to the references?

It is the workflow's last step, and the command `ripadm check`. This module reads the results and
makes the check's report. `freshness` compares them with the config and the files that are there
now, `faults` judges each run, `summary` words the counts, and `check_text` lays the report out.
"""

from dataclasses import replace
from pathlib import Path

from ripadm.benchmark import seals
from ripadm.benchmark.check import check_text, freshness
from ripadm.benchmark.check.faults import advice, all_failures
from ripadm.benchmark.check.summary import further_summary, summary
from ripadm.benchmark.experiments import config_files, records
from ripadm.benchmark.experiments.plan import stored_plan
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.results.results import Results
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

REPORT = "results/check.txt"


def main() -> int:
    """Check the results in the current folder. Return the exit code, which is 1 after any fault."""
    try:
        text = report(ResultFiles.in_the_usual_places(), config_files.USUAL_PATH, records.RUNS_CSV)
    except InputError as error:
        text = check_text.compose([str(error)], [])
    print(text, end="")
    _store_if_new(text, Path(REPORT))
    return 0 if check_text.has_passed(text) else 1


def _store_if_new(text: str, path: Path) -> None:
    """An unchanged report keeps its date, so that the next build has nothing to do."""
    if not path.parent.is_dir():  # where nothing was built, leave no folder behind
        return
    if not path.exists() or path.read_bytes() != text.encode():
        files.write(path, text)


def report(inputs: ResultFiles, config_sources: str, runs_csv: str) -> str:
    """Return the check's report. `config_sources` is the file that `config_files.save` wrote."""
    try:
        inputs, faults = _without_unreadable_records(inputs)
        results = inputs.load()
        # With a record missing, runs.csv cannot agree, and saying so would only distract.
        if not faults and not _runs_csv_agrees(results, Path(runs_csv)):
            faults.append(
                f"{runs_csv} is missing or disagrees with the records. Delete it and run again."
            )
        faults += [
            f"{path} is not what the build wrote. Run the workflow again to rebuild it."
            for path in seals.broken()
            if path != runs_csv
        ]
        stale, not_compared = freshness.examine(results, config_sources)
        faults += stale
        faults += all_failures(results)
    except InputError as error:
        return check_text.compose([str(error)], [])
    sentences = [*advice(results), *summary(results), *further_summary(results), *not_compared]
    return check_text.compose(faults, sentences)


def out_of_date() -> list[str]:
    """Return a fault for each cause that makes the results in the current folder out of date."""
    inputs, _ = _without_unreadable_records(ResultFiles.in_the_usual_places())
    stale, _ = freshness.examine(inputs.load(), config_files.USUAL_PATH)
    return stale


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
    if not table.exists():
        return False
    return table.read_bytes() == records.as_csv(results.records.values()).encode()

"""How the results in the current folder stand, as `ripadm check` sees them from outside a build.

It reads the rules with the config that the last build's command would give today, and asks
`currency.py` about their jobs, as a build does.
"""

import io
from collections.abc import Collection, Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from ripadm.benchmark.check import check_text, regression
from ripadm.benchmark.experiments import config_files, records, store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, stored_plan
from ripadm.benchmark.pipeline import currency, rule_jobs
from ripadm.benchmark.pipeline import snakemake_insides as insides
from ripadm.benchmark.pipeline.snakemake_insides import ConfigOptions
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

_JOBS_UP_TO_THE_RECORDS = ("plan", "dataset", "instance", "solve")
_WITHOUT_STAMPS = (
    "An earlier release built these results, and left no stamps. So it is not known whether they "
    "are those of today's code, config and data. Run the workflow again to settle that."
)
_IMPORTED = "The results are not compared with the config of the workflow that imports this one."


class Standing(NamedTuple):
    faults: list[str]
    remarks: list[str]


def report() -> str:
    """Return the check's report."""
    try:
        if not _has_stamps():
            return regression.report_without_stamps(_WITHOUT_STAMPS)
        jobs, remarks = _todays_jobs(regression.REPORT)
        standing = _of(jobs, remarks)
        return regression.report(_result_files(jobs[-1]), *standing)
    except InputError as error:
        return check_text.compose([str(error)], [])


def of_the_runs() -> Standing:
    """Examine the experiments' records, whatever has been made from them."""
    if not _has_stamps():
        return Standing([], [_WITHOUT_STAMPS])
    try:
        return _of(*_todays_jobs(records.RUNS_CSV), only=_JOBS_UP_TO_THE_RECORDS)
    except InputError as error:
        return Standing([str(error)], [])


def _has_stamps() -> bool:
    """The stored config tells, so that losing the stamps cannot make results pass for old ones."""
    stored_plan()  # which says if there is none
    return store.load_json(CONFIG_PATH).get("has_stamps", False)


def _of(jobs: list[Any], remarks: list[str], only: Collection[str] | None = None) -> Standing:
    results = rule_jobs.results_among(map(rule_jobs.define, jobs))
    examination = currency.Examination(job for job in results if only is None or job.name in only)
    return Standing(examination.faults(), remarks + examination.remarks())


def _todays_jobs(target: str) -> tuple[list[Any], list[str]]:
    """Return our jobs that lead to the file, and remarks on the config."""
    options, remarks = _config_options()
    with _workflow(options) as workflow:
        jobs = list(filter(rule_jobs.is_ours, insides.jobs_behind(workflow, [target])))
    if not jobs:
        raise InputError(f"no rule makes {target}, which this command needs. Move it back.")
    return jobs, remarks


def _config_options() -> tuple[ConfigOptions, list[str]]:
    """Return the last build's options. If its files are not at hand, its config stands in."""
    sources = config_files.load()
    if sources is None:
        remarks = [_IMPORTED]
    else:
        missing = [file for file in sources.files if not Path(file).is_file()]
        remarks = list(map(currency.not_compared_with, missing))
    if sources is None or remarks:
        return ConfigOptions(keys=stored_plan().config, replaces_main_file=True), remarks
    given_files = list(map(Path, sources.given_files))
    return ConfigOptions(given_files, sources.given_keys, sources.replaces_main_file), []


@contextmanager
def _workflow(options: ConfigOptions) -> Iterator[Any]:
    from ripadm.benchmark.experiments import config_text

    try:
        for file in options.files:  # Snakemake reads these before our Snakefile can
            config_text.require_plain(file)
        with (
            redirect_stderr(io.StringIO()),
            insides.reading(files.ROOT / "Snakefile", options) as found,
        ):
            yield found
    except (InputError, SystemExit) as error:
        cause = error.__cause__ if isinstance(error, SystemExit) else error
        raise InputError(
            f"the config has changed since the build, and is not valid: {cause}"
        ) from None


def _result_files(check_report: Any) -> ResultFiles:
    """Return the files that the rule gives to the check's job. It names them as their fields."""
    given: dict[str, Any] = {}
    for field in fields(ResultFiles):
        named = check_report.input[field.name]
        given[field.name] = str(named) if isinstance(named, str) else insides.paths(named)
    given["theory"] = given["theory"] or None
    return ResultFiles(**given)

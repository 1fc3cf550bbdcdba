"""What a real build puts right in the files of earlier builds, before Snakemake looks at them.

Snakemake judges a file by its date, and by the rule that made it. It cannot tell that a file is
damaged, that a download would work now, or that a table belongs to an experiment that is gone.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ripadm.benchmark import console, seals
from ripadm.benchmark.check import check_text
from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.experiments.plan import Plan, stored_plan
from ripadm.benchmark.experiments.spec import Run
from ripadm.datasets.thesis_sets import THESIS_SETS
from ripadm.inputs.errors import InputError

MOST_NAMED = 5  # damaged files in one warning
RETRY_SECONDS = 5.0  # for a download that failed in an earlier build
# Jobs of earlier releases wrote these, and no rule does now.
_LEFT_BY_EARLIER_RELEASES = (
    "results/.outputs.json",
    "results/.refreshing",
    "results/cvx/.checked",
    "results/cvx/stamp.json",
    "results/original/.checked",
    "results/original/stamp.json",
    "results/studies/.reported",
)


@dataclass(frozen=True)
class StoredFiles:
    """Where the rules put the files that may need a repair. They need not exist."""

    config: str
    check_report: str
    datasets: dict[str, str]  # by name
    records: dict[Run, str]
    others: list[str]  # the further files that have a checksum, and that other jobs read
    of_optional_targets: list[str]  # likewise, but rebuilt only with their targets
    named_by_the_config: Callable[[Plan], list[str]]  # a plan's tables and figures


def repair(plan: Plan, stored: StoredFiles) -> list[str]:
    """Make all the repairs. Return the damaged files that Snakemake must be told to rebuild.

    It would not miss one that lies between files which are up to date.
    """
    damaged = damaged_files(stored)
    if damaged:
        for path in damaged:
            Path(path).replace(f"{path}.damaged")
        warn_of(damaged, "Each is kept as *.damaged, and rebuilt.")
    _remove_what_the_config_dropped(plan, stored)
    _remove_a_failed_check(Path(stored.check_report))
    _retry_downloads(plan, stored)
    between = {*stored.records.values(), *stored.datasets.values(), *stored.others}
    return [path for path in damaged if path in between]


def damaged_files(stored: StoredFiles) -> list[str]:
    """List the files that are cut off or edited. This changes nothing."""
    damaged = []
    for path, read in _readers(stored):
        if not Path(path).exists():
            continue
        try:
            read()
        except store.DamagedError:
            damaged.append(path)
    return damaged + seals.broken()


def warn_of(damaged: list[str], consequence: str) -> None:
    findings = [f"{path} is cut off or edited" for path in damaged[:MOST_NAMED]]
    if len(damaged) > MOST_NAMED:
        findings.append(f"and {len(damaged) - MOST_NAMED} more")
    console.complain(f"warning: {'; '.join(findings)}. {consequence}")


def _readers(stored: StoredFiles) -> Iterator[tuple[str, Callable[[], object]]]:
    """Yield each file with the function that reads and checks it."""
    for run, path in stored.records.items():
        yield path, partial(records.load, run, path)
    for path in [*stored.datasets.values(), *stored.others, *stored.of_optional_targets]:
        load = store.load_arrays if path.endswith(".npz") else store.load_json
        yield path, partial(load, path)


def _remove_what_the_config_dropped(plan: Plan, stored: StoredFiles) -> None:
    """Delete the tables and figures of dropped experiments, and what earlier releases left.

    The records of their runs stay.
    """
    outdated = set(_LEFT_BY_EARLIER_RELEASES)
    with suppress(InputError):  # a first build has no stored config
        last_plan = stored_plan(stored.config)
        if last_plan.config != plan.config:
            outdated |= set(stored.named_by_the_config(last_plan))
            outdated -= set(stored.named_by_the_config(plan))
    for path in map(Path, outdated):
        if path.exists():
            path.unlink()


def _remove_a_failed_check(report: Path) -> None:
    """Have a failed check made again, since its cause may have gone in a way that reruns no job."""
    if report.is_file() and not check_text.has_passed(report.read_text("utf-8", "replace")):
        report.unlink()


def _retry_downloads(plan: Plan, stored: StoredFiles) -> None:
    """Replace a substitute if its download works now. If not, its file stays and nothing reruns."""
    if plan.config["data_source"] != "auto":
        return
    timeout = min(plan.config["download_timeout"], RETRY_SECONDS)
    used = {run.instance.name for run in stored.records if run.instance.is_a_dataset}
    for name in sorted(used & THESIS_SETS.keys()):
        if not THESIS_SETS[name].uci_id or plan.data_file(name):
            continue
        path = stored.datasets[name]
        with suppress(InputError):
            _, about = store.load_arrays(path)
            if about["substitute"]:
                from ripadm.datasets import sources  # slow to import, and seldom needed

                found = sources.benchmark(name, None, "uci", timeout)
                store.save_arrays(path, found.arrays, found.about)
                console.complain(f"{name} could be downloaded now, and replaces its substitute.")

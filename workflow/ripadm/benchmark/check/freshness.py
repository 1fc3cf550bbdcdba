"""Whether the stored results belong to the config, the data and the user's code that are there now.

Only contents are compared, and never dates: each record's origin (see `experiments/origin.py`) with
the files, and the stored plan with the one that the config's files give. What a record does not
say, or what is not there to be compared, is no fault. So results that an earlier release built, or
that were copied without their data, still pass.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ripadm.benchmark.experiments import config_files, origin, spec, store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.results.results import Results
from ripadm.inputs import files, user_code
from ripadm.inputs.errors import InputError

_MOST_NAMED = 3  # experiments, or files to rebuild, in one message


class _Stale(NamedTuple):
    """A reason why results are out of date, and the first job that must be repeated."""

    cause: str
    rule: str
    output: str


def examine(results: Results, config_sources: str) -> tuple[list[str], list[str]]:
    """Return a fault for each cause of stale results, and sentences on what is not compared."""
    present = _Present()
    wanted, stale = _wanted_plan(results, config_sources, present)

    found = list(results.loaded.values())
    if results.original is not None:
        found += results.original.loaded.values()
    wanted_runs = {*wanted.default_runs, *wanted.original().runs}
    for record in found:
        if record.run in wanted_runs:  # any other is reported with its experiment
            stale += _stale_data(record, wanted, present)
            stale += _stale_code(record, wanted, present)
            stale += _stale_repeats(record, wanted)

    by_cause = grouped(dict.fromkeys(stale), lambda entry: entry.cause)
    faults = [_with_advice(entries) for entries in by_cause.values()]
    sentences = [
        f"The results are not compared with {file}, which is missing." for file in present.missing
    ]
    return faults, sentences


def _with_advice(entries: list[_Stale]) -> str:
    """Word one cause. After `--touch`, Snakemake repeats a job only if it is forced to."""
    first = entries[0]
    targets = " ".join(entry.output for entry in entries)
    if len(entries) > _MOST_NAMED:
        targets = first.rule
    return (
        f"{first.cause}. Run the workflow again, with `--forcerun {targets}` if it takes the "
        "results for up to date."
    )


class _Present:
    """The files as they are now. Each is read once, however many records depend on it."""

    def __init__(self) -> None:
        self.missing: list[str] = []  # the user's files that were asked for in vain
        self._digests: dict[str, str] = {}
        self._fingerprints: dict[str, str | None] = {}

    def has(self, file: str) -> bool:
        """Whether a user's file exists. If not, it joins the list `missing`."""
        if Path(file).is_file():
            return True
        if file not in self.missing:
            self.missing.append(file)
        return False

    def file_differs(self, file: str, digest: str | None, is_code: bool = False) -> bool:
        """Whether a user's file exists and has another digest. That of code covers its imports."""
        if not self.has(file):
            return False
        if file not in self._digests:
            self._digests[file] = user_code.digest(file) if is_code else files.digest(file)
        return self._digests[file] != digest

    def arrays_differ(self, path: str, fingerprint: str) -> bool:
        """Whether a stored instance or data set exists, and is damaged or holds other arrays."""
        if not Path(path).exists():  # these are working files, which may be deleted
            return False
        if path not in self._fingerprints:
            self._fingerprints[path] = _stored_fingerprint(path)
        return self._fingerprints[path] != fingerprint


def _stored_fingerprint(path: str) -> str | None:
    try:
        _, about = store.load_arrays(path)
    except store.DamagedError:
        return None
    return about["fingerprint"]


# The config


def _wanted_plan(
    results: Results, config_sources: str, present: _Present
) -> tuple[Plan, list[_Stale]]:
    """Return the plan that the config's files ask for, and how the results depart from it.

    Where that plan cannot be known, the stored one stands in for it.
    """
    built = results.plan
    sources = config_files.load(built.config, config_sources)
    if sources is None or not all(present.has(file) for file in sources.files):
        return built, []
    named = " with ".join(sources.files)
    try:
        wanted = Plan(config_files.read_again(built.config, sources))
    except InputError as error:
        cause = f"{named} has changed since the build, and is not valid: {str(error).rstrip('.')}"
        return built, [_Stale(cause, "plan", CONFIG_PATH)]

    changed = _changed_experiments(built, wanted)
    if not changed and results.original is not None:
        in_original = _changed_experiments(results.original.plan, wanted.original())
        changed = [f"{name} of the target `original`" for name in in_original]
    if not changed:
        return wanted, []
    listed = ", ".join(changed[:_MOST_NAMED])
    if len(changed) > _MOST_NAMED:
        listed += f" and {len(changed) - _MOST_NAMED} more"
    cause = f"{named} asks for other runs than were built, in {listed}"
    return wanted, [_Stale(cause, "plan", CONFIG_PATH)]


def _changed_experiments(built: Plan, wanted: Plan) -> list[str]:
    """Name the experiments whose runs differ. A title, or the order of the runs, is no matter."""
    names = dict.fromkeys([*wanted.experiments, *built.experiments])
    return [name for name in names if _runs_in(built, name) != _runs_in(wanted, name)]


def _runs_in(plan: Plan, name: str) -> set[Run]:
    if name not in plan.experiments:
        return set()
    experiment = plan.experiments[name]
    return {*experiment.runs, *experiment.readings.values()}


# One record


def _stale_data(record: Record, plan: Plan, present: _Present) -> Iterator[_Stale]:
    """Compare the record with its instance, and with the data set that this was made from."""
    instance = record.run.instance
    if present.arrays_differ(instance.path, record.fingerprint):
        cause = f"{instance.problem} {instance.label}: {instance.path} is not what its runs solved"
        yield _Stale(cause, "instance", instance.path)
    if instance.is_a_dataset:
        for change in _dataset_changes(instance.name, record.origin, plan, present):
            cause = f"data set {instance.name}: {change}"
            yield _Stale(cause, "dataset", spec.dataset_path(instance.name))


def _dataset_changes(
    name: str, made_from: origin.Origin, plan: Plan, present: _Present
) -> Iterator[str]:
    file = plan.data_file(name)
    if "data_file" in made_from:
        if file is not None and present.file_differs(file, made_from["data_file"]):
            yield f"{file} is not the file that its runs were made from"
        options = origin.data_options(plan.config["datasets"].get(name))
        if options != made_from["data_options"]:
            yield "its entry in the config has changed since its runs were made"
    prepared = spec.dataset_path(name)
    if "dataset" in made_from and present.arrays_differ(prepared, made_from["dataset"]):
        yield f"{prepared} is not what its runs were made from"


def _stale_code(record: Record, plan: Plan, present: _Present) -> Iterator[_Stale]:
    """Compare the record with the user's files for its problem, its method and its distance."""
    run = record.run
    own = plan.own_files(run)
    parts = [
        ("problem", run.instance.problem, own.problem, "instance", run.instance.path),
        ("method", run.method, own.method, "solve", run.path),
        ("distance", run.settings.distance, own.distance, "solve", run.path),
    ]
    parameters = {"problem": own.problem_parameters, "method": own.method_parameters}
    for part, name, file, rule, output in parts:
        if part not in record.origin:
            continue
        digest = record.origin[part]
        if file is None and digest is not None:
            cause = f"{part} {name}: its runs were made with a file that the config does not name"
            yield _Stale(cause, rule, output)
        elif file is not None and present.file_differs(file, digest, is_code=True):
            changed = f"{file}, or a file that it imports," if user_code.helpers(file) else file
            cause = f"{part} {name}: {changed} is not the file that its runs were made with"
            yield _Stale(cause, rule, output)
        elif record.origin.get(f"{part}_parameters", {}) != parameters.get(part, {}):
            cause = f"{part} {name}: its parameters have changed since its runs were made"
            yield _Stale(cause, rule, output)


def _stale_repeats(record: Record, plan: Plan) -> Iterator[_Stale]:
    wanted = plan.config["repeats"]
    used = record.origin.get("repeats", wanted)
    if used != wanted:
        cause = f"runs were timed with `repeats: {used}`, but the config has {wanted}"
        yield _Stale(cause, "solve", record.run.path)

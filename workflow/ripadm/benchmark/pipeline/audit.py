"""What is checked before any job starts: the user's files, and the files of earlier builds."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ripadm.benchmark.experiments import records, spec, store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.theory import results as theory_results
from ripadm.benchmark.thesis import check
from ripadm.inputs.errors import InputError

MOST_NAMED = 5  # damaged files in one warning


def check_inputs(plan: Plan) -> None:
    """Refuse what would make many jobs fail, so that its user reads the cause once."""
    config = plan.config
    for key, file in _named_files(config):
        if not Path(file).is_file():
            raise InputError(f"config.{key}: the file {file} does not exist. Check the path.")
    if config["problems"] or config["distances"]:
        _load_own_files(config)
    for run in plan.all_runs:
        _check_options(run, plan.own_files(run))


def _named_files(config: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for name, entry in config["datasets"].items():
        if "file" in entry:
            yield f"datasets.{name}", entry["file"]
    for section in ("methods", "problems", "distances"):
        for name, file in config[section].items():
            yield f"{section}.{name}", file


def _load_own_files(config: dict[str, Any]) -> None:
    from ripadm.benchmark.experiments import own_problem
    from ripadm.methods import own

    for section, load in (("problems", own_problem.load), ("distances", own.load_distance)):
        for name, file in config[section].items():
            try:
                load(file)
            except InputError as error:
                raise InputError(f"config.{section}.{name}: {error}") from None


def _check_options(run: Run, own_files: spec.OwnFiles) -> None:
    """Check the settings that the schema cannot judge."""
    settings = run.settings
    options: dict[str, Any] = {
        "distance": None if own_files.distance else settings.distance,
        "relaxation": settings.relaxation,
        "penalty": "auto" if settings.penalty == "auto" else None,
    }
    if all(value is None for value in options.values()):
        return
    from ripadm.methods.choice import choose  # slow to import, and most configs need none of it

    # Any function can stand for a user's method here, since all of them take the same options.
    method = (lambda problem, options: iter(())) if own_files.method else run.method
    try:
        choose(run.instance.kind.family, method, inner=settings.inner, **options)
    except InputError as error:
        raise InputError(f"config, {run.method}: {error}") from None


def set_aside_damaged(runs: Iterable[Run]) -> str:
    """Rename each cut-off or edited file, so that Snakemake rebuilds it, and say what was done."""
    damaged = []
    for path, read in _readers(runs).items():
        if not Path(path).exists():
            continue
        try:
            read()
        except store.DamagedError:
            Path(path).replace(f"{path}.damaged")
            damaged.append(path)
    if not damaged:
        return ""
    check.withdraw_pass()
    findings = [f"{path} is cut off or edited" for path in damaged[:MOST_NAMED]]
    if len(damaged) > MOST_NAMED:
        findings.append(f"and {len(damaged) - MOST_NAMED} more")
    return f"{'; '.join(findings)}. Each is kept as *.damaged, and rebuilt."


def _readers(runs: Iterable[Run]) -> dict[str, Callable[[], object]]:
    """For each stored file that a build may use, give the function that reads and checks it."""
    readers: dict[str, Callable[[], object]] = {}
    json_files = [Path(CONFIG_PATH), theory_results.JSON_PATH]
    for folder in ("results/races", "results/cvx"):
        json_files += Path(folder).rglob("*.json")
    for path in map(str, json_files):
        readers[path] = partial(store.load_json, path)
    for run in runs:
        readers[run.path] = partial(records.load, run)
        for path in (run.instance.path, spec.dataset_path(run.instance.name)):
            readers[path] = partial(store.load_arrays, path)
    return readers

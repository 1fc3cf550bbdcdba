"""What is checked before any job starts: the user's files, and files stored by earlier runs."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ripadm import driver
from ripadm.errors import InputError
from ripadm.experiments import records, spec, store
from ripadm.experiments.plan import CONFIG_PATH, Plan


def check_inputs(plan: Plan) -> None:
    config = plan.config
    named = {f"datasets.{name}": entry.get("file") for name, entry in config["datasets"].items()}
    named |= {f"methods.{name}": file for name, file in config["methods"].items()}
    for key, file in named.items():
        if file and not Path(file).is_file():
            raise InputError(f"config.{key}: the file {file} does not exist. Check the path.")
    for run in plan.all_runs:
        if run.settings.distance or run.settings.relaxation:
            try:
                driver.checked_options(1.0, 1.0, run.settings.distance, run.settings.relaxation)
            except InputError as error:
                raise InputError(f"config, {run.method}: {error}") from None


def set_aside_damaged(plan: Plan) -> Iterator[str]:
    """Rename each cut-off or edited file, so that Snakemake rebuilds it; yields what it did."""
    readers: dict[str, Callable[[], object]] = {CONFIG_PATH: partial(store.load_json, CONFIG_PATH)}
    for stored in map(str, Path("results/races").rglob("*.json")):
        readers[stored] = partial(store.load_json, stored)
    for run in [*plan.all_runs, *plan.original().runs]:
        readers[run.path] = partial(records.load, run)
        for path in (run.instance.path, spec.dataset_path(run.instance.name)):
            readers[path] = partial(store.load_arrays, path)
    for path, read in readers.items():
        try:
            if Path(path).exists():
                read()
        except store.DamagedError:
            Path(path).replace(f"{path}.damaged")
            yield f"{path} is cut off or edited. It is kept as {path}.damaged and will be rebuilt."

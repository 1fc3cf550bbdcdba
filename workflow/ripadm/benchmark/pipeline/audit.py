"""What is checked before any job starts: the user's files, and files stored by earlier runs."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from ripadm.benchmark.experiments import records, spec, store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan
from ripadm.inputs.errors import InputError

_CHECKED = ("penalty", "distance", "relaxation")


def check_inputs(plan: Plan) -> None:
    config = plan.config
    named = {f"datasets.{name}": entry.get("file") for name, entry in config["datasets"].items()}
    named |= {f"methods.{name}": file for name, file in config["methods"].items()}
    for key, file in named.items():
        if file and not Path(file).is_file():
            raise InputError(f"config.{key}: the file {file} does not exist. Check the path.")
    for run in plan.all_runs:
        chosen = {k: v for k, v in run.settings.changes().items() if k in _CHECKED}
        if chosen.keys() - {"penalty"} or chosen.get("penalty") == "auto":
            from ripadm.methods.choice import choose  # slow to import, and most configs need none

            method = (lambda *_: iter(())) if run.method in config["methods"] else run.method
            try:
                choose(run.instance.kind.family, method, inner=run.settings.inner, **chosen)
            except InputError as error:
                raise InputError(f"config, {run.method}: {error}") from None


def set_aside_damaged(runs: Iterable[spec.Run]) -> str:
    """Rename each cut-off or edited file, so that Snakemake rebuilds it; returns what it did."""
    damaged = []
    readers: dict[str, Callable[[], object]] = {CONFIG_PATH: partial(store.load_json, CONFIG_PATH)}
    for stored in map(str, Path("results/races").rglob("*.json")):
        readers[stored] = partial(store.load_json, stored)
    for run in runs:
        readers[run.path] = partial(records.load, run)
        for path in (run.instance.path, spec.dataset_path(run.instance.name)):
            readers[path] = partial(store.load_arrays, path)
    for path, read in readers.items():
        try:
            if Path(path).exists():
                read()
        except store.DamagedError:
            Path(path).replace(f"{path}.damaged")
            damaged.append(f"{path} is cut off or edited")
    if not damaged:
        return ""
    more = f"; and {len(damaged) - 5} more" * (len(damaged) > 5)
    return f"{'; '.join(damaged[:5])}{more}. Each is kept as *.damaged, and rebuilt."

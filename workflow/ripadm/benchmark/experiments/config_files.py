"""Which files a build took its config from, so that the check can read them again.

Snakemake lays the files of `--configfile` over config/config.yaml, and `--config` over all of them.
A build stores the names of the files, and the top-level keys that it did not take from them. The
check then puts the same config together from the files as they are, with those keys as they were.

A key counts as taken from the files only if they give exactly the value that the build used. So a
source that is not known here, such as a profile or an importing workflow, only leaves its keys out
of the comparison.
"""

import os
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.grid import Config
from ripadm.inputs.errors import InputError
from ripadm.inputs.files import ROOT

MAIN_FILE = "config/config.yaml"
DEFAULT_CONFIG = ROOT / MAIN_FILE  # takes the main file's place in a folder that has none
USUAL_PATH = "results/.config_files.json"


class Sources(NamedTuple):
    """Where a build's config came from."""

    files: list[str]  # from the working directory; each overrides those before it
    overridden: list[str]  # the top-level keys that were set in another way
    over_the_default: bool = False  # whether the files were laid over `DEFAULT_CONFIG`


def sources_of(
    config: Config, given_files: Iterable[Path], given_keys: Collection[str], replaces_main: bool
) -> Sources | None:
    """Trace a validated config to its files. None if that fails.

    The other arguments are Snakemake's `--configfile`, `--config` and `--replace-workflow-config`.
    """
    files = [os.path.relpath(file) for file in given_files]
    has_a_main_file = Path(MAIN_FILE).is_file()
    if has_a_main_file and not replaces_main:
        files.insert(0, MAIN_FILE)
    if not files:
        return None
    sources = Sources(files, [], over_the_default=not (has_a_main_file or replaces_main))
    try:
        in_files = _read(sources)
    except InputError:
        return None
    keys = config.keys() | in_files.keys()
    differing = {key for key in keys if config.get(key) != in_files.get(key)}
    return sources._replace(overridden=sorted(differing.union(given_keys)))


def save(config: Config, sources: Sequence[Any] | None, path: str) -> None:
    """Store the `Sources` of a build's config, with a digest that ties them to it."""
    store.save_json(path, {"config": store.digest(config), "sources": sources})


def load(config: Config, path: str) -> Sources | None:
    """Return the sources of a stored config, if they are known. Earlier releases stored none."""
    try:
        stored = store.load_json(path)
    except store.DamagedError:
        return None
    if stored["config"] != store.digest(config) or stored["sources"] is None:
        return None
    return Sources(*stored["sources"])


def read_again(config: Config, sources: Sources) -> Config:
    """Return the config that the command which built `config` would have if it were repeated."""
    in_files = _read(sources)
    followed = {key: value for key, value in in_files.items() if key not in sources.overridden}
    kept = {key: value for key, value in config.items() if key in sources.overridden}
    return followed | kept


def _read(sources: Sources) -> Config:
    """Return the validated config that the files give by themselves."""
    merged: Config = {}
    below = [str(DEFAULT_CONFIG)] if sources.over_the_default else []
    for file in [*below, *sources.files]:
        try:
            content = yaml.safe_load(Path(file).read_bytes())
        except (OSError, yaml.YAMLError):
            content = None
        if not isinstance(content, dict):
            raise InputError(f"{file} cannot be read as a config. Correct it.")
        merged = _laid_over(merged, content)
    return validate(merged)


def _laid_over(below: Any, above: Any) -> Any:
    """Merge as Snakemake does: two mappings key by key, and anything else by replacing it."""
    if not (isinstance(below, dict) and isinstance(above, dict)):
        return above
    return below | {key: _laid_over(below.get(key), value) for key, value in above.items()}

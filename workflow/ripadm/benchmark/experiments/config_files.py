"""Which files a build took its config from, so that the check can read them again.

Snakemake lays the files of `--configfile` over config/config.yaml, and `--config` over all of them.
A build stores the names of the files, and the top-level keys that it did not take from them. The
check then puts the same config together from the files as they are, with those keys as they were.

A key counts as taken from the files only if they give exactly the value that the build used. So a
source that is not known here, such as a profile or an importing workflow, only leaves its keys out
of the comparison.
"""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.grid import Config
from ripadm.inputs.errors import InputError

_MAIN_FILE = "config/config.yaml"
_STORED = "results/.config_files.json"


class Sources(NamedTuple):
    """Where a build's config came from."""

    files: list[str]  # each overrides those before it
    overridden: list[str]  # the top-level keys that were set in another way


def sources_of(config: Config) -> Sources | None:
    """Trace the validated config of the running Snakemake to its files. None if that fails."""
    files, set_by_flag = _read_command_line(sys.argv[1:])
    try:
        in_files = _read(files)
    except InputError:
        return None
    keys = config.keys() | in_files.keys()
    differing = {key for key in keys if config.get(key) != in_files.get(key)}
    return Sources(files, overridden=sorted(differing | set_by_flag))


def _read_command_line(words: Sequence[str]) -> tuple[list[str], set[str]]:
    """Return the config files that Snakemake reads with these arguments, and the keys they set."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", default=[])
    parser.add_argument("--config", "-C", nargs="*", default=[])
    parser.add_argument("--replace-workflow-config", action="store_true")
    given, _ = parser.parse_known_args(words)

    files = [str(Path(file)) for file in given.configfile]
    if Path(_MAIN_FILE).is_file() and not given.replace_workflow_config:
        files.insert(0, _MAIN_FILE)
    keys = {setting.partition("=")[0] for setting in given.config}
    return files, keys


def save(config: Config, sources: Sequence[Any] | None) -> None:
    """Store the `Sources` of a build's config, with a digest that ties them to it."""
    store.save_json(_STORED, {"config": store.digest(config), "sources": sources})


def load(config: Config) -> Sources | None:
    """Return the sources of a stored config, if they are known. Earlier releases stored none."""
    try:
        stored = store.load_json(_STORED)
    except store.DamagedError:
        return None
    if stored["config"] != store.digest(config) or stored["sources"] is None:
        return None
    return Sources(*stored["sources"])


def read_again(config: Config, sources: Sources) -> Config:
    """Return the config that the command which built `config` would have if it were repeated."""
    in_files = _read(sources.files)
    followed = {key: value for key, value in in_files.items() if key not in sources.overridden}
    kept = {key: value for key, value in config.items() if key in sources.overridden}
    return followed | kept


def _read(files: Sequence[str]) -> Config:
    """Return the validated config that the files give by themselves."""
    merged: Config = {}
    for file in files:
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

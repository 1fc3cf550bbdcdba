"""Where a build took its config from, so that the check can put it together again as it is today.

Snakemake lays the files of `--configfile` over config/config.yaml, and `--config` over all of them.
"""

from typing import Any, NamedTuple

from ripadm.benchmark.experiments import store
from ripadm.inputs.files import ROOT

MAIN_FILE = "config/config.yaml"
DEFAULT_CONFIG = ROOT / MAIN_FILE  # takes the main file's place in a folder that has none
PATH = "results/.config_files.json"


class Sources(NamedTuple):
    """What a build's command said about its config. Paths start at the working directory."""

    given_files: list[str]  # by --configfile
    given_keys: dict[str, Any]  # by --config
    replaces_main_file: bool  # --replace-workflow-config
    used_main_file: bool

    @property
    def files(self) -> list[str]:
        return [MAIN_FILE, *self.given_files] if self.used_main_file else self.given_files


def save(sources: Sources | None) -> None:
    """Store the sources. None stands for a workflow that imports this one and gives its config."""
    if not _is_stored(sources):  # so that a build with nothing to do writes nothing
        store.save_json(PATH, {"command": sources})


def load() -> Sources | None:
    stored = store.load_json(PATH)
    if "command" not in stored:  # an earlier release's, beside results of this one
        raise store.DamagedError(PATH)
    return None if stored["command"] is None else Sources(*stored["command"])


def _is_stored(sources: Sources | None) -> bool:
    try:
        return load() == sources
    except store.DamagedError:
        return False

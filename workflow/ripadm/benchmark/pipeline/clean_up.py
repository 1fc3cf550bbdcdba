"""What a build renames or deletes among the files of earlier builds, once it holds the lock."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from ripadm.benchmark import console
from ripadm.benchmark.experiments import stamps
from ripadm.benchmark.pipeline.currency import DAMAGED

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
_FOLDER_OF_EARLIER_RELEASES = "results/.seals"


def set_aside(damaged: Sequence[str]) -> None:
    """Keep each damaged file under another name, since it may hold somebody's edits."""
    for path in damaged:
        Path(path).replace(f"{path}.damaged")
    if damaged:
        console.complain(f"warning: {DAMAGED.words(damaged)}: kept as *.damaged, and rebuilt.")


def remove_what_the_config_dropped(stored_config: str, outputs: Sequence[list[str]]) -> None:
    """Delete the tables and figures that no job makes any more, unless they are edited.

    `outputs` has those of each of today's jobs. A table or a figure is known by its stamp, which
    has the config as an input or a parameter. Records and measurements with CVX stay for later use.
    """
    still_made = {path for paths in outputs for path in paths}
    stamps_in_use = {stamps.path_of(paths[0]) for paths in outputs}
    for stamp_file, stamp in stamps.read_all():
        if stored_config not in stamp.inputs and "config" not in stamp.parameters:
            continue
        for path, digest in stamp.outputs.items():
            is_dropped = path not in still_made and Path(path).is_file()
            if is_dropped and stamps.digest_of_file(path) == digest:
                Path(path).unlink()
        if stamp_file not in stamps_in_use:
            stamp_file.unlink()


def remove_what_earlier_releases_left() -> None:
    for path in _LEFT_BY_EARLIER_RELEASES:
        Path(path).unlink(missing_ok=True)
    shutil.rmtree(_FOLDER_OF_EARLIER_RELEASES, ignore_errors=True)

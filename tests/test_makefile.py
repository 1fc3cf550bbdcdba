"""The targets of the Makefile that need no installation: `help` and `clean`."""

import re
import shutil

import pytest

from support import ROOT, run, tool

TRACKED = ["results/README.md", "figures/README.md", "data/optima.csv"]
THE_USERS_OWN = ["data/raw/australian.dat", ".venv/.installed", "mine.yaml"]
BUILT = [
    "results/runs.csv",
    "results/.checked",
    "results/records/lasso/10x30/adm.json",
    "results/copy of data",
    "figures/profiles.png",
    "logs/plan.log",
    "data/prepared/bupa.npz",
    "data/instances/lasso/10x30.npz",
    ".snakemake/log/first.log",
]


@pytest.fixture
def folder(tmp_path):
    """What an unpacked archive of the project looks like after a build."""
    for name in (*TRACKED, *THE_USERS_OWN, *BUILT):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    shutil.copy(ROOT / "Makefile", tmp_path)
    shutil.copy(ROOT / ".gitignore", tmp_path)
    return tmp_path


def make(target, folder):
    return run(["make", "--no-print-directory", target], folder)


def still_there(names, folder):
    return [name for name in names if (folder / name).exists()]


def test_help_explains_every_target_and_installs_nothing(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    rules = re.findall(r"^([a-z][a-z -]*):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    targets = " ".join(rules).split()
    explained = re.findall(r"^(\S+) +\w.*", make("help", tmp_path), re.MULTILINE)
    assert explained == targets
    assert {"all", "cvx", "tables", "clean"} <= set(explained)
    assert not (tmp_path / ".venv").exists()


def test_clean_in_an_archive_removes_only_what_builds_wrote(folder):
    make("clean", folder)
    make("clean", folder)  # with nothing left to remove
    kept = [*TRACKED, *THE_USERS_OWN]
    assert still_there([*kept, *BUILT], folder) == kept


def test_clean_in_a_clone_also_keeps_results_that_are_tracked(folder):
    git = tool("git")
    run([git, "init"], folder)
    run([git, "add", "--force", "Makefile", *TRACKED, "results/runs.csv"], folder)
    make("clean", folder)
    kept = [*TRACKED, *THE_USERS_OWN]
    assert still_there([*kept, *BUILT], folder) == [*kept, "results/runs.csv"]

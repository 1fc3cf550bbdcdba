"""Which of the files that a user's code opens count as its sources."""

import importlib
import os
import py_compile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ripadm.benchmark.experiments import stamps
from ripadm.benchmark.pipeline import opened_files


def opened_by(action, known=()):
    with opened_files.noted(known) as opened:
        action()
    return opened


@pytest.mark.parametrize("read", [np.loadtxt, pd.read_csv, lambda name: Path(name).read_bytes()])
def test_a_file_is_noted_by_its_path_from_the_working_directory(read):
    Path("data.txt").write_text("1\n2\n")
    expected = {"data.txt": stamps.digest_of_file("data.txt")}
    assert opened_by(lambda: read("data.txt")) == expected
    assert opened_by(lambda: read(str(Path("data.txt").absolute()))) == expected


def test_a_module_in_another_folder_is_noted_by_its_source(monkeypatch):
    Path("lib").mkdir()
    Path("lib/solver_of_the_lab.py").write_text("import colorsys\n")
    py_compile.compile("lib/solver_of_the_lab.py")
    monkeypatch.syspath_prepend("lib")
    opened = opened_by(lambda: importlib.import_module("solver_of_the_lab"))
    assert list(opened) == ["lib/solver_of_the_lab.py"]


def test_known_written_hidden_and_absent_files_are_no_sources():
    for name in ("input.txt", "log.txt", ".cache"):
        Path(name).write_text("1")

    def action():
        for name in ("input.txt", "log.txt", ".cache", np.__file__):
            Path(name).read_text()
        Path("log.txt").write_text("2")
        with pytest.raises(FileNotFoundError):
            Path("absent.txt").read_text()

    assert opened_by(action, known=["input.txt"]) == {}


@pytest.mark.filterwarnings("ignore:.*fork")
def test_what_a_child_process_reads_is_noted_as_it_was_then():
    Path("data.txt").write_text("old")
    old = stamps.digest_of_file("data.txt")
    Path("new.txt").write_text("new")

    def action():
        if (child := os.fork()) == 0:
            Path("data.txt").read_text()
            os._exit(0)
        os.waitpid(child, 0)
        Path("new.txt").replace("data.txt")

    assert opened_by(action) == {"data.txt": old}

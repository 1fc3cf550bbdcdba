import json
import os
import shlex
from pathlib import Path

import pytest

import warm
from ripadm.benchmark.cvx.installation import Installation


@pytest.fixture(autouse=True)
def samples_taken(monkeypatch):
    """Three samples of a run are quicker than ten. This holds for what a test does in process."""
    monkeypatch.setattr("ripadm.benchmark.cvx.samples.SAMPLES", 3)
    return 3


@pytest.fixture
def python():
    return warm.python()


@pytest.fixture
def installation(python, tmp_path, monkeypatch):
    """A folder that passes for CVX's, with stand_in.py on PATH as both Octave and MATLAB."""
    folder = tmp_path / """Ann's "cvx" $HOME; 2.2"""
    folder.mkdir()
    (folder / "cvx_setup.m").touch()

    programs = tmp_path / "bin"
    programs.mkdir()
    command = shlex.join([python, "-P", str(Path(__file__).with_name("stand_in.py"))])
    for name in ("octave", "matlab"):
        (programs / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (programs / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{programs}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("STAND_IN_LOG", str(tmp_path / "log.json"))
    return Installation(folder, "octave")


@pytest.fixture
def logged(tmp_path):
    """Reads what the stand-in was given."""
    return lambda: json.loads((tmp_path / "log.json").read_text())

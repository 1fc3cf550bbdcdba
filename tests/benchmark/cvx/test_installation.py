"""Finding CVX from the config's entry."""

import os
import subprocess
import sys

import pytest

from ripadm.benchmark.cvx.installation import Installation, find_installation
from ripadm.inputs.errors import InputError
from support import ROOT


def refusal(entry):
    with pytest.raises(InputError) as raised:
        find_installation(entry)
    message = str(raised.value)
    assert "\n" not in message
    return message


@pytest.mark.parametrize("prefix", ["", "~/"])
def test_the_folder_becomes_absolute_and_octave_is_the_default(installation, monkeypatch, prefix):
    monkeypatch.setenv("HOME", str(installation.folder.parent))
    found = find_installation({"folder": prefix + installation.folder.name})
    assert found == Installation(installation.folder, "octave")


def test_matlab_can_be_chosen(installation):
    entry = {"folder": str(installation.folder), "program": "matlab"}
    assert find_installation(entry).program == "matlab"


@pytest.mark.parametrize("entry", [None, {}, {"program": "octave"}, {"folder": None}, "~/cvx"])
def test_a_missing_entry_is_answered_with_an_example_and_the_manual(entry):
    message = refusal(entry)
    assert "cvx: {folder: ~/cvx, program: octave}" in message
    assert "cvxr.com/cvx/doc/install.html" in message


@pytest.mark.parametrize("folder", [".", "absent", "~no-such-user/cvx"])
def test_a_folder_without_cvx_is_refused(folder):
    message = refusal({"folder": folder})
    assert "found no CVX" in message
    assert "cvxr.com/cvx/doc/install.html" in message


def test_a_program_that_is_not_on_path_is_named(installation, monkeypatch):
    monkeypatch.setenv("PATH", str(installation.folder))
    message = refusal({"folder": str(installation.folder), "program": "matlab"})
    assert "matlab, which is not on PATH" in message
    assert "cvxr.com/cvx/doc/install.html" in message


def test_another_program_is_refused(installation):
    assert "octave or matlab" in refusal({"folder": str(installation.folder), "program": "sh"})


def test_the_check_does_not_load_numpy():
    code = "import sys, ripadm.benchmark.cvx.installation; sys.exit('numpy' in sys.modules)"
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "workflow")}
    assert subprocess.run([sys.executable, "-c", code], env=environment).returncode == 0

"""YAML as people type it, and files that are written whole or not at all."""

import errno
from pathlib import Path
from unittest.mock import Mock

import pytest

from ripadm import InputError
from ripadm.inputs import files


def read_yaml(text):
    path = Path("economy.yaml")
    path.write_text(text, encoding="utf-8")
    return files.read_yaml(path, limit=1000)


def test_yaml_may_be_indented_with_tabs_and_its_scalars_stay_text():
    assert read_yaml("agent:\n\tname: no\n\tshare: 010\n") == {
        "agent": {"name": "no", "share": "010"}
    }


def test_repeated_yaml_key_is_named_with_its_line():
    with pytest.raises(InputError, match="line 3: 'a' appears twice"):
        read_yaml("a: 1\nb: 2\na: 3\n")


def test_broken_yaml_is_named_with_its_line():
    with pytest.raises(InputError, match="line 2 is not valid YAML"):
        read_yaml("a: 1\nb: c: d\n")


def test_failed_write_keeps_the_old_content_and_leaves_nothing_else(monkeypatch):
    path = Path("folder/result.txt")
    files.write(path, "old")
    monkeypatch.setattr("os.fsync", Mock(side_effect=OSError(errno.ENOSPC, "No space left")))
    with pytest.raises(InputError, match=r"cannot write .*result\.txt: No space left"):
        files.write(path, "new")
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]

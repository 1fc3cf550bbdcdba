"""A config is read as it is typed, or refused with its file and line."""

import re
from pathlib import Path

import pytest

from ripadm import InputError
from ripadm.benchmark.experiments import config_text
from support import ROOT


def check(text):
    Path("c.yaml").write_text(text)
    config_text.require_plain(Path("c.yaml"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("experiments:\n  - seeds: [1]\n    seeds: [2]", "line 3: 'seeds' appears twice"),
        ("experiments:\n  - instances: [010]", "line 2: YAML reads 010 as 8"),
        ("experiments:\n  - instances: [2020_01]", "line 2: YAML reads 2020_01 as 202001"),
        ("experiments:\n  - instances: [0x10]", "line 2: YAML reads 0x10 as 16"),
        ("experiments:\n  - seeds: [010]", "line 2: YAML reads 010 as 8"),
        ("datasets:\n  1.10: {file: a.csv}", "line 2: YAML reads 1.10 as 1.1"),
        ("settings:\n\tpenalty: 1", "line 2 has a tab"),
        ("settings:\n\xa0\xa0penalty: 1", "line 2 has a non-breaking space"),
        ("repeats:\xa01", "line 1 has a non-breaking space"),
    ],
)
def test_refused(text, message):
    with pytest.raises(InputError, match=re.escape(f"c.yaml, {message}")):
        check(text)


@pytest.mark.parametrize("text", ["", "# a comment", "- name: sweep", "[1]", "sweep"])
def test_a_file_without_keys_is_named(text):
    with pytest.raises(InputError, match=r"c\.yaml has no keys at its top level"):
        check(text)


@pytest.mark.parametrize(
    "text",
    [
        "settings: {max_iterations: 100_000, tol: 1.0e-5, time_limit: 0.50}",
        "experiments:\n  - {instances: ['010', 10, 10x30], seeds: [0, 07]}",
        "experiments:\n  - title: 10\xa0% # and:\xa0so on",
        '{\n\t"repeats": 1\n}',
        "a: &a {x: 1}\nb: &b {y: 1}\nc:\n  <<: *a\n  <<: *b",
        (ROOT / "config/config.yaml").read_text(),
    ],
)
def test_accepted(text):
    assert check(text) is None


def test_ripadm_run_reads_the_files_before_snakemake_does(ripadm):
    Path("c.yaml").write_text("settings:\n\tpenalty: 1\n")
    assert "c.yaml, line 2 has a tab" in ripadm("run", "--configfile=c.yaml", code=2).err
    Path("c.yaml").write_text("repeats: 1\n")
    assert (
        "put it first: ripadm run mine"
        in ripadm("run", "--configfile", "c.yaml", "mine", code=2).err
    )

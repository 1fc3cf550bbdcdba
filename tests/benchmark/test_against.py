"""`ripadm check --against`."""

import shutil
from contextlib import chdir
from pathlib import Path

import pytest

from ripadm.distances import LogQuad
from support import ROOT, build, config, experiment

MINE = experiment(name="mine", instances=["4x6"])


@pytest.fixture
def other():
    Path("other").mkdir()
    with chdir("other"):
        build(config(MINE))
    return "other/results"


def test_equal_builds_pass_and_an_added_run_is_only_listed(ripadm, other):
    build(config({**MINE, "rho": [1, 0.5]}))
    printed = ripadm("check", "--against", other).out
    assert "in both builds: 2." in printed and "lasso 4x6 adm rho=0.5: added" in printed


def test_lost_run_fails(ripadm, other):
    build(config({**MINE, "methods": ["adm"]}))
    assert "FAIL lasso 4x6 ripadm: lost" in ripadm("check", "--against", other, code=1).out


def test_changed_method_fails_against_a_lone_runs_csv(ripadm, other, monkeypatch):
    Path("kept").mkdir()
    shutil.copy(f"{other}/runs.csv", "kept")
    monkeypatch.setattr(LogQuad.__init__, "__defaults__", (1.0, 9.0))
    build(config(MINE))
    printed = ripadm("check", "--against", "kept", code=1).out
    assert "FAIL lasso 4x6 ripadm: " in printed and "iterations, was" in printed
    assert "FAIL lasso 4x6 adm" not in printed


def test_time_and_machine_are_listed_and_never_fail(ripadm, other):
    build(config(MINE))
    row = "first,second,ratio,low,high\nlasso 4x6 ripadm,lasso 4x6 adm,100,99,101\n"
    Path(other, "contests.csv").write_text(row)
    table = Path(other, "runs.csv")
    table.write_text(table.read_text().replace("generated,False,", "file old,False,"))
    printed = ripadm("check", "--against", "other").out
    assert ", was 100" in printed and "data sources: generated, was file old" in printed


def test_results_of_format_version_1_can_be_the_other_side(ripadm):
    build(config(experiment(name="table_6_1", problem="ces", instances=[10], methods=["pdipm"])))
    assert "in both builds: 1." in ripadm("check", "--against", ROOT / "tests/stored/version_1").out


def test_what_is_no_build_is_bad_input(ripadm):
    build(config(MINE))
    assert "has no runs.csv" in ripadm("check", "--against", "absent", code=2).err
    Path("runs.csv").write_text("a,b\n1,2\n")
    assert "lacks the column 'problem'" in ripadm("check", "--against", ".", code=2).err

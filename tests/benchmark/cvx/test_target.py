"""The target `cvx`, from its jobs to its verdicts, with a stand-in for Octave and CVX."""

import shutil
from pathlib import Path

import pytest

import by_hand
from by_hand import build
from ripadm import commands
from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.results import result_files
from support import ROOT, config, experiment, read_csv, ripadm_run, thesis_config, write_config

STORED = "results/cvx/lasso/10x30.json"
OPTIMUM = 1.309517395  # of the LASSO 10x30


def entry(installation):
    return {"folder": str(installation.folder), "program": installation.program}


def build_with_cvx(installation, *experiments):
    """Do the target's jobs, and return the exit code of its check."""
    build(config(*experiments), page=True, races=False, drawn=False)
    by_hand.update("cvx", cvx=entry(installation))
    return commands.main(["check"])


def report_and_check():
    by_hand.vouch_for(STORED)
    by_hand.update()
    return commands.main(["check"])


@pytest.fixture(autouse=True)
def true_optimum(monkeypatch):
    monkeypatch.setenv("STAND_IN_OPTIMUM", str(OPTIMUM))


def set_seconds(**seconds):
    """Give each sample of each method these CPU seconds, and report again."""
    content = store.load_json(STORED)
    seconds = {"adm-formula": seconds["adm"], "adm-formula-prox": seconds["adm"]} | seconds
    for method, timing in content["methods"].items():
        timing["cpu_seconds"] = seconds[method]
        for sample in timing["samples"]:
            sample["cpu_seconds"] = seconds[method]
    store.save_json(STORED, content)
    report_and_check()


def test_default_config_samples_four_methods_on_the_fourteen_instances():
    sampled = Plan(validate(thesis_config())).sampled_by_cvx()
    assert len(sampled) == 14
    for runs in sampled.values():
        assert {one.method for one in runs} == {"ripadm", "adm", "pmm", "ripadm-kl"}
        assert [one.settings.rho for one in runs] == [1] * 4


def test_steps_of_format_version_1_still_open(installation):
    build_with_cvx(installation)
    set_seconds(ripadm=9.0, adm=9.0)
    shutil.copytree(ROOT / "tests/stored/cvx_version_1", "results", dirs_exist_ok=True)
    assert report_and_check() == 0
    # The sample is the stand-in's, in which an iteration of either method takes a second.
    totals = [row["estimated_seconds"] for row in read_csv("results/cvx/steps.csv")]
    assert totals == ["231", "178"]


def test_a_run_takes_the_time_of_an_iteration_times_its_count(installation):
    assert build_with_cvx(installation) == 0

    # Table 4.1 prints 231 iterations for RIPADM and 178 for ADM.
    set_seconds(ripadm=1.0, adm=2.0)
    totals = [row["estimated_seconds"] for row in read_csv("results/cvx/steps.csv")]
    assert totals[:2] == ["231", "356"]
    forms = [row["form"] for row in read_csv("results/cvx/steps.csv")]
    assert forms == ["dual", "primal", "primal", "dual"]
    page = Path("results/report.html").read_text()
    assert "CPU seconds of one iteration with CVX (from this build)" in page
    assert "<code>make cvx</code>" not in page
    # An estimate decides no claim.
    assert read_csv("results/claims.csv")[0]["cvx_verdict"] == "not built"


def test_samples_of_other_data_are_kept_without_cvx_but_not_used(installation):
    build_with_cvx(installation)
    store.save_json(STORED, store.load_json(STORED) | {"fingerprint": "of other data"})
    with pytest.warns(UserWarning, match="no CVX to measure"):
        by_hand.redo(STORED, cvx={"folder": "absent"})
    assert Path(STORED).exists()
    assert result_files.load().cvx is None


def test_a_sample_that_cvx_cannot_solve_is_reported_and_is_no_fault(installation, monkeypatch):
    monkeypatch.setenv("STAND_IN", "unsolved samples")
    both = experiment(methods=["ripadm", "ripadm-kl"])
    elsewhere = experiment(name="table_4_8", instances=["50x100"], methods=["ripadm", "ripadm-kl"])
    assert build_with_cvx(installation, both, elsewhere) == 0
    assert "it could not solve 1 more" in Path("results/check.txt").read_text()


@pytest.mark.parametrize(
    ("variable", "value", "fault"),
    [
        ("STAND_IN", "wrong formula", "lasso 10x30 ripadm: CVX's step at iteration 39 differs"),
        ("STAND_IN_OPTIMUM", "1.30953", "lasso 10x30: CVX's optimum is +1.3e-05 from ours"),
    ],
)
def test_disagreement_with_cvx_fails_the_check(installation, monkeypatch, variable, value, fault):
    monkeypatch.setenv(variable, value)
    assert build_with_cvx(installation) == 1
    assert fault in Path("results/check.txt").read_text()
    assert "Do not cite" in Path("results/report.html").read_text()


def test_damaged_result_fails_the_check(installation, ripadm):
    build_with_cvx(installation)
    Path(STORED).write_text("{")
    assert f"{STORED} is cut off or edited" in ripadm("check", code=1).out


@pytest.mark.parametrize(
    ("target", "error"), [("cvx", "timing with CVX needs CVX"), ("cvx_runs", "the config lists no")]
)
def test_without_cvx_one_line_says_what_is_needed(target, error):
    write_config(".", config())
    printed = ripadm_run(".", target, code=2)
    assert printed.splitlines()[-1].startswith(f"error: {error}")
    assert not Path("results").exists()

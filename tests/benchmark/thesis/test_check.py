"""The regression check passes for the thesis's recipe, and fails for each departure from it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from ripadm.benchmark.experiments import records
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.timing.races import Races
from ripadm.distances import LogQuad
from support import ROOT, build, config, experiment, made_up, read_csv

RECORD = Path("results/records/lasso/10x30/adm.json")


def test_passes_for_the_thesis_recipe(ripadm):
    build(config())
    printed = ripadm("check").out
    assert (
        "2 of 2 printed objectives agree" in printed
        and "114 of the thesis's 116 runs are not in" in printed
    )


def test_fails_for_the_draw_order_that_the_thesis_states(ripadm, monkeypatch):
    def as_stated(r, n, seed):
        draw = np.random.RandomState(seed).random_sample
        return {"D": draw((n, r)).T, "B": draw((n, n)).T, "d": draw(r), "b": draw(n)}

    monkeypatch.setattr("ripadm.problems.lasso.random_lasso", as_stated)
    build(config())
    printed = ripadm("check", code=1).out
    assert (
        "FAIL lasso 10x30 adm: optimum 1.7147" in printed and "Table 4.1 needs 1.309513" in printed
    )


def test_fails_for_a_wrong_nu_in_the_code(ripadm, monkeypatch):
    monkeypatch.setattr(LogQuad.__init__, "__defaults__", (1.0, 3.0))
    build(config())
    printed = ripadm("check", code=1).out
    assert "FAIL lasso 10x30 ripadm:" in printed and "231 ± 2 are expected" in printed
    assert "FAIL lasso 10x30 adm" not in printed


def test_changed_setting_fails_in_a_thesis_table_but_not_beside_it(ripadm):
    build(config(experiment(distance="log-quad:1,3")))
    ripadm("check", code=1)
    assert "unlike the thesis" in Path("results/tables/table_4_1.md").read_text()
    build(config(experiment(penalty=[5, 1]), experiment(name="mine", penalty=2)))
    assert "2 of 2 printed objectives agree" in ripadm("check").out


def test_fails_for_a_run_that_did_not_converge_and_shows_it_in_its_cell(ripadm):
    build(config(experiment(max_iterations=200)))
    assert "ended with status iteration_limit" in ripadm("check", code=1).out
    row = read_csv("results/tables/table_4_1.csv")[2]
    assert (row["RIPADM (ours)"], row["ADM (ours)"]) == ("200 (iteration limit)", "178")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (RECORD.unlink, "is missing"),
        (lambda: RECORD.write_text(RECORD.read_text()[:500]), "is cut off or edited"),
        (
            lambda: RECORD.write_text(RECORD.read_text().replace("178", "177", 1)),
            "is cut off or edited",
        ),
        (lambda: shutil.copy(RECORD.with_name("ripadm.json"), RECORD), "is cut off or edited"),
        (
            lambda: RECORD.write_text(json.dumps({"format_version": 2})),
            "has format version 2. Upgrade",
        ),
    ],
)
def test_fails_for_a_missing_or_damaged_record(ripadm, spoil, message):
    build(config())
    spoil()
    assert f"FAIL lasso 10x30 adm: {RECORD} {message}" in ripadm("check", code=1).out
    assert message in Path("results/check.txt").read_text()


def test_fails_for_an_edited_runs_csv(ripadm):
    build(config())
    table = Path("results/runs.csv")
    table.write_text(table.read_text().replace(",178,", ",170,"))
    assert "runs.csv is missing or disagrees" in ripadm("check", code=1).out


def test_fails_without_results(ripadm):
    assert "Build the results first" in ripadm("check", code=1).out


def test_repeats_stop_once_a_run_has_used_its_budget(monkeypatch):
    plan = build(config(repeats=5))
    assert len(records.load(plan.runs[0]).timings) == 5
    monkeypatch.setattr("ripadm.benchmark.timing.measure.REPEAT_BUDGET", 1e-6)
    build(config(repeats=5))
    assert len(records.load(plan.runs[0]).timings) == 1


def test_results_of_format_version_1_still_open(ripadm):
    shutil.copytree(ROOT / "tests/stored/version_1", "results")
    assert "1 of 1 runs converged" in ripadm("check").out
    record = records.load(Run(Instance("ces", "10"), "pdipm"))
    assert (record.iterations, len(record.trace["objective"])) == (16, 16)


def test_races_of_format_version_1_still_open():
    shutil.copytree(ROOT / "tests/stored/races_version_1", "results")
    first, second = (made_up(Run(Instance("lasso", "30x50"), name)) for name in ("ripadm", "adm"))
    ratio = Races.load("main", [first]).ratio(first, second)
    assert (round(ratio.value, 4), ratio.rounds) == (1.1984, 4)


def test_passes_with_cvxpy_steps_whose_count_drifts(ripadm):
    build(
        config(
            experiment(
                name="table_4_2",
                problem="lasso-cost",
                instances=["30x50"],
                methods=["pmm"],
                inner="cvxpy",
            )
        )
    )
    assert "1 of 1 printed objectives agree" in ripadm("check").out


def test_the_other_reading_of_rho_is_run_shown_and_checked(ripadm):
    table = experiment(name="table_4_5", instances=["70x200"], methods=["adm"], rho=[1.62, 1])
    build(config({**table, "reading": {"penalty": 1.62, "rho": 1}}))
    assert "1 of 1 cells printed as ρ=1.62" in ripadm("check").out
    assert list(read_csv("results/tables/table_4_5.csv")[2].values())[2:5] == ["83", "125", "125"]
    assert len(read_csv("results/runs.csv")) == 2
    build(config({**table, "reading": {"penalty": 2, "rho": 1}}))
    assert "its other reading" in ripadm("check", code=1).out


def test_original_shows_its_time_limit_and_passes(ripadm):
    table = experiment(name="table_4_8", methods=["ripadm-kl"])
    build(config(table, original={"kl_time_limit": 0.05}), page=True, original=True)
    assert "0 of 1 runs converged and 1 stopped at the time limit" in ripadm("check").out
    assert "(time limit)" in Path("results/original/tables/table_4_8.md").read_text()

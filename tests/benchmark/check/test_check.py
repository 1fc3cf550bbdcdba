"""The regression check passes for the thesis's recipe, and fails for each departure from it.

The first tests put made-up records at the edges of what is allowed. The others solve real runs.
"""

import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import by_hand
from by_hand import build
from ripadm.benchmark.check import faults, overview
from ripadm.benchmark.experiments import records, stamps, store
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.theory import results as theory
from ripadm.distances import LogQuad
from ripadm.inputs import files
from support import ROOT, as_runs_csv, config, experiment, made_up, read_csv

RECORD = Path("results/records/lasso/10x30/adm.json")
OPTIMA = {
    (row["problem"], row["instance"]): float(row["optimum"])
    for row in read_csv(ROOT / "data/optima.csv")
}
# What Table 4.1 prints for the instance 10x30.
PRINTED = {
    "ripadm": {"objective": 1.309512, "iterations": 231},
    "adm": {"objective": 1.309513, "iterations": 178},
}


def plan_of(**changes):
    return Plan(validate(config(experiment(**changes))))


def record_of(run, **changes):
    """A record with its instance's optimum and, where they are known, the printed values."""
    optimum = OPTIMA.get((run.instance.problem, run.instance.name), 1.0)
    usual = {"optimum": optimum, "objective": optimum, **PRINTED.get(run.method, {})}
    return made_up(run, **(usual | changes))


def faults_of(plan, **changes):
    """The faults of a plan whose one run has a record with these changes."""
    [run] = plan.runs
    lines = faults.failures(Results(plan, [record_of(run, **changes)]))
    return [line.removeprefix(f"{run}: ") for line in lines]


def store_as_printed(plan):
    """Store results that pass the check, as a release without stamps would, but solve nothing."""
    found = [record_of(run) for run in plan.runs]
    store.save_json(CONFIG_PATH, {"config": plan.config})
    for record in found:
        by_hand.save(record)
    Path(records.RUNS_CSV).write_text(as_runs_csv(found))


@pytest.mark.parametrize(
    "changes",
    [
        {"iterations": 177},
        {"iterations": 179},
        {"objective": 1.309513 + 2e-5},
        {"optimum": OPTIMA["lasso", "10x30"] + 9e-7},
    ],
)
def test_passes_just_inside_each_tolerance(changes):
    assert faults_of(plan_of(methods=["adm"]), **changes) == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"iterations": 176}, "176 iterations, but 178 ± 1 are expected"),
        ({"iterations": 180}, "180 iterations, but 178 ± 1 are expected"),
        ({"objective": 1.309535}, "objective 1.309535, but Table 4.1 needs 1.309513"),
        ({"objective": 1.309491}, "objective 1.309491, but Table 4.1 needs 1.309513"),
        ({"objective": math.nan}, "objective nan, but Table 4.1 needs 1.309513"),
        ({"optimum": 1.3095185}, "optimum 1.309518500, but the reference is 1.309517395"),
        ({"optimum": math.nan}, "optimum nan, but the reference is 1.309517395"),
    ],
)
def test_fails_just_outside_each_tolerance(changes, fault):
    assert faults_of(plan_of(methods=["adm"]), **changes) == [fault]


def test_cvxpy_steps_may_miss_the_count_by_five_percent():
    plan = plan_of(methods=["adm"], inner="cvxpy")
    assert faults_of(plan, iterations=187) == []
    assert faults_of(plan, iterations=188) == ["188 iterations, but 178 ± 9 are expected"]


@pytest.mark.parametrize(("inner", "passes"), [("tuned", False), ("cvxpy", True)])
def test_only_cvxpy_steps_may_stop_at_another_known_count(inner, passes):
    # Table 4.8 prints 646 iterations, where exact steps take 561.
    plan = plan_of(instances=["30x50"], methods=["ripadm-kl"], inner=inner)
    assert faults_of(plan, iterations=561) == []
    assert (faults_of(plan, iterations=646) == []) == passes

    # Table 4.6 prints 293, and data/inexact_stops.csv has 350.
    plan = plan_of(problem="twsvm", instances=["BUPA"], methods=["ripadm"], rho=1.6, inner=inner)
    assert (faults_of(plan, objective=1.350717, iterations=350) == []) == passes


def test_a_run_that_the_thesis_did_not_finish_must_reach_the_optimum():
    plan = plan_of(instances=["70x200"], methods=["ripadm-kl"])
    assert faults_of(plan, iterations=32347) == []
    assert faults_of(plan, iterations=32347, objective=6.3549) == [
        "objective 6.354900, but Table 4.8 needs 6.354814"
    ]


def test_chapter_6_must_reach_the_closed_form():
    plan = plan_of(name="table_6_1", problem="ces", instances=[10], methods=["pdipm"])
    optimum = record_of(plan.runs[0]).optimum
    assert faults_of(plan, iterations=16, objective=optimum - 0.9e-5) == []
    [fault] = faults_of(plan, iterations=16, objective=optimum - 1.1e-5)
    assert "but the closed form is" in fault


@pytest.mark.parametrize(
    ("changes", "matched"),
    [({}, 1), ({"iterations": 127}, 0), ({"objective": 6.3549}, 0), ({"status": "failed"}, 0)],
)
def test_the_other_reading_must_match_the_cell_in_every_way(changes, matched):
    reading = {"penalty": 1.62, "rho": 1}
    plan = plan_of(instances=["70x200"], methods=["adm"], rho=1.62, reading=reading)
    [(run, other_run)] = plan.readings.items()
    as_printed = record_of(other_run, objective=6.354824, iterations=125)  # Table 4.5
    ours = record_of(run, objective=6.354824, iterations=83)
    results = Results(plan, [ours, replace(as_printed, **changes)])
    assert len(faults.failures(results)) == 1 - matched
    assert f"{matched} of 1 cells printed as ρ=1.62" in " ".join(overview.of_the_runs(results))


def test_only_kullback_leibler_in_the_target_original_may_end_at_its_time_limit():
    kullback_leibler = plan_of(methods=["ripadm-kl"])
    assert faults_of(kullback_leibler.original(), status="time_limit") == []
    assert faults_of(kullback_leibler.original(), status="iteration_limit")
    assert faults_of(kullback_leibler, status="time_limit")
    assert faults_of(plan_of(methods=["adm"]).original(), status="time_limit")


def test_a_run_on_substitute_data_is_announced_and_not_compared():
    plan = plan_of(problem="twsvm", instances=["AUS"], methods=["adm"])
    record = made_up(plan.runs[0], substitute=True, optimum=OPTIMA["twsvm", "AUS (substitute)"])
    results = Results(plan, [record])
    assert faults.failures(results) == []
    assert "AUS is a SUBSTITUTE" in " ".join(overview.of_the_runs(results))


def test_summary_counts_close_iterations_and_cpu_models():
    plan = plan_of()
    first, second = plan.runs
    found = [record_of(first), record_of(second, iterations=179, objective=2, cpu_model="two")]
    assert overview.of_the_runs(Results(plan, found)) == [
        "2 of 2 runs converged.",
        "Chapter 4: 1 of 2 printed objectives agree within 2.1e-05; "
        "1 iteration counts are identical and 2 are within one.",
        "114 of the thesis's 116 runs are not in this config.",
        "Mean times come from 2 CPU models. Two runs from different ones are ranked only by timing "
        "them again, side by side.",
    ]


def test_the_target_original_is_checked_once_it_is_built(ripadm):
    plan = plan_of(methods=["adm"])
    store_as_printed(plan)
    with_cvxpy = record_of(plan.original().runs[0], iterations=500)
    by_hand.save(with_cvxpy)
    assert "With cvxpy in CVX's place" not in ripadm("check").out

    files.write("results/original/runs.csv", as_runs_csv([with_cvxpy]))
    assert "FAIL lasso 10x30 adm inner=cvxpy: 500 iterations" in ripadm("check", code=1).out


def delete_record():
    RECORD.unlink()


def cut_record_off():
    RECORD.write_text(RECORD.read_text()[:500])


def edit_record():
    RECORD.write_text(RECORD.read_text().replace("178", "177", 1))


def copy_another_record():
    shutil.copy(RECORD.with_name("ripadm.json"), RECORD)


def write_a_later_format():
    RECORD.write_text(json.dumps({"format_version": 2}))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (delete_record, "is missing"),
        (cut_record_off, "is cut off or edited"),
        (edit_record, "is cut off or edited"),
        (copy_another_record, "is cut off or edited"),
        (write_a_later_format, "has format version 2. Upgrade"),
    ],
)
def test_fails_for_a_missing_or_damaged_record(ripadm, spoil, message):
    store_as_printed(plan_of())
    spoil()
    assert f"FAIL lasso 10x30 adm: {RECORD} {message}" in ripadm("check", code=1).out
    assert message in Path("results/check.txt").read_text()


def test_fails_for_an_edited_or_missing_runs_csv(ripadm):
    store_as_printed(plan_of())
    ripadm("check")
    table = Path("results/runs.csv")
    table.write_text(table.read_text().replace(",178,", ",170,"))
    assert "runs.csv is missing or disagrees" in ripadm("check", code=1).out
    table.unlink()
    assert "runs.csv is missing or disagrees" in ripadm("check", code=1).out


def test_fails_without_results(ripadm):
    assert "Build the results first" in ripadm("check", code=1).out


def test_results_of_format_version_1_still_open(ripadm):
    shutil.copytree(ROOT / "tests/stored/version_1", "results")
    printed = ripadm("check").out
    assert "1 of 1 runs converged" in printed
    assert "left no stamps" in printed
    record = records.load(Run(Instance("ces", "10"), "pdipm"))
    assert record.iterations == 16
    assert len(record.trace["objective"]) == 16


def test_a_record_with_an_origin_still_opens():
    [run] = plan_of(methods=["adm"]).runs
    by_hand.save(record_of(run))
    store.save_json(run.path, store.load_json(run.path) | {"origin": {"repeats": 5}})
    assert records.load(run) == record_of(run)


def test_a_stamp_of_format_version_1_still_opens():
    stamp = stamps.read("data/instances/tiny/one.npz", ROOT / "tests/stored/stamps_version_1")
    assert (list(stamp.inputs), list(stamp.opened)) == (["problem.py"], ["targets.txt"])
    assert stamp.as_input("data/instances/tiny/one.npz") == "787af609eab8e3ea"


def test_passes_for_the_thesis_recipe(ripadm):
    build(config())
    printed = ripadm("check").out
    assert "2 of 2 printed objectives agree" in printed
    assert "114 of the thesis's 116 runs are not in" in printed


def test_fails_for_the_draw_order_that_the_thesis_states(ripadm, monkeypatch):
    def as_stated(r, n, seed):
        draw = np.random.RandomState(seed).random_sample
        return {"D": draw((n, r)).T, "B": draw((n, n)).T, "d": draw(r), "b": draw(n)}

    monkeypatch.setattr("ripadm.problems.lasso.random_lasso", as_stated)
    build(config())
    printed = ripadm("check", code=1).out
    assert "FAIL lasso 10x30 adm: optimum 1.7147" in printed
    assert "Table 4.1 needs 1.309513" in printed


def test_fails_for_a_wrong_nu_in_the_code(ripadm, monkeypatch):
    monkeypatch.setattr(LogQuad.__init__, "__defaults__", (1.0, 3.0))
    build(config())
    printed = ripadm("check", code=1).out
    assert "FAIL lasso 10x30 ripadm:" in printed
    assert "231 ± 2 are expected" in printed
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
    iterations = read_csv("results/tables/table_4_1.csv")[2]
    assert iterations["RIPADM (ours)"] == "200 (iteration limit)"
    assert iterations["ADM (ours)"] == "178"


def test_passes_with_cvxpy_steps_whose_count_drifts(ripadm):
    table = experiment(
        name="table_4_2", problem="lasso-cost", instances=["30x50"], methods=["pmm"], inner="cvxpy"
    )
    build(config(table))
    assert "1 of 1 printed objectives agree" in ripadm("check").out


def test_the_other_reading_of_rho_is_run_shown_and_checked(ripadm):
    table = experiment(name="table_4_5", instances=["70x200"], methods=["adm"], rho=[1.62, 1])
    build(config({**table, "reading": {"penalty": 1.62, "rho": 1}}))
    assert "1 of 1 cells printed as ρ=1.62" in ripadm("check").out
    iterations = read_csv("results/tables/table_4_5.csv")[2]
    assert list(iterations.values())[2:5] == ["83", "125", "125"]  # ours, printed, other reading
    assert len(read_csv("results/runs.csv")) == 2

    build(config({**table, "reading": {"penalty": 2, "rho": 1}}))
    assert "its other reading" in ripadm("check", code=1).out


def test_original_shows_its_time_limit_and_passes(ripadm):
    table = experiment(name="table_4_8", methods=["ripadm-kl"])
    build(config(table, original={"kl_time_limit": 0.05}), page=True, original=True, drawn=False)
    assert "0 of 1 runs converged and 1 stopped at the time limit" in ripadm("check").out
    assert "(time limit)" in Path("results/original/tables/table_4_8.md").read_text()


def test_damaged_record_of_the_target_original_fails_the_check(ripadm):
    small = experiment(instances=["3x4"], methods=["adm"])
    (with_cvxpy,) = build(config(small), page=True, original=True, drawn=False).original().runs
    ripadm("check")
    Path(with_cvxpy.path).write_text("{")
    assert "adm-innercvxpy.json is cut off or edited" in ripadm("check", code=1).out


def test_violation_of_the_theory_alone_fails_the_check(ripadm):
    store_as_printed(plan_of())
    assert "The theory is not tested" in ripadm("check").out

    row = theory.Row("Proposition 2.5", "lasso", "10x30", "ripadm", "kl", 1, 1, 300, 0, 0.9)
    theory.save(theory.Results([row], []), theory.JSON_PATH, theory.CSV_PATH)
    assert "held in all 300 checks" in ripadm("check").out

    theory.save(theory.Results([replace(row, violations=1)], []), theory.JSON_PATH, theory.CSV_PATH)
    assert "FAIL Proposition 2.5: violated at 1 of 300" in ripadm("check", code=1).out

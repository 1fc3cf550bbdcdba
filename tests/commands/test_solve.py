"""`ripadm solve`."""

import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from ripadm.problems.lasso import random_lasso
from support import read_csv, svm_optimum, write_classes

LASSO = "solve", "lasso", "--size", "10x30"


def test_json_repeats_a_cell_of_table_4_1(ripadm):
    row = json.loads(ripadm(*LASSO, "--stop", "thesis", "--method", "pmm", "--json").out)
    assert [
        row[key] for key in ("problem", "instance", "method", "rho", "status", "iterations")
    ] == ["lasso", "10x30", "pmm", 1, "converged", 299]
    assert (row["objective"], row["optimum"]) == pytest.approx((1.309514, 1.309517395), abs=2e-6)


def test_data_file_and_beta_give_the_lasso_with_a_cost(ripadm):
    np.savez("data.npz", **random_lasso(10, 30))
    row = json.loads(ripadm("solve", "lasso", "--data", "data.npz", "--beta", 1, "--json").out)
    assert row["problem"] == "lasso-cost" and row["objective"] == pytest.approx(
        3.715833261, abs=1e-5
    )


@pytest.mark.parametrize(("problem", "optimum"), [("ces", 2.908587), ("cobb-douglas", -0.063446)])
def test_agents_problem(ripadm, problem, optimum):
    row = json.loads(ripadm("solve", problem, "--goods", 10, "--json").out)
    assert row["rho"] is None and row["objective"] == pytest.approx(optimum, abs=1e-6)


def test_both_planes_give_predictions(ripadm):
    D1, D2 = write_classes("data.csv")
    row = json.loads(
        ripadm("solve", "twsvm", "--data", "data.csv", "--plane", "both", "--json").out
    )
    assert row["objective"] == pytest.approx(svm_optimum(D1, D2), abs=1e-5)
    assert row["plane2"]["objective"] == pytest.approx(svm_optimum(D1, D2, plane=2), abs=1e-5)
    assert row["predictions"] == ["yes"] * len(D1) + ["no"] * len(D2) and row["accuracy"] == 1


def test_separable_classes_are_told_apart_when_both_planes_lie_far_off(ripadm):
    write_classes("data.csv")
    printed = ripadm(
        "solve", "twsvm", "--data", "data.csv", "--plane", "both", "--scale", "unit", "--c", 3
    )
    assert "Training accuracy 100.0%" in printed.out


def test_trivial_plane_gets_a_warning(ripadm):
    Path("xor.csv").write_text("0,0,a\n1,1,a\n0,1,b\n1,0,b\n")
    assert "plane 1 has w = 0" in ripadm("solve", "twsvm", "--data", "xor.csv").err


def test_every_output_format_holds_the_solution(ripadm):
    readers = {
        "json": lambda path: json.loads(Path(path).read_text())["z"],
        "csv": lambda path: [float(row["value"]) for row in read_csv(path) if row["name"] == "z"],
        "npz": lambda path: np.load(path)["z"],
        "mat": lambda path: loadmat(path)["z"].ravel(),
    }
    data = random_lasso(10, 30)
    for suffix, read in readers.items():
        ripadm(*LASSO, "--output", f"out.{suffix}")
        z = np.array(read(f"out.{suffix}"))
        assert np.sum((data["D"] @ z - data["d"]) ** 2) / 2 + abs(z).sum() == pytest.approx(
            1.309517, abs=1e-5
        )


def test_label_that_looks_like_a_formula_stays_text(ripadm):
    write_classes("data.csv")
    Path("data.csv").write_text(Path("data.csv").read_text().replace("yes", "=1+1"))
    ripadm("solve", "twsvm", "--data", "data.csv", "--plane", "both", "--output", "out.csv")
    assert {row["value"] for row in read_csv("out.csv") if row["name"] == "predictions"} == {
        "'=1+1",
        "no",
    }


@pytest.mark.parametrize("stop", ["kkt", "thesis"])
def test_infeasible_file_exits_1(ripadm, stop):
    np.savez("data.npz", D=[[1.0]], d=[1.0], B=[[1.0], [-1.0]], b=[-1.0, -1.0])
    printed = ripadm("solve", "lasso", "--data", "data.npz", "--stop", stop, "--json", code=1)
    assert json.loads(printed.out)["status"] == "infeasible"


def test_limit_exits_1_and_large_rho_warns_once(ripadm):
    printed = ripadm(*LASSO, "--max-iterations", 3, "--rho", 1.7, code=1)
    assert "iteration_limit (try --max-iterations 30, or --method auto)" in printed.out
    assert printed.err.count("warning: rho=1.7 is outside") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("lasso --size 10", "as in 50x100"),
        ("lasso --size 100000x100000", "above the limit"),
        ("lasso --size 3x3 --seed -1", "the seed must lie between"),
        ("lasso --size 3x3 --penalty 0", "must be positive"),
        ("lasso --size 3x3 --gamma nan", "gamma must be a finite number"),
        ("lasso --size 3x3 --method nope", "unknown method 'nope'"),
        ("lasso --size 3x3 --method nope.py", "nope.py does not exist"),
        ("lasso --size 3x3 --distance nope.py", "nope.py does not exist"),
        ("lasso --size 3x3 --output out.txt", "unknown ending"),
        ("lasso --data absent.npz", "absent.npz does not exist"),
        ("twsvm --data data.csv --label colour", "unknown column 'colour'"),
        ("twsvm --data data.csv --positive maybe", "unknown positive class 'maybe'"),
        ("twsvm --data data.csv --output ./data.csv", "would overwrite the data"),
        ("ces --goods 0", "positive whole number"),
        ("ces --goods 99999999999", "above the limit"),
        ("ces --goods 3 --method adm", "does not apply"),
    ],
)
def test_bad_input_exits_2_with_one_line(ripadm, arguments, message):
    write_classes("data.csv")
    printed = ripadm("solve", *arguments.split(), code=2)
    assert message in printed.err and printed.err.count("\n") == 1 and not printed.out


def test_fault_in_an_own_method_names_its_line(ripadm):
    Path("mine.py").write_text("def iterate(problem, options):\n    yield 1 / 0\n")
    assert "mine.py, line 2: ZeroDivisionError" in ripadm(*LASSO, "--method", "mine.py", code=1).out


def test_progress_shows_on_a_terminal_only(ripadm):
    assert not ripadm(*LASSO).err
    screen, terminal = pty.openpty()
    subprocess.run(
        [sys.executable, "-m", "ripadm", *LASSO],
        stderr=terminal,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    assert b"iteration 1  objective" in os.read(screen, 4096)
    os.close(screen), os.close(terminal)


def test_a_lasso_file_needs_no_constraints_and_what_is_not_read_is_named(ripadm):
    np.savez("fit.npz", D=np.eye(2), d=[3.0, 0.5], Aeq=[[1, 1]], beq=[0])
    printed = ripadm("solve", "lasso", "--data", "fit.npz", "--json")
    assert json.loads(printed.out)["objective"] == pytest.approx(0.5 + 2 + 0.125)  # at z = (2, 0)
    assert "fit.npz also holds Aeq, beq, which the problem is solved without" in printed.err


def test_the_parts_of_a_sparse_matrix_count_as_read(ripadm):
    parts = {"data": [1.0, 1.0], "indices": [0, 1], "indptr": [0, 1, 2], "shape": [2, 2]}
    arrays = {f"{name}_{part}": value for name in ("D", "Aeq") for part, value in parts.items()}
    np.savez("fit.npz", **arrays, d=[3.0, 0.5])
    assert "also holds Aeq, which" in ripadm("solve", "lasso", "--data", "fit.npz").err


def test_a_lasso_file_with_half_a_constraint_is_refused(ripadm):
    np.savez("fit.npz", D=np.eye(2), d=[3.0, 0.5], b=[1, 1])
    assert "B" in ripadm("solve", "lasso", "--data", "fit.npz", code=2).err

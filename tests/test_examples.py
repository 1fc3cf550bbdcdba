"""The files in examples/, from `snakemake` to a table, and each against something independent."""

import json
import os
import re
import runpy
import shutil
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest

import by_hand
from ripadm.benchmark.experiments.plan import stored_plan
from ripadm.benchmark.report.figures import outputs
from support import ROOT, minimum, read_csv, snakemake

EXAMPLES = ROOT / "examples"
OPTIONS = ("--configfile", "examples/config.yaml", "--config", "repeats=1")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(EXAMPLES, folder / "examples")
    snakemake(
        folder, "results/runs.csv", "results/tables/robust.md", *OPTIONS
    )  # test_docs.py builds the rest
    return folder


def least_absolute_deviations(instance, seed):
    D, d = runpy.run_path(EXAMPLES / "least_absolute_deviations.py")["data"](instance, seed)
    z = cp.Variable(D.shape[1])
    return minimum(cp.norm1(D @ z - d), [z >= 0])


def test_every_run_reaches_the_optimum_that_cvxpy_finds(built):
    rows = read_csv(built / "results/runs.csv")
    assert [row["method"] for row in rows] == ["ripadm", "adm", "swapped"] * 2
    assert rows[0]["distance"] == "burg"
    for row in rows:
        optimum = least_absolute_deviations("20x5", int(row["seed"]))
        assert row["status"] == "converged"
        assert float(row["optimum"]) == pytest.approx(optimum, abs=1e-7)
        assert float(row["objective"]) == pytest.approx(optimum, abs=1.1e-5)


def test_own_problem_gets_a_table_a_figure_and_a_comparison(built, ripadm, monkeypatch):
    monkeypatch.chdir(built)
    assert "Least absolute deviations" in Path("results/tables/robust.md").read_text()
    assert "convergence_robust_fit" in outputs.figures(stored_plan())
    by_hand.draw("convergence_robust_fit")
    assert Path("figures/convergence_robust_fit.png").exists()
    assert "Runs in both builds: 6." in ripadm("check", "--against", "results").out


@pytest.mark.parametrize(
    ("file", "methods"),
    [
        ("least_absolute_deviations.py", {"ripadm", "adm", "swapped"}),
        ("swapped.py", {"swapped"}),
        ("burg.py", {"ripadm", "swapped"}),
    ],
)
def test_an_edit_reruns_the_jobs_of_that_file_whatever_its_date(built, tmp_path, file, methods):
    folder = shutil.copytree(built, tmp_path / "copy")
    path = folder / "examples" / file
    date = path.stat().st_mtime
    path.write_text(path.read_text() + "# edited\n")
    os.utime(path, (date, date))
    printed = snakemake(folder, "--dry-run", *OPTIONS)
    assert set(re.findall(r"output: results/records/robust_fit/20x5/([a-z]+)", printed)) == methods


def test_burg_step_minimises_its_formula():
    rng = np.random.default_rng(0)
    a = rng.uniform(0.1, 2, 8)
    c = 3 * rng.normal(size=8)
    v = rng.uniform(0.1, 2, 8)
    x = cp.Variable(8)
    burg = cp.sum(x - v - cp.multiply(v, cp.log(x / v)))
    minimum(a @ cp.square(x) / 2 + c @ x + 0.7 * burg)
    distance = runpy.run_path(EXAMPLES / "burg.py")["distance"]
    np.testing.assert_allclose(distance.step(a, c, 0.7, v), x.value, atol=1e-4)


def test_own_distance_on_the_command_line_changes_the_run_but_not_the_answer(ripadm):
    lasso = ("solve", "lasso", "--size", "10x30", "--method", "ripadm", "--json")
    usual = json.loads(ripadm(*lasso).out)
    own = json.loads(ripadm(*lasso, "--distance", EXAMPLES / "burg.py").out)
    assert own["objective"] == pytest.approx(1.309517395, abs=1e-5)
    assert own["iterations"] != usual["iterations"]

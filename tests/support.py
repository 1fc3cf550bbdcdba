"""Small problems, configs and runners that the tests share."""

import csv
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
import yaml

import warm
from ripadm import ConstrainedLasso, SeparableProblem, TwinSvm
from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance, Run, Settings
from ripadm.benchmark.results.cvx_runs import WholeRun
from ripadm.benchmark.results.cvx_samples import StepTime

ROOT = Path(__file__).parents[1]
MARKUP_NAME = "<b>&_%$"
FORMULA_NAME = "=1+1"
LATEX_NAME = r"[a|b]\x^{$é$}#~ 数"
S = np.array([3, -2, 0.5, 1.2])  # the point at which `prox_of` takes the prox
TRACKED = [
    *("Snakefile", "Makefile", "pyproject.toml", "README.md", "LICENSE", "CITATION.cff"),
    *("config", "docs", "envs", "examples", "performance", "profiles", "tests", "workflow"),
]


# ---- Small problems, and their optima by cvxpy


def small_lasso(seed, r=8, n=6, m=12, **options):
    """Draw a LASSO with mixed signs, unlike the thesis's data, that is feasible by construction."""
    draw = np.random.default_rng(seed).normal
    B = draw(size=(n, m))
    b = B @ draw(size=m) * 0.3 + abs(draw(size=n)) * 0.3
    D = draw(size=(r, m))
    d = 3 * draw(size=r)
    return ConstrainedLasso(D, d, B, b, **options)


def two_classes(seed, rows=14, features=3):
    draw = np.random.default_rng(seed).normal
    D1 = draw(1, 0.6, (rows, features))
    D2 = draw(-1, 0.6, (rows + 3, features))
    return D1, D2


def small_svm(seed, **options):
    return TwinSvm(*two_classes(seed), **options)


def prox_of(g, **options):
    """State min ½‖x − S‖² + g(z) subject to x − z = 0. Its multiplier is S − x."""
    identity = np.eye(4)
    return SeparableProblem(
        identity, -identity, np.zeros(4), g, M=identity, q=-S, lower=-np.inf, **options
    )


def flat_along_the_diagonal(q):
    """Make a problem whose f is constant along x = (1, 1) but for its linear term q."""
    return SeparableProblem(
        [[0, 0]],
        [[1]],
        [1],
        lambda z: (z[0] - 1) ** 2 / 2,
        g_solver=lambda H, c: (1 - c) / (1 + H[0]),
        M=[[1, -1], [-1, 1]],
        q=q,
    )


def minimum(objective, constraints=()):
    model = cp.Problem(cp.Minimize(objective), list(constraints))
    return model.solve(solver=cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)


def lasso_optimum(problem):
    """From the inequality form (4.3), which the package's own model does not use."""
    z = cp.Variable(problem.B.shape[1])
    slack = problem.b - problem.B @ z
    fit = cp.sum_squares(problem.D @ z - problem.d) / 2 + problem.gamma * cp.norm1(z)
    return minimum(fit + problem.beta / 2 * cp.sum_squares(slack), [slack >= 0])


def svm_optimum(D1, D2, c=1.0, plane=1):
    """From (4.13) or (4.14), as printed."""
    w = cp.Variable(D1.shape[1])
    t = cp.Variable()
    regulariser = c / 2 * (cp.sum_squares(w) + t**2)
    if plane == 1:
        return minimum(cp.norm_inf(D1 @ w + t) + regulariser, [-(D2 @ w + t) >= 1])
    return minimum(cp.norm_inf(D2 @ w + t) + regulariser, [D1 @ w + t >= 1])


def write_classes(path, seed=0):
    """Write two classes as a CSV file, and return their rows as that has them."""
    D1, D2 = (rows.round(4) for rows in two_classes(seed))
    lines = ["a,b,c,class"]
    for rows, label in ((D1, "yes"), (D2, "no")):
        lines += [",".join([*map(str, row), label]) for row in rows]
    Path(path).write_text("\n".join(lines) + "\n")
    return D1, D2


# ---- Configs


def experiment(**changes):
    block = {"name": "table_4_1", "problem": "lasso", "instances": ["10x30"]}
    return {**block, "methods": ["ripadm", "adm"], **changes}


def config(*experiments, **changes):
    return {
        "data_source": "offline",
        "repeats": 2,
        "experiments": list(experiments or [experiment()]),
        **changes,
    }


def config_with_odd_names():
    """Write a data set, and return a config that has it under each name that could be misread."""
    names = [MARKUP_NAME, FORMULA_NAME, LATEX_NAME]
    write_classes("data.csv")
    datasets = {name: {"file": "data.csv"} for name in names}
    mine = experiment(
        name="mine", title=MARKUP_NAME, problem="twsvm", instances=names, rho=[1, 1.5]
    )
    return config(mine, datasets=datasets)


def thesis_config():
    return yaml.safe_load((ROOT / "config/config.yaml").read_bytes())


def small_studies():
    block = {"problem": "lasso", "instances": ["4x6"], "methods": ["ripadm", "adm"]}
    proposals = ["ripadm", "ripadm-generalized", "ripadm-linearized", "gadm", "clarabel"]
    return {
        "stopping": {"max_iterations": 300},
        "seeds": [{**block, "seeds": [1, 2, 3]}],
        "offsets": {},
        "start": [{**block, "methods": ["ripadm", "ripadm-kl"], "max_iterations": 300}],
        "rho": [{**block, "rho": [0.5, 1, 3], "stop": "kkt", "max_iterations": 500}],
        "penalty": [{**block, "penalty": [1, 5]}],
        "confound": [{**block, "inner": ["tuned", "cvxpy"]}],
        "methods": [{**block, "methods": proposals, "stop": "kkt"}],
        "agents": {"goods": [4], "seeds": 3},
        "real_data": {"time_limit": 0.02, "regressions": 1},
        "accuracy": {"datasets": ["BUPA"], "folds": 2},
        "economies": {"sizes": ["4x3"], "seed": 1},
    }


def write_config(folder, content):
    path = Path(folder, "config/config.yaml")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(content))


def made_up(run, **changes):
    record = Record(
        run=run, status="converged", message="", objective=1.0, optimum=1.0, iterations=10,
        primal_residual=0.0, dual_residual=0.0, timings=[1.0, 1.0], trace={}, source="generated",
        substitute=False, fingerprint="0" * 64, size=10, cpu_model="one", versions={},
    )  # fmt: skip
    record = replace(record, **changes)
    if "method_timings" in changes:
        return record
    return replace(record, method_timings=record.timings)


def made_up_seeds(method, counts, size="10x30", residual=0.0, **settings):
    """Make a run on the LASSO for each seed. A count of None hits its limit after one iteration.

    An iteration takes a quarter of a second, and its stopping test three quarters.
    """
    found = []
    for seed, count in enumerate(counts, start=1):
        run = Run(Instance("lasso", size, seed), method, Settings.of(settings))
        iterations = count or 1
        trace = {
            "iteration": [1, iterations],
            "cpu_seconds": [0.1, 0.2],
            "method_seconds": [0.01, 0.1],
        }
        trace |= {"objective": [3.0, 1.1], "primal_residual": [1.0, 0.1]}
        record = made_up(
            run, status="converged" if count else "iteration_limit", iterations=iterations,
            timings=[iterations], method_timings=[iterations / 4], primal_residual=residual,
            trace=trace, size=int(size.partition("x")[2]),
        )  # fmt: skip
        found.append(record)
    return found


def made_up_whole_run(key, **changes):
    problem, instance, method, rho = key
    run = WholeRun(
        problem, instance, method, float(rho), status="converged", iterations=10, objective=1.0,
        optimum=1.0, cpu_seconds=1.0, primal_residual=0.0, inaccurate_steps=0, substitute=False,
        fingerprint="0" * 64, cpu_model="one", versions="CVX 2.2", message="",
    )  # fmt: skip
    return replace(run, **changes)


def made_up_step_time(key, **changes):
    problem, instance, method, _ = key
    row = StepTime(
        problem, instance, method, status="Solved", calls=1, seconds_per_iteration=1.0,
        iterations=10, estimated_seconds=10.0, distance=0.0, cvx_optimum=1.0, form="dual",
        equality_constraints=1, solver_iterations=1, cpu_model="one", versions="CVX 2.2",
    )  # fmt: skip
    return replace(row, **changes)


# ---- Real processes, and what they leave


def snakemake_options(root):
    return ["--snakefile", str(root / "Snakefile"), "--cores", "2"]


def snakemake_command(*arguments):
    return [sys.executable, "-m", "snakemake", *snakemake_options(ROOT), *arguments]


def run(command, folder, code=0, **options):
    """Run a command, require its exit code and no traceback, and return all that it printed."""
    done = subprocess.run(
        command,
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
        **options,
    )
    allowed = code if isinstance(code, tuple) else (code,)
    assert done.returncode in allowed, done.stdout[-4000:]
    assert "Traceback" not in done.stdout, done.stdout[-4000:]
    return done.stdout


def snakemake(folder, *arguments, code=0, root=ROOT, env=None):
    """As `run` with a `snakemake_command`, but quicker to start."""
    env = dict(env or os.environ)
    if root != ROOT:
        env["PYTHONPATH"] = str(root / "workflow")
    command = [warm.python(), "-m", "snakemake", *snakemake_options(root), *arguments]
    return run(command, folder, code, env=env)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def ripadm_run(folder, *arguments, **options):
    return run([warm.python(), "-m", "ripadm", "run", *arguments], folder, **options)


def as_runs_csv(found):
    return from_dicts([record.row() for record in found])


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def numbers(folder):
    """What must not depend on how the workflow was run."""
    keys = ("problem", "instance", "method", "rho", "status", "objective", "iterations")
    return [[row[key] for key in keys] for row in read_csv(Path(folder, "results/runs.csv"))]


def record_times(folder):
    records = Path(folder, "results/records")
    return {str(p.relative_to(records)): p.stat().st_mtime_ns for p in records.rglob("*.json")}


def results_in(folder):
    """The date of each file that jobs have written, logs aside, by its path."""
    found = {}
    for top in ("results", "figures", "data/prepared", "data/instances"):
        for path in Path(folder, top).rglob("*"):
            if path.is_file():
                found[str(path.relative_to(folder))] = path.stat().st_mtime_ns
    return found


def copy_checkout(target):
    """Copy what a clone has, without the results of any build."""
    (target / "data").mkdir(parents=True)
    reference_data = [f"data/{path.name}" for path in (ROOT / "data").iterdir() if path.is_file()]
    for name in [*TRACKED, *reference_data, "data/recorded"]:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, target / name)
        else:
            shutil.copy(ROOT / name, target / name)
    return target


def tool(*names):
    """Find a system program. Without it a test is skipped, or fails if .ci/run is running it."""
    for name in names:
        if path := shutil.which(name):
            return path
    if os.environ.get("RIPADM_REQUIRE_TOOLS"):
        pytest.fail(f"needs {names[0]}")
    pytest.skip(f"needs {names[0]}")

"""Stands in for Octave or MATLAB with CVX: it reads the request, and answers it with cvxpy.

The environment variable STAND_IN chooses a way to go wrong, and the file that STAND_IN_LOG names
receives what the program was given.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

BEHAVIOUR = os.environ.get("STAND_IN", "")
PRINTOUT = """Calling SDPT3 4.0: 9 variables, 4 equality constraints
{}----------
 number of iterations   = 12
"""
DUAL = "   For improved efficiency, SDPT3 is solving the dual problem.\n"


def log(**facts):
    target = Path(os.environ["STAND_IN_LOG"])
    # A waiting test must never read half of it, and two jobs may write it at once.
    draft = target.with_suffix(f".{os.getpid()}.draft")
    draft.write_text(json.dumps(facts))
    draft.replace(target)


def iteration(p, s):
    """Minimise the augmented Lagrangian, with each distance written out and no dual step."""
    import cvxpy as cp

    def lagrangian(x, z):
        if p["kind"] == "lasso":
            g = cp.sum_squares(p["D"] @ z - p["d"]) / 2 + p["gamma"] * cp.norm1(z)
        else:
            g = cp.norm_inf(p["E"] @ z) + p["c"] / 2 * cp.sum_squares(z)
        residual = x + p["B"] @ z - p["b"]
        f = p["beta"] / 2 * cp.sum_squares(x)
        return f + g + s["y"] @ residual + cp.sum_squares(residual) / 2

    def minimise(objective):
        accuracy = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-10)
        cp.Problem(cp.Minimize(objective)).solve(solver=cp.CLARABEL, **accuracy)

    x = cp.Variable(len(s["x"]), nonneg=True)
    z = cp.Variable(len(s["z"]))
    x_move = cp.sum_squares(x - s["x"])
    z_move = cp.sum_squares(z - s["z"])
    if s["method"] == "pmm":
        minimise(lagrangian(x, z) + (x_move + z_move) / 2)
        return x.value, z.value, "Solved"

    distances = {
        "adm": 0,
        "adm-formula": 0,
        "adm-formula-prox": 0,
        "ripadm": s["x"] @ x - s["x"] ** 2 @ cp.log(x) + x_move,
        "ripadm-kl": cp.sum(cp.kl_div(x, s["x"])),
    }
    minimise(lagrangian(x, s["z"]) + distances[s["method"]] / 2)
    is_adm = s["method"].startswith("adm")
    minimise(lagrangian(x.value, z) + (0 if is_adm else z_move / 2))
    has_two_calls = s["method"] == "adm"
    return x.value, z.value, "Solved Solved" if has_two_calls else " Solved"


def objective(p, x, z):
    if p["kind"] == "lasso":
        g = ((p["D"] @ z - p["d"]) ** 2).sum() / 2 + p["gamma"] * abs(z).sum()
    else:
        g = abs(p["E"] @ z).max() + p["c"] / 2 * z @ z
    return p["beta"] / 2 * x @ x + g


def whole_run(p, s, optimum):
    """Each iteration is said to take a second for each call of CVX."""
    value = float("inf")
    count = 0
    while abs(value - optimum) >= s["tol"]:
        count += 1
        s["x"], s["z"], statuses = iteration(p, s)
        residual = s["x"] + p["B"] @ s["z"] - p["b"]
        s["y"] = s["y"] + s["rho"] * residual
        value = objective(p, s["x"], s["z"])
        seconds = count * len(statuses.split())
        if count == 3 and BEHAVIOUR == "unsolved step":
            value, statuses = float("nan"), "Failed"
        with Path("progress.txt").open("a") as progress:
            print(count, value, (residual @ residual) ** 0.5, seconds, statuses, file=progress)
        if count == 3 and s["method"] == "adm":
            go_wrong_in_mid_run()


def go_wrong_in_mid_run():
    if BEHAVIOUR == "slow":
        time.sleep(120)
    elif BEHAVIOUR == "killed":
        os.kill(os.getpid(), 9)
    elif BEHAVIOUR == "stops early":
        sys.exit()
    elif BEHAVIOUR == "error in mid-run":
        Path("failure.txt").write_text("Out of memory.")
        sys.exit()


def answer():
    import numpy as np
    from scipy.io import loadmat, savemat

    request = loadmat("request.mat", simplify_cells=True)
    starts = [request["run"]] if "run" in request else request["samples"]
    log(
        arguments=sys.argv[1:],
        folder=os.environ["RIPADM_CVX_FOLDER"],
        threads=os.environ["OMP_NUM_THREADS"],
        working_folder=str(Path.cwd()),
        named_working_folder=os.environ["RIPADM_CVX_WORKING_FOLDER"],
        methods=[start["method"] for start in starts],
    )
    versions = {"cvx": "2.2", "solver": "SDPT3 4.0", "program": "Stand-in 1"}
    optimum = {"status": "Solved", "value": float(os.environ.get("STAND_IN_OPTIMUM", 1.25))}
    if BEHAVIOUR in ("unsolved samples", "no optimum"):
        optimum = {"status": "Failed", "value": np.nan}
    if "run" in request:
        savemat("answer.mat", {"versions": versions, "optimum": optimum})
        whole_run(request["problem"], request["run"], optimum["value"])
    else:
        results = time_samples(request)
        savemat("answer.mat", {"versions": versions, "optimum": optimum, "results": results})


def time_samples(request):
    import numpy as np

    results = np.empty(len(request["samples"]), dtype=object)
    has_failed = False
    for place, sample in enumerate(request["samples"]):
        x, z, statuses = iteration(request["problem"], sample)
        skipped = False
        if BEHAVIOUR == "inexact" and sample["method"] == "adm":
            z = z + 1e-4
        if BEHAVIOUR == "wrong formula" and sample["method"] == "ripadm":
            x, z, statuses = iteration(request["problem"], {**sample, "x": 2 * sample["x"]})
        if BEHAVIOUR == "unsolved samples" and sample["method"] == "ripadm-kl":
            x = x * np.nan
            statuses = "Failed"
            skipped = has_failed
            has_failed = True
        seconds = (place + 1.0) ** 2
        results[place] = {
            "skipped": skipped,
            "cpu_seconds": seconds,
            "statuses": statuses,
            "x": x,
            "z": z,
        }
        if sample["wants_printout"]:
            has_proximal_term = sample["method"] not in ("adm", "adm-formula")
            results[place]["printout"] = PRINTOUT.format(DUAL if has_proximal_term else "")
    return results


if BEHAVIOUR == "error":
    Path("failure.txt").write_text("ERROR: the MEX files\n    are missing.\n")
elif BEHAVIOUR == "crash":
    sys.exit("starting\nno licence")
elif BEHAVIOUR == "hang":
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
    log(processes=[os.getpid(), helper.pid])
    time.sleep(120)
else:
    answer()

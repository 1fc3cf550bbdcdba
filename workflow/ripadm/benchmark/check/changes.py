"""How a run has changed from another build to this one, and whether the code can be blamed.

A limit hides where a run would have ended. How far it gets in a time depends on the machine. And
until it converges, it may magnify the rounding errors, which depend on the CPU.
"""

import math
from typing import NamedTuple

from ripadm.benchmark.check.saved_tables import Row, number
from ripadm.benchmark.experiments.records import UNCONVERGED
from ripadm.benchmark.experiments.tolerances import OBJECTIVE_TOLERANCE, allowed_drift
from ripadm.benchmark.timing.ratios import UNPAIRED_DOUBT

# A large objective may move by this share of its size, where that exceeds OBJECTIVE_TOLERANCE.
RELATIVE_TOLERANCE = 1e-6


class Change(NamedTuple):
    words: str
    excuse: str = ""  # why the machine may be the cause; without one, the change is a fault


def between(new: Row, old: Row) -> Change | None:
    """Return the change in one run, or None if there is none beyond the tolerances."""
    if new["status"] != old["status"]:
        words = f"status {new['status']}, was {old['status']}"
        return Change(words, _excuse_for_the_status(new, old))
    differences = []
    objective = number(new, "objective")
    old_objective = number(old, "objective")
    if not is_same_objective(objective, old_objective):
        differences.append(f"objective {objective:.9g}, was {old_objective:.9g}")
    iterations = number(new, "iterations")
    old_iterations = number(old, "iterations")
    if not abs(iterations - old_iterations) <= _drift(new):
        differences.append(f"{iterations:.0f} iterations, was {old_iterations:.0f}")
    if not differences:
        return None
    if new["status"] in UNCONVERGED:
        return Change("; ".join(differences), f"it ends with {new['status']} in both builds")
    return Change("; ".join(differences))


def is_same_objective(new: float, old: float) -> bool:
    if math.isnan(new) and math.isnan(old):  # neither run has an objective
        return True
    return abs(new - old) <= max(OBJECTIVE_TOLERANCE, RELATIVE_TOLERANCE * abs(old))


def _excuse_for_the_status(new: Row, old: Row) -> str:
    iterations = number(new, "iterations")
    old_iterations = number(old, "iterations")
    drift = _drift(new)
    match old["status"], new["status"]:
        case "time_limit", "converged" | "iteration_limit" | "diverged":
            return "it had run out of time"
        case "iteration_limit" | "diverged", "time_limit":
            return "it converges in neither build"
        case "converged", "time_limit":
            was_near = UNPAIRED_DOUBT * number(old, "cpu_seconds") >= number(new, "time_limit")
            if was_near and iterations <= old_iterations + drift:
                return "it was near its time limit"
        case "converged", "iteration_limit":
            if abs(number(new, "max_iterations") - old_iterations) <= drift:
                return "it was at the edge of its iteration limit"
        case "iteration_limit", "converged":
            if iterations + drift >= number(old, "max_iterations"):
                return "it converges at or beyond its old limit"
    return ""


def _drift(row: Row) -> int:
    return allowed_drift(int(number(row, "iterations")), row["inner"])

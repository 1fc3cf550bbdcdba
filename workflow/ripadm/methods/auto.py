"""`auto`: the thesis's methods on the equilibrated problem, finished by an exact solve.

The notes count what has run, and `describe` puts them into words.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

import numpy as np

from ripadm import advice, matrices
from ripadm.arrays import Array
from ripadm.errors import SubproblemError
from ripadm.methods.adaptive import PROXIMAL, adaptive
from ripadm.methods.alternating import ripadm
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.modelled import ModelProblem, expanded_start
from ripadm.problems.separable import Separable
from ripadm.quadratic import rounds
from ripadm.quadratic.finish import finish
from ripadm.quadratic.model import Model
from ripadm.quadratic.newton import Augmented
from ripadm.quadratic.rounds import Round

RIPADM_FROM = 60  # variables of a dense problem with a 1-norm; below, Newton steps are as cheap
RIPADM_PENALTY, RIPADM_BLOCK, RIPADM_BLOCKS = 3.0, 10, 30
SUSPECT_FROM, MOST_ROUNDS = 25, 300


def _by_ripadm(solver: Augmented, u: Array, y: Array) -> Iterator[Round]:
    """A point after each block of iterations; an exact one, once its support has settled."""
    model = solver.model
    problem = ModelProblem(model, slack=bool(np.all(model.lower == -np.inf)))
    problem = problem.starting_at(problem.from_model(u, y))
    options = Options(RIPADM_PENALTY, 1.0, relaxation=1.6, proximal=PROXIMAL * RIPADM_PENALTY)
    iterates, last = ripadm(problem, options), np.zeros(len(u) + len(y))
    for _ in range(RIPADM_BLOCKS):
        *_, (_, u, y, _) = islice(iterates, RIPADM_BLOCK)
        values = model.C @ u + y / RIPADM_PENALTY
        sides = 1.0 * (values > model.upper) - (values < model.lower)
        changed = np.count_nonzero(last != (last := np.append(np.sign(u), sides)))
        exact = (
            finish(model, np.sign(u), sides)
            if changed <= 0.1 * np.count_nonzero(last) + 2
            else None
        )
        yield Round(*exact, True) if exact else Round(u, y, False)


def _with_kinks(solver: Augmented, u: Array, y: Array) -> Array:
    """y, and the multipliers of the 1-norm that go with it."""
    model = solver.model
    pull = -(model.P @ u + model.q + model.CT @ y)
    return np.append(y, pull.clip(-model.gamma, model.gamma)[solver.kinks])


def _on_model(problem: Separable, model: Model) -> Iterator[Iterate]:
    solver = Augmented(scaled := model.scaled())
    u, y = expanded_start(problem, model)
    notes = {"ripadm_iterations": 0, "pmm_rounds": 0}

    def restored(found: Round) -> Iterate:
        point = problem.from_model(*model.units.restored(found.u, found.y[: solver.rows]))
        return point._replace(
            notes={**notes, "newton_steps": solver.steps, "exact": int(found.exact)}
        )

    if len(solver.kinks) >= RIPADM_FROM and not matrices.is_sparse(scaled.C):
        with suppress(SubproblemError):  # PMM goes on from the last point
            for found in _by_ripadm(solver, u, y):
                notes["ripadm_iterations"] += RIPADM_BLOCK
                u, y, exact = found
                yield restored(found)
                if exact:
                    break
    y = _with_kinks(solver, u, y) if u.any() else np.append(y, np.zeros(len(solver.kinks)))
    for found in islice(rounds.rounds(solver, u, y), MOST_ROUNDS):
        notes["pmm_rounds"] += 1
        yield restored(found)
        if notes["pmm_rounds"] == SUSPECT_FROM and problem.defect(None):
            break
    raise SubproblemError(
        f"the tolerance was not met in {MOST_ROUNDS} rounds, probably because of rounding. "
        f"Try a looser one, such as {advice.option('tol', 1e-4)}"
    )


def auto(problem: Separable, options: Options) -> Iterator[Iterate]:
    if problem.model is None:
        return adaptive(ripadm, False, problem, options)
    return _on_model(problem, problem.model.expanded())


def _count(number: float, noun: str) -> str:
    return f"{number:g} {noun}" + "s" * (number != 1)


def describe(notes: Mapping[str, float]) -> str:
    if "penalty" in notes:
        return "RIPADM with an adapted penalty"
    pmm = _count(notes["pmm_rounds"], "round"), _count(notes["newton_steps"], "Newton step")
    parts = [
        f"RIPADM ({notes['ripadm_iterations']:g} iterations)" * bool(notes["ripadm_iterations"]),
        f"PMM ({', '.join(pmm)})" * bool(notes["pmm_rounds"]),
        "an exact solve" * bool(notes["exact"]),
    ]
    return ", then ".join(filter(None, parts))

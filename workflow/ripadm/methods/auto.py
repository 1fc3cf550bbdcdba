"""`auto`, the default for problem (P): the thesis's methods, arranged to work on real data.

It works on the problem's quadratic form, in units in which the data are of size 1:

1. On a dense problem with a large 1-norm, RIPADM goes first. Its iterations are cheap, and soon
   show which coefficients are nonzero and which rows are active.
2. Otherwise, or if that was not enough, the proximal method of multipliers (PMM) takes over, with a
   growing penalty for each row; see `quadratic/pmm.py`.
3. Whenever the nonzeros and active rows have settled, either phase tries the exact solution that
   they imply. This is called polishing.

A problem with no quadratic form gets RIPADM with an adapted penalty. Below, u is the form's
variable and y its multiplier.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

import numpy as np

from ripadm.inputs import advice
from ripadm.inputs.errors import SubproblemError
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.methods.adaptive import PROXIMAL_SHARE, with_adapted_penalty
from ripadm.methods.alternating import ripadm
from ripadm.methods.options import Options
from ripadm.problems.base import Iterate
from ripadm.problems.equilibration import scaled_start
from ripadm.problems.l1_qp import L1QuadraticProgram
from ripadm.problems.separable import Separable
from ripadm.quadratic import pmm
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.newton import AugmentedLagrangian
from ripadm.quadratic.pmm import Round
from ripadm.quadratic.polish import polish

# With fewer terms in the 1-norm than this, PMM's Newton steps are as cheap as RIPADM's iterations.
RIPADM_FROM = 60
# Tuned on equilibrated LASSO problems. The over-relaxation is also OSQP's default.
RIPADM_PENALTY = 3.0
RIPADM_RELAXATION = 1.6
# The stopping rule costs more than an iteration of RIPADM, so it sees one iterate in each block.
BLOCK_LENGTH = 10
MOST_BLOCKS = 30
# Polishing can mend a few wrong guesses, so it is tried once no more than this many have changed.
SETTLED_SHARE = 0.1
SETTLED_EXTRA = 2


def auto(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Yield iterates whose notes count what has run so far. `describe` puts them into words."""
    if problem.quadratic_form is None:
        return with_adapted_penalty(ripadm, problem, options, has_joint_step=False)
    return _on_the_form(problem, problem.quadratic_form.expanded())


def _on_the_form(problem: Separable, form: QuadraticForm) -> Iterator[Iterate]:
    """Yield one iterate for each block of RIPADM, and then one for each round of PMM."""
    scaled = form.scaled()
    lagrangian = AugmentedLagrangian(scaled)
    u, y = scaled_start(problem, form)
    ripadm_iterations = 0
    pmm_rounds = 0

    def as_iterate(found: Round) -> Iterate:
        row_multipliers = found.y[: lagrangian.rows]
        point = problem.from_form(*form.units.restored(found.u, row_multipliers))
        notes = {
            "ripadm_iterations": ripadm_iterations,
            "pmm_rounds": pmm_rounds,
            "newton_steps": lagrangian.steps,
            "exact": int(found.exact),
        }
        return point._replace(notes=notes)

    if len(lagrangian.l1_indices) >= RIPADM_FROM and not matrices.is_sparse(scaled.C):
        with suppress(SubproblemError):  # PMM then goes on from the last point
            for found in _ripadm_blocks(scaled, u, y):
                ripadm_iterations += BLOCK_LENGTH
                u, y = found.u, found.y
                yield as_iterate(found)
                if found.exact:
                    break  # the stopping rule wants more than polishing gave

    y = _with_l1_multipliers(lagrangian, u, y)
    for found in islice(pmm.rounds(lagrangian, u, y), pmm.MOST_ROUNDS):
        pmm_rounds += 1
        yield as_iterate(found)
        if pmm_rounds == pmm.DOUBT_AFTER and problem.certified_status(None):
            break  # the driver reports that status in place of the error below
    raise SubproblemError(
        f"the tolerance was not met in {pmm.MOST_ROUNDS} rounds, probably because of rounding. "
        f"Try a looser one, such as {advice.option('tol', 1e-4)}"
    )


def _ripadm_blocks(form: QuadraticForm, u: Array, y: Array) -> Iterator[Round]:
    """Run RIPADM from (u, y), and yield its point after each block, polished if that succeeds."""
    problem = L1QuadraticProgram(form, slack=form.has_only_upper_bounds)
    problem = problem.starting_at(problem.from_form(u, y))
    options = Options(
        penalty=RIPADM_PENALTY,
        relaxation=RIPADM_RELAXATION,
        proximal=PROXIMAL_SHARE * RIPADM_PENALTY,
    )
    iterates = ripadm(problem, options)
    previous_pattern = np.zeros(len(u) + len(y))
    for _ in range(MOST_BLOCKS):
        for point in islice(iterates, BLOCK_LENGTH):
            u, y = point.z, point.y
        signs = np.sign(u)
        sides = _active_sides(form, u, y)
        pattern = np.append(signs, sides)
        polished = None
        if _has_settled(pattern, previous_pattern):
            polished = polish(form, signs, sides)
        previous_pattern = pattern
        if polished is None:
            yield Round(u, y, exact=False)
        else:
            yield Round(*polished, exact=True)


def _active_sides(form: QuadraticForm, u: Array, y: Array) -> Array:
    """Guess for each row whether it is at its upper bound (1), its lower bound (−1) or free (0)."""
    # An interior iterate never reaches a bound, but the multiplier shows that it is pushed there.
    pushed_values = form.C @ u + y / RIPADM_PENALTY
    sides = np.zeros(len(y))
    sides[pushed_values > form.upper] = 1
    sides[pushed_values < form.lower] = -1
    return sides


def _has_settled(pattern: Array, previous_pattern: Array) -> bool:
    changes = np.count_nonzero(pattern != previous_pattern)
    return bool(changes <= SETTLED_SHARE * np.count_nonzero(pattern) + SETTLED_EXTRA)


def _with_l1_multipliers(lagrangian: AugmentedLagrangian, u: Array, y: Array) -> Array:
    """Extend y with one multiplier for each coefficient in the 1-norm. PMM starts from these.

    They lie in [−γ, γ], and are chosen so that u is as nearly stationary as it can be. A cold
    start, at u = 0, gets zeros.
    """
    if not u.any():
        return np.append(y, np.zeros(len(lagrangian.l1_indices)))
    form = lagrangian.form
    gradient = form.P @ u + form.q + form.CT @ y
    multipliers = np.clip(-gradient, -form.gamma, form.gamma)
    return np.append(y, multipliers[lagrangian.l1_indices])


def describe(notes: Mapping[str, float]) -> str:
    """Say what ran, such as "RIPADM (20 iterations), then an exact solve"."""
    if "penalty" in notes:
        return "RIPADM with an adapted penalty"
    phases = []
    if notes["ripadm_iterations"]:
        phases.append(f"RIPADM ({_counted(notes['ripadm_iterations'], 'iteration')})")
    if notes["pmm_rounds"]:
        rounds = _counted(notes["pmm_rounds"], "round")
        steps = _counted(notes["newton_steps"], "Newton step")
        phases.append(f"PMM ({rounds}, {steps})")
    if notes["exact"]:
        phases.append("an exact solve")
    return ", then ".join(phases)


def _counted(number: float, noun: str) -> str:
    if number == 1:
        return f"1 {noun}"
    return f"{number:g} {noun}s"

"""`auto`, the default for problem (P): the thesis's methods, arranged to work on real data.

It works on the problem's quadratic form, in units in which the data are of size 1:

1. On a dense problem with many terms in the 1-norm, RIPADM goes first. Its iterations are cheap,
   and soon show which coefficients are nonzero and which rows are active.
2. Otherwise, or if that was not enough, the proximal method of multipliers (PMM) takes over, with a
   growing penalty for each row; see `quadratic/pmm.py`.
3. Whenever the nonzeros and active rows have settled, either phase tries the exact solution that
   they imply. This is called polishing. A warm start is polished before anything else.
4. If PMM stalls, or its factorisations would be slow, the interior point solver Clarabel gets the
   problem. The stopping rule judges its answer, and if that is not good enough, PMM goes on.
5. If a round shows that the solution has a large baseline, all this is done again, for the
   difference from that round's point.

A problem with no quadratic form gets RIPADM with an adapted penalty; `operator_route.py` has that
for a proximal operator. But if g is a cvxpy expression, or it is a large sparse problem with one,
Clarabel goes first; see `whole_problem.py`. Below, u is the form's variable and y its multiplier.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, cast

import numpy as np

from ripadm import clock
from ripadm.inputs import advice
from ripadm.inputs.errors import SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.linalg.arrays import Array
from ripadm.methods.adaptive import PROXIMAL_SHARE, with_adapted_penalty
from ripadm.methods.alternating import ripadm
from ripadm.methods.options import Options
from ripadm.problems.equilibration import scaled_start
from ripadm.problems.l1_qp import L1QuadraticProgram
from ripadm.problems.separable import Separable
from ripadm.quadratic import active_set, by_clarabel, pmm
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.kkt import NOISE
from ripadm.quadratic.newton import AugmentedLagrangian
from ripadm.quadratic.pmm import Round
from ripadm.quadratic.polish import polish
from ripadm.quadratic.systems import SparseSystem

if TYPE_CHECKING:
    from ripadm.problems.general import SeparableProblem

# With fewer terms in the 1-norm than this, PMM's Newton steps are as cheap as RIPADM's iterations.
RIPADM_FROM = 60
# Chosen on equilibrated LASSO problems. The over-relaxation is also OSQP's default.
RIPADM_PENALTY = 3.0
RIPADM_RELAXATION = 1.6
# The stopping rule costs more than an iteration of RIPADM, so it sees one iterate in each block.
BLOCK_LENGTH = 10
MOST_BLOCKS = 30
# Polishing can mend a few wrong guesses, so it is tried once no more than this many have changed.
SETTLED_SHARE = 0.1
SETTLED_EXTRA = 2

# PMM has stalled after `pmm.DOUBT_AFTER` rounds. On a sparse form, where Clarabel is at its best,
# it also has after this many Newton steps, or operations in their factorisations. Both limits are
# empirical.
STALLED_STEPS = 100
STALLED_WORK = 2e8
# Clarabel keeps several sparse copies of the data, and ends the process if it runs out of memory.
MOST_ENTRIES_FOR_CLARABEL = 2e7
# Empirical limits on the attempts to finish from a point that should be near the solution.
GUESSES_FROM_THE_START = 6
GUESSES_AFTER_CLARABEL = 2
ROUNDS_AFTER_CLARABEL = 10
STEPS_AFTER_CLARABEL = 60
# For one exact solve with up to so many rows and variables together, a sparse system does not
# repay its set-up. This is empirical.
DENSE_START_UP_TO = 400
BASELINE_FROM = 1e3  # u has a baseline if it is this many times what the rows do to it
RECENTRED_TOLERANCE = 1e-9
DOUBT_SHARE = 0.25  # of the time that is left, for seeking a proof that there is no solution

NOTES = ("ripadm_iterations", "pmm_rounds", "newton_steps", "clarabel_iterations", "later_rounds")


def auto(problem: Separable, options: Options) -> Iterator[Iterate]:
    """Yield iterates whose notes count what has run so far. `describe` puts them into words."""
    if problem.suits_clarabel:
        return _clarabel_first(cast("SeparableProblem", problem), options)
    if problem.has_an_operator:
        from ripadm.methods import operator_route  # other problems are spared its imports

        return operator_route.iterates(cast("SeparableProblem", problem), options)
    return _own_route(problem, options)


def _own_route(problem: Separable, options: Options) -> Iterator[Iterate]:
    if problem.quadratic_form is None:
        return with_adapted_penalty(ripadm, problem, options, has_joint_step=False)
    return _Route(problem, problem.quadratic_form.expanded(samples_fill=True)).iterates()


def _clarabel_first(problem: "SeparableProblem", options: Options) -> Iterator[Iterate]:
    """Yield Clarabel's answers, and go on without it if the stopping rule takes none of them."""
    from ripadm.methods import whole_problem  # other problems are spared its imports

    notes = dict.fromkeys([*NOTES, "exact", "first_clarabel_iterations", "penalty"], 0)
    if problem.A.size + problem.B.size <= MOST_ENTRIES_FOR_CLARABEL:
        for point, iterations in whole_problem.answers(problem):
            notes["first_clarabel_iterations"] += iterations
            yield point._replace(notes=dict(notes))
    for point in _own_route(problem, options):
        assert point.notes is not None
        yield point._replace(notes={**notes, **point.notes})


class _Route:
    """One run on a form. Each phase yields iterates, and is left only if the caller wants more."""

    def __init__(self, problem: Separable, form: QuadraticForm, may_recentre: bool = True) -> None:
        self._problem = problem
        self._form = form
        self._may_recentre = may_recentre and not form.gamma.any()
        self._notes = dict.fromkeys(NOTES, 0)

    def iterates(self) -> Iterator[Iterate]:
        if self._problem.warm_start is not None:
            yield from self._exact_solve_from_the_start()

        scaled = self._form.scaled()
        lagrangian = AugmentedLagrangian(scaled)
        u, y = scaled_start(self._problem, self._form)
        if _suits_ripadm(scaled):
            with suppress(SubproblemError):  # PMM then goes on from the last point
                for found in _ripadm_blocks(scaled, u, y):
                    self._notes["ripadm_iterations"] += BLOCK_LENGTH
                    u, y = found.u, found.y
                    yield self._as_iterate(found, self._form)
                    if found.exact:
                        break  # the stopping rule wants more than polishing gave

        y = _with_l1_multipliers(lagrangian, u, y)
        rounds = islice(pmm.rounds(lagrangian, u, y), pmm.MOST_ROUNDS)
        system = lagrangian.system
        if isinstance(system, SparseSystem) and system.is_likely_to_fill_in():
            system.has_dense_factor = True  # so even one Newton step would be slow
        else:
            yield from self._until_stalled(rounds, lagrangian)

        if _fits_clarabel(scaled):
            yield from self._by_clarabel(self._form, lagrangian, cautious=False)
            # Our own choices can be the trouble, as equilibration is on a long chain of equalities.
            yield from self._by_clarabel(self._form.in_given_units(), lagrangian, cautious=True)

        if not self._is_proven_unsolvable():  # the driver reports that in place of the error below
            for found in rounds:
                self._notes["later_rounds"] += 1
                yield self._as_iterate(found, self._form)
        way_out = f"Try a looser one, such as {advice.option('tol', 1e-4)}"
        if lagrangian.has_l1:
            way_out += ", or a larger weight on the 1-norm if that is tiny beside the data"
        raise SubproblemError(f"the tolerance was not met, probably because of rounding. {way_out}")

    def _exact_solve_from_the_start(self) -> Iterator[Iterate]:
        """Yield the solution if it has nearly the nonzeros and active rows of the warm start."""
        form = self._form.in_quick_units()
        scaled = form.scaled(dense=sum(form.C.shape) <= DENSE_START_UP_TO)
        u, y = scaled_start(self._problem, form)
        if _suits_ripadm(scaled):
            if polished := polish(scaled, np.sign(u), np.sign(y)):
                yield self._as_iterate(Round(*polished, exact=True), form)
            return
        lagrangian = AugmentedLagrangian(scaled)
        with suppress(SubproblemError):
            if found := active_set.solution_near(lagrangian, u, y, GUESSES_FROM_THE_START):
                yield self._as_iterate(found, form)

    def _until_stalled(
        self, rounds: Iterator[Round], lagrangian: AugmentedLagrangian
    ) -> Iterator[Iterate]:
        """Yield PMM's rounds until they fail, or Clarabel is likely to be the faster."""
        most_steps = math.inf
        if matrices.is_sparse(lagrangian.form.C) and _fits_clarabel(lagrangian.form):
            most_steps = STALLED_STEPS
            lagrangian.work_limit = STALLED_WORK
        with suppress(SubproblemError):
            for found in islice(rounds, pmm.DOUBT_AFTER):
                self._notes["pmm_rounds"] += 1
                self._notes["newton_steps"] = lagrangian.steps
                if self._may_recentre and _has_a_baseline(lagrangian.form, found):
                    self._may_recentre = False
                    yield from self._solution_around(lagrangian.form, found.u)
                yield self._as_iterate(found, self._form)
                if lagrangian.steps >= most_steps or lagrangian.is_over_work_limit:
                    break
        lagrangian.work_limit = math.inf

    def _solution_around(self, scaled: QuadraticForm, origin: Array) -> Iterator[Iterate]:
        """Solve for the difference from the origin, to keep the digits that a baseline hides."""
        form = scaled.around(origin)
        difference = L1QuadraticProgram(form, slack=False)
        rule = difference.kkt_rule(RECENTRED_TOLERANCE)
        route = _Route(difference, form, may_recentre=False)
        with suppress(SubproblemError):
            for point in islice(route.iterates(), 2 * pmm.DOUBT_AFTER):
                if solution := rule(point):
                    found = Round(origin + solution.z, solution.y, exact=True)
                    yield self._as_iterate(found, self._form)
                    return

    def _by_clarabel(
        self, form: QuadraticForm, lagrangian: AugmentedLagrangian, cautious: bool
    ) -> Iterator[Iterate]:
        """Yield Clarabel's answer in the units of `form`, and then more accurate points near it."""
        answer = by_clarabel.solve(form.scaled(), lagrangian.system.has_dense_factor, cautious)
        if answer is None:
            return
        self._notes["clarabel_iterations"] += answer.iterations
        yield self._as_iterate(Round(answer.u, answer.y, exact=False), form)

        u, y = self._form.units.scaled(*form.units.restored(answer.u, answer.y))
        with suppress(SubproblemError):
            if found := active_set.solution_near(lagrangian, u, y, GUESSES_AFTER_CLARABEL):
                yield self._as_iterate(found, self._form)
            y = _with_l1_multipliers(lagrangian, u, y)
            last_step = lagrangian.steps + STEPS_AFTER_CLARABEL
            for found in islice(pmm.rounds(lagrangian, u, y), ROUNDS_AFTER_CLARABEL):
                self._notes["later_rounds"] += 1
                yield self._as_iterate(found, self._form)
                if lagrangian.steps >= last_step:
                    break

    def _is_proven_unsolvable(self) -> bool:
        """Whether the problem is proven infeasible or unbounded, in a share of the time left."""
        with clock.limited(DOUBT_SHARE * clock.remaining()), suppress(clock.OutOfTime):
            return bool(self._problem.certified_status(None))
        return False

    def _as_iterate(self, found: Round, form: QuadraticForm) -> Iterate:
        """Convert a point of `form.scaled()` to one of the problem."""
        row_multipliers = found.y[: len(form.lower)]
        point = self._problem.from_form(*form.units.restored(found.u, row_multipliers))
        return point._replace(notes={**self._notes, "exact": int(found.exact)})


def _has_a_baseline(form: QuadraticForm, found: Round) -> bool:
    """Whether all that the rows do to u is tiny beside u. In a scaled form, y measures that too."""
    values = form.C @ found.u
    violations = values - values.clip(form.lower, form.upper)
    effect = np.abs(np.append(found.y, violations)).max()
    size = np.abs(found.u).max()
    return bool(NOISE * size < effect < size / BASELINE_FROM)


def _suits_ripadm(form: QuadraticForm) -> bool:
    return int(np.count_nonzero(form.gamma)) >= RIPADM_FROM and not matrices.is_sparse(form.C)


def _fits_clarabel(form: QuadraticForm) -> bool:
    """Judge by the stored entries, which is what `size` counts in a sparse matrix too."""
    return bool(form.P.size + form.C.size <= MOST_ENTRIES_FOR_CLARABEL)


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
            clock.check_deadline()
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
    notes = defaultdict(float, notes)
    phases = []
    if notes["first_clarabel_iterations"]:
        phases.append(f"Clarabel ({_counted(notes['first_clarabel_iterations'], 'iteration')})")
    if notes["penalty"]:
        phases.append("RIPADM with an adapted penalty")
    if notes["ripadm_iterations"]:
        phases.append(f"RIPADM ({_counted(notes['ripadm_iterations'], 'iteration')})")
    if notes["pmm_rounds"]:
        rounds = _counted(notes["pmm_rounds"], "round")
        steps = _counted(notes["newton_steps"], "Newton step")
        phases.append(f"PMM ({rounds}, {steps})")
    if notes["clarabel_iterations"]:
        phases.append(f"Clarabel ({_counted(notes['clarabel_iterations'], 'iteration')})")
    if notes["later_rounds"]:
        phases.append(f"PMM again ({_counted(notes['later_rounds'], 'round')})")
    if notes["exact"]:
        phases.append("an exact solve")
    return ", then ".join(phases)


def _counted(number: float, noun: str) -> str:
    if number == 1:
        return f"1 {noun}"
    return f"{number:g} {noun}s"

"""Polishing: the exact solution of a form, from a guess of its nonzeros and active rows.

The form (see `form.py`) must be dense and have no `d`. Let S be the variables that are guessed to
be nonzero, with the signs s, and A the rows that are guessed to be at a bound. Then the optimality
conditions are the linear system

    P[S, S]·u[S] + C[A, S]ᵀ·y[A] = −q[S] − γ[S]·s
    C[A, S]·u[S]                 = those bounds,

and all other entries of u and y are 0. With a 1-norm, S is often small, and so is this system. Its
solution shows whether the guess was right and how to mend it, as in an active set method.
"""

import numpy as np

from ripadm import clock
from ripadm.linalg.arrays import Array
from ripadm.linalg.lapack import lapack
from ripadm.quadratic.form import QuadraticForm

# Mending need not converge, so it goes on only while it looks likely to. The wrong guesses may be
# a share of the system's order plus a few, and may rise by a few from one attempt to the next.
# All three numbers are empirical.
MOST_ATTEMPTS = 8
WRONG_SHARE = 0.2
WRONG_EXTRA = 2
# Room for rounding: of a row beyond its bound, relative to u, and of a gradient beyond γ.
ROW_ROUNDING = 1e-12
GRADIENT_ROUNDING = 1e-10


def polish(form: QuadraticForm, signs: Array, sides: Array) -> tuple[Array, Array] | None:
    """Return the solution u and its multipliers y, or None if the guess does not lead to them.

    `signs` guesses the sign of each variable. `sides` guesses for each row whether it is at its
    upper bound (1), at its lower bound (−1) or free (0).
    """
    previously_wrong = np.inf
    for _ in range(MOST_ATTEMPTS):
        clock.check_deadline()
        solution = _solution_for_guess(form, signs, sides)
        if solution is None:
            return None
        new_signs, new_sides = _mended_guess(form, signs, sides, *solution)
        wrong = np.count_nonzero(new_signs != signs) + np.count_nonzero(new_sides != sides)
        if not wrong:
            return solution
        order = np.count_nonzero(signs) + np.count_nonzero(sides)
        if wrong > min(previously_wrong, WRONG_SHARE * order) + WRONG_EXTRA:
            return None
        signs = new_signs
        sides = new_sides
        previously_wrong = float(wrong)
    return None


def _solution_for_guess(
    form: QuadraticForm, signs: Array, sides: Array
) -> tuple[Array, Array] | None:
    """Solve the system above for u and y. Return None if it is singular, or if S is empty."""
    support = signs.nonzero()[0]
    active = sides.nonzero()[0]
    size = len(support)
    if not size:
        return None

    order = size + len(active)
    K = np.zeros((order, order))
    K[:size, :size] = form.P[support][:, support]
    K[size:, :size] = form.C[active][:, support]
    K[:size, size:] = K[size:, :size].T
    slopes = (form.q + form.gamma * signs)[support]
    bounds = np.where(sides > 0, form.upper, form.lower)[active]
    # K is symmetric, and its transpose is in the column order that LAPACK takes without a copy.
    *_, solution, is_singular = lapack.dgesv(K.T, np.append(-slopes, bounds), overwrite_a=1)
    if is_singular:
        return None

    u = np.zeros(len(signs))
    y = np.zeros(len(sides))
    u[support] = solution[:size]
    y[active] = solution[size:]
    return u, y


def _mended_guess(
    form: QuadraticForm, signs: Array, sides: Array, u: Array, y: Array
) -> tuple[Array, Array]:
    """Return the signs and sides with each guess changed that (u, y) shows to be wrong."""
    # A variable leaves S if it has the wrong sign, and enters if γ cannot hold it at 0.
    gradient = form.P @ u + form.q + y @ form.C
    keeps_sign = u * signs >= 0
    enters = np.abs(gradient) > form.gamma * (1 + GRADIENT_ROUNDING)
    new_signs = np.where(signs != 0, signs * keeps_sign, -np.sign(gradient) * enters)

    # A row leaves A if its multiplier has the wrong sign, and enters if it is violated.
    values = form.C @ u
    room = ROW_ROUNDING * np.abs(u).max()
    keeps_side = y * sides >= 0
    is_above = values > form.upper + room
    is_below = values < form.lower - room
    violated_sides = is_above.astype(float) - is_below
    new_sides = np.where(sides != 0, sides * keeps_side, violated_sides)
    return new_signs, new_sides

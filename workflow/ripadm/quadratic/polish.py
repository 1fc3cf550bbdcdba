"""The exact solve for a dense model with a 1-norm, on the support alone."""

import numpy as np

from ripadm.linalg.arrays import Array
from ripadm.linalg.lapack import lapack
from ripadm.quadratic.form import QuadraticForm


def polish(model: QuadraticForm, signs: Array, sides: Array) -> tuple[Array, Array] | None:
    """The solution, if the guessed `signs` of u and active `sides` of the rows lead to it.

    A guess that is nearly right is corrected from its own solution, as long as that helps.
    """
    fewest = np.inf
    for _ in range(8):
        support, active = signs.nonzero()[0], sides.nonzero()[0]
        size = len(support)
        if not size:
            return None
        K = np.zeros((size + len(active),) * 2)
        K[:size, :size], K[size:, :size] = model.P[support][:, support], model.C[active][:, support]
        K[:size, size:] = K[size:, :size].T
        bounds = np.where(sides > 0, model.upper, model.lower)[active]
        right = np.append(-(model.q + model.gamma * signs)[support], bounds)
        *_, solution, info = lapack.dgesv(K.T, right, overwrite_a=1)
        u, y = np.zeros(len(signs)), np.zeros(len(sides))
        u[support], y[active] = solution[:size], solution[size:]
        gradient, values = model.P @ u + model.q + y @ model.C, model.C @ u
        slack = 1e-12 * np.abs(u).max()
        entering = -np.sign(gradient) * (np.abs(gradient) > model.gamma * (1 + 1e-10))
        violated = 1.0 * (values > model.upper + slack) - (values < model.lower - slack)
        new_signs = np.where(signs != 0, signs * (u * signs >= 0), entering)
        new_sides = np.where(sides != 0, sides * (y * sides >= 0), violated)
        wrong = np.count_nonzero(new_signs != signs) + np.count_nonzero(new_sides != sides)
        if info or wrong > min(fewest, 0.2 * len(solution) + 2):
            return None
        if not wrong:
            return u, y
        signs, sides, fewest = new_signs, new_sides, float(wrong + 2)
    return None

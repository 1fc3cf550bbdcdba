"""A control loop: one quadratic programme, solved again and again with slightly changed data.

This is model predictive control. At each step the controller plans the inputs that take a linear
system along a moving target, applies the first of them, and plans again from the new state. Only q
and the bounds change. The times include building each `QuadraticProgram`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from performance.tables import Row, at_most, milliseconds, show
from performance.timing import best_of
from ripadm import QuadraticProgram, Result, solve
from ripadm.linalg.arrays import Array

SIZES = ((4, 2, 10), (12, 4, 20), (20, 8, 50))  # states, inputs and the steps of a plan
LOOP_STEPS = 40
LARGEST_INPUT = 0.5
INPUT_COST = 0.1
TIME_STEP = 0.1
TARGET_SPEED = 0.02  # radians in a step

Programme = dict[str, Any]  # the arguments of `QuadraticProgram`


def loop() -> None:
    """Print the time of a step from cold and with `start=`."""
    rows: list[Row] = []
    for states, inputs, horizon in SIZES:
        programmes = _programmes_of_a_loop(states, inputs, horizon)
        first = solve(QuadraticProgram(**programmes[0]))
        cold = best_of(partial(_solve_all, programmes[1:], None), repeats=3)
        warm = best_of(partial(_solve_all, programmes[1:], first), repeats=3)
        difference = np.abs(warm.result - cold.result).max()
        rows.append(
            [
                len(first.z),
                milliseconds(cold.seconds / LOOP_STEPS),
                milliseconds(warm.seconds / LOOP_STEPS),
                at_most(warm.seconds / cold.seconds, target=1 / 3),
                at_most(difference, target=1e-4),
            ]
        )
    show(
        f"A control loop of {LOOP_STEPS} steps",
        ["Variables", "From cold (ms)", "With start= (ms)", "Ratio", "Largest difference in z"],
        rows,
    )


def _solve_all(programmes: list[Programme], start: Result | None) -> Array:
    """Return the solutions. With a `start`, each later solve starts from the one before it."""
    solutions = []
    for programme in programmes:
        result = solve(QuadraticProgram(**programme), start=start)
        solutions.append(result.z)
        if start is not None:
            start = result
    return np.array(solutions)


def _programmes_of_a_loop(states: int, inputs: int, horizon: int) -> list[Programme]:
    """Run the loop once, and return the programme of each step."""
    rng = np.random.default_rng(1)
    rotation = rng.normal(size=(states, states)) / states**0.5
    A = 0.98 * np.eye(states) + TIME_STEP * (rotation - rotation.T) / 2
    B = TIME_STEP * rng.normal(size=(states, inputs))
    programme_for = _planner(A, B, horizon)
    phases = rng.uniform(0, 2 * np.pi, states)

    state = rng.normal(size=states)
    programmes = []
    for step in range(LOOP_STEPS + 1):
        programme = programme_for(state, np.sin(phases + TARGET_SPEED * step))
        programmes.append(programme)
        first_input = solve(QuadraticProgram(**programme)).z[states * horizon :][:inputs]
        state = A @ state + B @ first_input
    return programmes


def _planner(A: Array, B: Array, horizon: int) -> Callable[[Array, Array], Programme]:
    """Make the function (state, target) ↦ the programme, in the next states and then the inputs.

    Its rows are the dynamics xₖ₊₁ = Axₖ + Buₖ, and then the limits on the inputs.
    """
    states, inputs = B.shape
    all_states = sparse.eye_array(states * horizon)
    all_inputs = sparse.eye_array(inputs * horizon)
    P = sparse.block_diag([all_states, INPUT_COST * all_inputs], format="csr")
    from_states = sparse.kron(sparse.eye_array(horizon, k=-1), A)
    from_inputs = sparse.kron(sparse.eye_array(horizon), B)
    blocks = [[all_states - from_states, -from_inputs], [None, all_inputs]]
    rows = sparse.block_array(blocks, format="csr")
    limits = np.full(inputs * horizon, LARGEST_INPUT)

    def programme_for(state: Array, target: Array) -> Programme:
        dynamics = np.append(A @ state, np.zeros(states * (horizon - 1)))
        return {
            "P": P,
            "q": np.append(-np.tile(target, horizon), np.zeros(inputs * horizon)),
            "A": rows,
            "lower": np.append(dynamics, -limits),
            "upper": np.append(dynamics, limits),
        }

    return programme_for

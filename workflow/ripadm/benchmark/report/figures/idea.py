"""The figure `idea`: RIPADM stays inside the orthant, where ADM lands on its edge.

Both methods solve a problem that is small enough to draw,

    minimise ½‖Dz − d‖²  subject to  x − z = 0  and  x ≥ 0,

in two variables. ADM's x-step projects onto the orthant. RIPADM's x-step has a proximal distance
whose slope is infinite at the edge, so its minimiser is always strictly inside.
"""

from itertools import islice

import numpy as np
from matplotlib.axes import Axes

from ripadm import methods
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.iterate import Iterate
from ripadm.linalg.arrays import Array
from ripadm.methods.choice import choose
from ripadm.problems.lasso import ConstrainedLasso

# The data, the start and λ are chosen for a clear picture, and say nothing about speed.
D = np.array([[1.4, 0.5], [0.0, 1.1]])
UNCONSTRAINED_MINIMUM = np.array([1.7, -0.5])
START = np.array([3.2, 1.7])
PENALTY = 0.2
ITERATIONS = 14
_X_RANGE = (-0.35, 3.6)
_Y_RANGE = (-0.9, 2.1)


def iterates(method: str) -> Array:
    """Run a method of the library, and return its x as the rows of a matrix, from the start on."""
    problem = ConstrainedLasso(D, D @ UNCONSTRAINED_MINIMUM, B=-np.eye(2), b=np.zeros(2), gamma=0)
    problem = problem.starting_at(Iterate(x=START, z=START, y=np.zeros(2)))
    choice = choose(problem.family, method, penalty=PENALTY)
    points = islice(choice.iterates(problem, choice.options), ITERATIONS)
    return np.array([START, *(point.x for point in points)])


def solution() -> Array:
    """Return the minimiser over the orthant. It has x₂ = 0, which leaves a fit in x₁ alone."""
    column = D[:, 0]
    x1 = column @ D @ UNCONSTRAINED_MINIMUM / (column @ column)
    return np.array([x1, 0.0])


def draw() -> plotting.Drawing:
    """Draw both methods' paths over the objective's contour lines."""
    figure, (panel,) = plotting.panels(1, height=2.8, width=plotting.NARROW_WIDTH)
    _draw_problem(panel)
    for method, behaviour in (("adm", "lands on the edge"), ("ripadm", "stays inside")):
        path = iterates(method)
        label = f"{methods.label(method)} {behaviour}"
        panel.plot(path[:, 0], path[:, 1], label=label, **looks.line(method))

    _mark(panel, START, "Start", marker="o", offset=(-10, 8))
    _mark(panel, solution(), "Solution", marker="*", offset=(-17, -15))
    panel.set(xlim=_X_RANGE, ylim=_Y_RANGE, xticks=[0, 1, 2, 3], yticks=[0, 1, 2])
    panel.grid(visible=False)
    plotting.label(panel, "x₁", "x₂")
    return plotting.finish(
        figure,
        title="The iterates x of RIPADM and ADM on a problem in two variables.",
        notes=[f"The first {ITERATIONS} iterations, with λ={PENALTY} and ρ=1."],
    )


def _draw_problem(panel: Axes) -> None:
    """Draw the objective's contour lines, and shade the points outside the orthant."""
    x1, x2 = np.meshgrid(np.linspace(*_X_RANGE, 80), np.linspace(*_Y_RANGE, 80))
    # The misfit has the objective's contour lines, and spaces them evenly.
    misfit = _misfit(np.stack([x1, x2], axis=-1))
    levels = _misfit(solution()) * np.arange(1, 9)  # the first touches the edge at the solution
    panel.contour(x1, x2, misfit, levels=levels, colors="0.75", linewidths=0.6, zorder=1)

    left, right = _X_RANGE
    bottom, top = _Y_RANGE
    panel.fill([left, left, 0, 0, right, right], [bottom, top, top, 0, 0, bottom], "0.9", zorder=0)
    panel.plot([0, 0, right], [top, 0, 0], color="0.3", linewidth=0.8, zorder=1)
    panel.text(right - 0.1, bottom + 0.1, "Infeasible", color="0.25", ha="right")
    panel.text(0.1, top - 0.2, "Feasible: x ≥ 0", color="0.25")


def _misfit(points: Array) -> Array:
    """Compute ‖Dx − d‖ for each point x along the last axis."""
    return np.linalg.norm((points - UNCONSTRAINED_MINIMUM) @ D.T, axis=-1)


def _mark(panel: Axes, point: Array, name: str, marker: str, offset: tuple[int, int]) -> None:
    """Mark a point, and write its name `offset` typographic points away."""
    panel.plot(point[0], point[1], marker=marker, color="black", markersize=7)
    panel.annotate(name, (point[0], point[1]), xytext=offset, textcoords="offset points")

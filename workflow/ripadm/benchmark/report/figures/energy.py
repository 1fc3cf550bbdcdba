"""The figure `energy`: the inequality behind RIPADM's proof of convergence, on a real run.

The energy is a squared distance from the iterate to a solution and its multiplier. Proposition 2.5
guarantees that each iteration lowers it by a certain amount. docs/theory.md has the formulas.
"""

from ripadm.benchmark.report import labels
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.theory import results

_DISTANCE = "log-quad"  # RIPADM's default
_ITERATIONS = 100  # with more, the single iterations merge at the width of a phone


def draw(theory: results.Results) -> plotting.Drawing:
    """Draw the energy, its fall in each iteration and the guaranteed fall."""
    series = next(one for one in theory.series if one.distance == _DISTANCE)
    energy = series.energy[:_ITERATIONS]
    actual_fall = series.actual_fall[:_ITERATIONS]
    guaranteed_fall = series.guaranteed_fall[:_ITERATIONS]

    figure, (panel,) = plotting.panels(1, height=2.6, width=plotting.NARROW_WIDTH)
    panel.plot(energy, label="Energy", color=looks.BLUE, linewidth=2)
    panel.plot(actual_fall, label="Actual fall", color=looks.ORANGE, linewidth=2)
    panel.plot(guaranteed_fall, label="Guaranteed fall", color="black", linestyle="--", linewidth=1)
    title = f"RIPADM on {labels.instance_title(series.problem, series.instance)}"
    plotting.label(panel, "Iteration", "Energy, and its fall per iteration", log="y", title=title)
    settings = f"{_DISTANCE}, λ={series.penalty:g} and ρ=1"
    return plotting.finish(
        figure,
        title="The energy of Proposition 2.5 on one run, with its actual and guaranteed fall.",
        notes=[f"The first {len(actual_fall)} iterations, with {settings}."],
    )

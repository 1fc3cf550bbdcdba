"""The figure `kl_vs_log_quad`: RIPADM's cost with one distance over that with the other."""

import math
from collections.abc import Callable
from typing import NamedTuple

from matplotlib.axes import Axes

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.report.labels import instance_title
from ripadm.benchmark.thesis.recorded import Recording
from ripadm.benchmark.thesis.set_ups import AsPrinted

_HEIGHT = 3.4  # inches
_NOTES = (
    "Our runs are the recorded ones, with λ=1 and ρ=1, and their x-step favours Kullback-Leibler's "
    "time. On the four largest LASSOs it was stopped unfinished: in the thesis after 12 hours, and "
    "with CVX once it had cost more than its rivals. These count as its losses, but give no ratio."
)

Ratio = Callable[[Key, Key], float | None]


class _Series(NamedTuple):
    label: str
    colour: str
    marker: str
    shift: float  # from the middle of a row, so that equal ratios do not hide each other
    iterations: Callable[[Key], float | None]
    time_ratio: Ratio

    def iteration_ratio(self, first: Key, second: Key) -> float | None:
        first_count = self.iterations(first)
        second_count = self.iterations(second)
        if first_count is None or second_count is None:
            return None
        return first_count / second_count


def draw(recording: Recording) -> plotting.Drawing:
    """Draw a panel for the iterations and one for the time, with a row for each instance."""
    figure, (left, right) = plotting.panels(2, height=_HEIGHT, width=plotting.NARROW_WIDTH)
    for series in _all_series(recording):
        _draw_ratios(left, series, series.iteration_ratio)
        _draw_ratios(right, series, series.time_ratio)

    titles = [instance_title(*names) for names in reference.the_14_instances()]
    for panel, title in ((left, "Iterations"), (right, "CPU time")):
        plotting.label(panel, "Kullback-Leibler\nover log-quad", "Instance", log="x", title=title)
        plotting.keep_to_decades(panel)
        panel.axvline(1, color="black", linewidth=0.8, zorder=1)
        panel.set_yticks(range(len(titles)), titles if panel is left else [])
        panel.set_ylim(len(titles) - 0.4, -0.6)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", handlelength=1)
    return plotting.Drawing(figure, "Kullback-Leibler against log-quad.", _NOTES)


def _all_series(recording: Recording) -> list[_Series]:
    printed = AsPrinted()
    cvx = recording.with_cvx()
    exact = recording.exact_iterations.get, recording.exact_time_ratio
    return [
        _Series(
            "As printed in the thesis", "black", "s", -0.2, printed.iterations, printed.time_ratio
        ),
        _Series("With CVX", looks.BLUE, "o", 0.0, cvx.iterations, cvx.time_ratio),
        _Series("Fast, exact solvers", looks.GREEN, "D", 0.2, *exact),
    ]


def _draw_ratios(panel: Axes, series: _Series, ratio_of: Ratio) -> None:
    ratios = []
    rows = []
    for row, names in enumerate(reference.the_14_instances()):
        ratio = ratio_of((*names, "ripadm-kl", "1"), (*names, "ripadm", "1"))
        if ratio is not None and math.isfinite(ratio):
            ratios.append(ratio)
            rows.append(row + series.shift)
    panel.plot(ratios, rows, series.marker, color=series.colour, markersize=3.6, label=series.label)

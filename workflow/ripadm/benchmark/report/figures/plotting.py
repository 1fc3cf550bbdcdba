"""What all figures share: their panels and axes, two kinds of plot, and saving for a paper.

A figure starts with `panels`, is drawn on, gets a `label` for each panel, and ends with `finish`.
The job that asked for it then calls `save`.
"""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.figures import looks
from ripadm.benchmark.report.labels import substitute_note
from ripadm.inputs import files

matplotlib.rcParams.update(
    {
        "font.size": 8.5,
        "axes.titlesize": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "0.92",
        "lines.linewidth": 1.3,
        "lines.markersize": 4,
        "legend.frameon": False,
        "legend.handlelength": 3,
        "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
        "text.parse_math": False,  # a name with $ stays text
    }
)

# What a run costs, by the name that an axis gives it.
MEASURES: dict[str, Callable[[Record], float]] = {
    "CPU time": lambda record: record.cpu_seconds,
    "Iterations": lambda record: record.iterations,
}
# A logarithmic axis has no zero, so an exact zero is drawn at the level of rounding.
ROUNDING_LEVEL = 1e-16
# A cost that is measured as zero counts as this, so that it can divide another.
SMALLEST_COST = 1e-9

# Inches. A figure of this width has text of 10 pixels on a phone that is 360 pixels wide.
NARROW_WIDTH = 4.2
_TEXT_WIDTH = 7.2  # inches
_TITLE_CHARACTERS_PER_INCH = 14
_LEGEND_HEIGHT = 0.7  # inches
_SHORT_LEGEND_ENTRY = 12  # characters; six shorter entries fit in a row, or else four
_LONG_LEGEND_ENTRY = 20  # characters; three shorter entries fit in a narrow figure, or else two
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def panels(
    count: int, columns: int = 3, height: float = 2.3, width: float = _TEXT_WIDTH
) -> tuple[Figure, list[Axes]]:
    """Return a figure, by default as wide as a page, and its panels, each `height` inches high."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    size = (width, height * rows + _LEGEND_HEIGHT)
    figure = Figure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def label(panel: Axes, x: str, y: str, log: str = "", title: str = "") -> None:
    """Name the axes, and make those in `log` ("x", "y" or "xy") logarithmic.

    Call this after plotting, because the ticks depend on the range of the data.
    """
    panel.set(xlabel=x, ylabel=y, title=title)
    data = panel.dataLim
    if "x" in log:
        _make_logarithmic(panel, "x", data.minposx, data.xmax)
    if "y" in log:
        _make_logarithmic(panel, "y", data.minposy, data.ymax)


def _make_logarithmic(panel: Axes, name: str, low: float, high: float) -> None:
    """Give the axis "x" or "y" a few round ticks, for positive data from `low` to `high`."""
    if not 0 < low <= high < math.inf:
        return  # there are no positive data, so the axis stays linear
    panel.set(**{f"{name}scale": "log"})
    # The narrower the range, the more ticks a decade needs. The factors are tuned.
    if high < 3 * low:
        panel.set(**{f"{name}lim": (low / 1.7, high * 1.7)})
    if high < 15 * low:
        leading_digits = [1, 2, 5]
    elif high < 100 * low:
        leading_digits = [1, 3]
    else:
        leading_digits = [1]
    axis = panel.xaxis if name == "x" else panel.yaxis
    axis.set_major_locator(LogLocator(subs=leading_digits, numticks=6))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(_tick_text))


def _tick_text(value: float, _position: object) -> str:
    """Return "0.02", "10⁻⁶" or "3×10⁴", as plain text since Matplotlib's mathematics is off."""
    if 1e-3 <= value < 1e4:
        return f"{value:g}"
    digit, exponent = f"{value:.0e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPT)
    if digit == "1":
        return power
    return f"{digit}×{power}"


def say_empty(panel: Axes, text: str) -> None:
    """Explain in the middle of a panel why it has nothing to show."""
    panel.text(0.5, 0.5, text, ha="center", va="center", transform=panel.transAxes)
    panel.set(xticks=[], yticks=[])


def against(panel: Axes, points: Sequence[tuple[Record, float, float]]) -> None:
    """Draw each point (record, x, y) with its method's marker, and the line y = x."""
    by_method = grouped(points, lambda point: point[0].run.method)
    values: list[float] = []
    for method, own in by_method.items():
        _, x, y = zip(*own, strict=True)
        panel.plot(x, y, label=methods.label(method), **looks.hollow_points(method))
        values += [*x, *y]
    ends = [min(values, default=1), max(values, default=1)]
    panel.plot(ends, ends, **looks.GUIDE)


def profile(
    panel: Axes, costs: Sequence[Sequence[float]], styles: Sequence[dict[str, Any]]
) -> None:
    """Draw the performance profiles of Dolan and Moré (2002), one line for each solver.

    At x, a line shows the share of instances that its solver solves within x times the cost of the
    best one. `costs` has a row for each instance and a column for each solver. A failure costs ∞.
    """
    ratios = [_ratios_to_the_best(row) for row in costs]
    finite = [ratio for row in ratios for ratio in row if ratio < math.inf]
    right_end = 1.5 * max([2.0, *finite])  # leaves room to see where each line levels off
    by_solver = zip(*ratios, strict=True)
    for style, own in zip(styles, by_solver, strict=True):
        solved = sorted(ratio for ratio in own if ratio < math.inf)
        steps = [1.0, *solved, right_end]
        shares = [sum(ratio <= step for ratio in own) / len(own) for step in steps]
        panel.step(steps, shares, where="post", **style, markevery=[-2])  # marks the last rise
    panel.set_ylim(-0.03, 1.03)


def _ratios_to_the_best(costs: Sequence[float]) -> list[float]:
    best = max(min(costs), SMALLEST_COST)
    if best == math.inf:
        return list(costs)
    return [max(cost, SMALLEST_COST) / best for cost in costs]


def profile_of_runs(
    panel: Axes,
    groups: Sequence[Sequence[Record]],
    cost: Callable[[Record], float],
    name: Callable[[Record], str],
) -> None:
    """Draw performance profiles. Each group holds the same methods, in order, on one instance."""
    costs = [[cost_to_converge(record, cost) for record in group] for group in groups]
    styles = [{"label": name(record), **looks.line(record.run.method)} for record in groups[0]]
    profile(panel, costs, styles)


def cost_to_converge(record: Record, cost: Callable[[Record], float]) -> float:
    """Return one of the `MEASURES` of a run, or ∞ if it did not converge."""
    if record.converged:
        return cost(record)
    return math.inf


def iterations_or_gaps(series: Iterable[Record]) -> list[float]:
    """Return the runs' iteration counts, with NaN, a gap in a line, where one did not converge."""
    return [record.iterations if record.converged else math.nan for record in series]


def finish(figure: Figure, shown: Iterable[Record] = (), timed: bool = False) -> Figure:
    """Add a legend and any caveats about the `shown` runs, and return the figure.

    `timed` says that the figure compares the CPU times of those runs.
    """
    _add_caveats(figure, list(shown), timed)
    _add_legend(figure)
    return figure


def save(figure: Figure, png: str, pdf: str) -> None:
    """Write the figure in both formats, to these paths."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the font may lack a letter of a user's name
        files.write(png, as_png(figure))
        figure.set_layout_engine(None)  # the layout is the slow part, and the PDF can reuse it
        files.write(pdf, _rendered(figure, "pdf", metadata={"CreationDate": None}))


def as_png(figure: Figure) -> bytes:
    return _rendered(figure, "png")


def _add_caveats(figure: Figure, shown: list[Record], timed: bool) -> None:
    """Put the caveats in the title, so that they stay with a figure that is copied elsewhere."""
    lines = [figure.get_suptitle(), substitute_note(shown)]
    if timed and len({record.cpu_model for record in shown}) > 1:
        lines.append("Times come from different CPU models.")
    longest = int(_TITLE_CHARACTERS_PER_INCH * figure.get_figwidth())
    title = "\n".join(textwrap.fill(line, longest) for line in lines if line)
    if title:
        figure.suptitle(title, fontsize=9)


def _add_legend(figure: Figure) -> None:
    """Put one legend below the panels, with each entry once."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        lines, texts = panel.get_legend_handles_labels()
        for line, text in zip(lines, texts, strict=True):
            entries.setdefault(text, line)
    if not entries:
        return
    longest = max(len(text) for text in entries)
    columns = 6 if longest < _SHORT_LEGEND_ENTRY else 4
    if figure.get_figwidth() <= NARROW_WIDTH:
        columns = 3 if longest < _LONG_LEGEND_ENTRY else 2
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def _rendered(figure: Figure, suffix: str, metadata: dict[str, Any] | None = None) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix, dpi=200, metadata=metadata)
    return buffer.getvalue()

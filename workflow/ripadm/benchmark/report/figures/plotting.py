"""What all figures share: their panels and axes, their legend and their caption.

A figure starts with `panels`, is drawn on, gets a `label` for each panel, and ends with `finish`.
The job that asked for it then saves it with `figure_files.py`.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import labels, time_notes
from ripadm.benchmark.report.figures import looks
from ripadm.benchmark.report.labels import method_name
from ripadm.benchmark.results.results import INFEASIBLE_STOP, is_infeasible_stop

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

# A logarithmic axis has no zero, so an exact zero is drawn at the level of rounding.
ROUNDING_LEVEL = 1e-16

# Inches. A figure of this width has text of 10 pixels on a phone that is 360 pixels wide.
NARROW_WIDTH = 4.2
_TEXT_WIDTH = 7.2  # inches
# Shrunk to the line of an ordinary article, a figure of this width still has text of 7 points.
PAPER_WIDTH = 5.8
_PAPER_HEIGHT = 5.0  # inches for all panels, unless each would then be lower than the next
_LOWEST_PANEL = 1.25  # inches
_HIGHEST_PANEL = 1.9  # inches
_MOST_DECADES = 3  # between the ticks of a narrow panel
_WARNING_HEIGHT = 0.15  # inches
_AXIS_HEIGHT = 0.4  # inches, for the ticks and the title below the last row of panels
_LEGEND_ROW_HEIGHT = 0.18  # inches
_GAP = 0.08  # inches, below the legend
_LEGEND_HANDLE_WIDTH = 0.62  # inches, with the gaps beside it
_LEGEND_CHARACTERS_PER_INCH = 14


class Drawing(NamedTuple):
    """A finished figure with its caption, which is the title followed by the notes."""

    figure: Figure
    title: str  # a sentence on what is drawn
    notes: str  # which settings it shows, and what it leaves out

    @property
    def caption(self) -> str:
        return f"{self.title} {self.notes}".strip()


def panels(
    count: int, columns: int = 3, height: float = 2.3, width: float = _TEXT_WIDTH
) -> tuple[Figure, list[Axes]]:
    """Return a figure, by default as wide as a page, and its panels, each `height` inches high."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    size = (width, height * rows + _AXIS_HEIGHT)
    figure = Figure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def panels_for_a_paper(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    """Return a figure that fits a page of an article with its caption, and its rows of panels."""
    height = min(max(_PAPER_HEIGHT / rows, _LOWEST_PANEL), _HIGHEST_PANEL)
    figure, flat = panels(rows * columns, columns, height, PAPER_WIDTH)
    return figure, [flat[row * columns : (row + 1) * columns] for row in range(rows)]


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
    # The narrower the range, the more ticks a decade needs. The factors are empirical.
    if high < 5 * low:
        margin = math.sqrt(6 * low / high)  # so that two ticks are in view
        panel.set(**{f"{name}lim": (low / margin, high * margin)})
    if high < 15 * low:
        leading_digits = [1, 2, 5]
    elif high < 100 * low:
        leading_digits = [1, 3]
    else:
        leading_digits = [1]
    axis = panel.xaxis if name == "x" else panel.yaxis
    axis.set_major_locator(LogLocator(subs=leading_digits, numticks=6))
    axis.set_minor_locator(NullLocator())
    # All ticks of an axis are written alike.
    spelled = labels.number if labels.is_short(low) and labels.is_short(high) else labels.scientific
    axis.set_major_formatter(FuncFormatter(lambda value, _: spelled(value)))


def keep_to_decades(panel: Axes) -> None:
    """Give a narrow panel's logarithmic x-axis only a few ticks, which are powers of ten."""
    if panel.get_xscale() != "log":
        return
    low, high = panel.get_xlim()
    first = math.floor(math.log10(low))
    last = math.ceil(math.log10(high))
    stride = math.ceil((last - first) / _MOST_DECADES)
    ticks = [10.0**power for power in range(first, last + 1, stride)]
    panel.set_xticks(ticks, list(map(labels.scientific, ticks)))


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


def finish(
    figure: Figure,
    shown: Iterable[Record] = (),
    timed: bool = False,
    notes: Iterable[str] = (),
    title: str = "",
) -> Drawing:
    """Add the legend, and make a caption of the `notes` and any caveats about the `shown` runs.

    `timed` says that the figure compares times. Only a warning of substitute data is drawn in, so
    that it stays with a copy of the picture.
    """
    shown = list(shown)
    infeasible = Counter(method_name(record) for record in shown if is_infeasible_stop(record))
    notes = [*notes]
    if timed:
        notes += time_notes.caveats(shown)
    notes += [_infeasible_note(infeasible), labels.substitute_note(shown)]
    substitutes = labels.substitutes_among(shown)
    warning = f"With substitute data for {labels.in_words(substitutes)}" if substitutes else ""
    _add_footer(figure, _legend_entries(figure, marked=infeasible), warning)
    return Drawing(figure, title, " ".join(filter(None, notes)))


def settings_note(shown: list[Record], but: Collection[str] = ()) -> str:
    """Say which stopping rules and settings the runs have, except those that the figure varies."""
    if not shown:
        return ""
    tasks = sorted({record.run.settings.task for record in shown})
    rules = labels.in_words([f"the {labels.task_name(task)}" for task in tasks], "or")
    note = f"Runs stop by {rules}"
    if settings := labels.settings_among(shown, but):
        note += f", and have {'; '.join(settings)}"
    return note + "."


def failure_note(found: list[Record], consequence: str) -> str:
    """Count the runs that did not converge, if any. `consequence` says what became of them."""
    failures = sum(not record.converged for record in found)
    if not failures:
        return ""
    return f"{failures} of these {len(found)} runs did not converge; {consequence}."


def _infeasible_note(counts: Counter[str]) -> str:
    if not counts:
        return ""
    runs = [f"{labels.counted(count, 'run')} of {name}" for name, count in sorted(counts.items())]
    return (
        f"{labels.INFEASIBLE} {labels.in_words(runs)} stopped with the constraints still violated "
        f"by more than {INFEASIBLE_STOP:g}."
    )


def _legend_entries(figure: Figure, marked: Collection[str]) -> dict[str, Any]:
    """Collect the entries of all panels, each once, with a mark on these methods."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        lines, texts = panel.get_legend_handles_labels()
        for line, text in zip(lines, texts, strict=True):
            entries.setdefault(text + labels.INFEASIBLE if text in marked else text, line)
    return entries


def _add_footer(figure: Figure, entries: dict[str, Any], warning: str) -> None:
    """Lengthen the figure by the legend and the warning, so that the panels keep their size."""
    width, panels_height = figure.get_size_inches()
    longest = max(map(len, entries), default=0)
    columns = max(1, int(width / (_LEGEND_HANDLE_WIDTH + longest / _LEGEND_CHARACTERS_PER_INCH)))
    footer_height = _LEGEND_ROW_HEIGHT * math.ceil(len(entries) / columns) + _GAP
    if warning:
        footer_height += _WARNING_HEIGHT
    height = panels_height + footer_height

    figure.set_size_inches(width, height)
    panels_bottom = footer_height / height
    figure.set_layout_engine("constrained", rect=(0, panels_bottom, 1, 1 - panels_bottom))
    if entries:
        figure.legend(
            entries.values(),
            entries.keys(),
            loc="upper center",
            bbox_to_anchor=(0.5, panels_bottom),
            borderaxespad=0,
            ncols=columns,
        )
    if warning:
        figure.text(0.5, _WARNING_HEIGHT / height, warning, ha="center", va="top", weight="bold")

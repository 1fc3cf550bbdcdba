"""What all figures share: each method's look, the axes, and saving for a paper."""

import io
import math
import textwrap
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.grouping import grouped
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
MEASURES: dict[str, Callable[[Record], float]] = {
    "CPU time": lambda record: record.cpu_seconds,
    "Iterations": lambda record: record.iterations,
}
GUIDE: dict[str, Any] = {"color": "0.6", "linewidth": 0.8, "zorder": 1}

# Okabe and Ito's colours, which stay distinct under colour blindness. Methods that share one
# differ in both dash and marker.
_BLUE, _RED, _GREEN, _PINK, _ORANGE, _SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
_LOOKS = {
    "ripadm": (_BLUE, "-", "o"),
    "adm": (_RED, "--", "s"),
    "pmm": (_GREEN, "-.", "^"),
    "ripadm-kl": (_PINK, ":", "D"),
    "pdipm": ("black", "-", "v"),
    "agpm": (_ORANGE, "--", "P"),
    "gp": (_SKY, ":", "X"),
    "ripadm-generalized": (_SKY, "-", "<"),
    "ripadm-linearized": (_SKY, "--", ">"),
    "ripadm-inexact": (_BLUE, ":", "p"),
    "padm": (_RED, "-.", "h"),
    "mm": (_GREEN, "-", "*"),
    "pcpm": (_ORANGE, "-", "d"),
    "epdm": (_ORANGE, "-.", "H"),
    "auto": ("#332288", "-", "*"),
    "clarabel": ("black", "--", "x"),
    "osqp": ("black", ":", "+"),
}
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def look(method: str) -> dict[str, Any]:
    code = zlib.crc32(method.encode())
    own = (
        ("#332288", "#882255", "#999933")[code % 3],
        (0, (5, 1, *[1, 1] * (2 + code // 3 % 3))),
        "1234"[code // 9 % 4],
    )
    return dict(zip(("color", "linestyle", "marker"), _LOOKS.get(method, own), strict=True))


def panels(count: int, columns: int = 3, height: float = 2.3) -> tuple[Figure, list[Axes]]:
    """A figure as wide as a page of text."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(7.2, height * rows + 0.7), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def _tick(value: float, _: object) -> str:
    if 1e-3 <= value < 1e4:
        return f"{value:g}"
    digit, exponent = f"{value:.0e}".split("e")
    return ("" if digit == "1" else f"{digit}×") + "10" + str(int(exponent)).translate(_SUPERSCRIPT)


def label(axes: Axes, x: str, y: str, log: str = "", title: str = "") -> None:
    """Name the axes, after plotting, and make those in `log` logarithmic."""
    axes.set(xlabel=x, ylabel=y, title=title)
    for name in log:
        low, high = getattr(axes.dataLim, f"minpos{name}"), getattr(axes.dataLim, f"{name}max")
        if not 0 < low <= high < math.inf:
            continue
        axes.set(**{f"{name}scale": "log"})
        if high < 3 * low:
            axes.set(**{f"{name}lim": (low / 1.7, high * 1.7)})
        axis = getattr(axes, f"{name}axis")
        digits = (1, 2, 5) if high < 15 * low else (1, 3) if high < 100 * low else (1,)
        axis.set_major_locator(LogLocator(subs=digits, numticks=6))
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(FuncFormatter(_tick))


def instance_title(record: Record) -> str:
    return textwrap.fill(f"{record.run.instance.problem} {record.instance_label}", 24)


def against(axes: Axes, points: Sequence[tuple[Record, float, float]]) -> None:
    """A scatter plot of (run, x, y), with the line y = x."""
    for method, own in grouped(points, lambda point: point[0].run.method).items():
        _, x, y = zip(*own, strict=True)
        style = {**look(method), "linestyle": "none", "markerfacecolor": "none"}
        axes.plot(x, y, label=methods.label(method), **style)
    values = [value for _, *pair in points for value in pair] or [1]
    axes.plot(*[[min(values), max(values)]] * 2, **GUIDE)


def say_empty(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def profile(axes: Axes, costs: Sequence[Sequence[float]], styles: Sequence[dict[str, Any]]) -> None:
    """Dolan-Moré profiles, from a row of costs for each instance. A failure costs ∞."""
    ratios = [
        [max(c, 1e-9) / max(min(row), 1e-9) if c < math.inf else c for c in row] for row in costs
    ]
    end = 1.5 * max([2.0, *(ratio for row in ratios for ratio in row if ratio < math.inf)])
    for style, column in zip(styles, zip(*ratios, strict=True), strict=True):
        steps = [1.0, *sorted(ratio for ratio in column if ratio < math.inf), end]
        shares = [sum(ratio <= step for ratio in column) / len(column) for step in steps]
        axes.step(steps, shares, where="post", **style, markevery=[-2])
    axes.set_ylim(-0.03, 1.03)


def profile_of_runs(
    axes: Axes,
    groups: Sequence[Sequence[Record]],
    cost: Callable[[Record], float],
    name: Callable[[Record], str],
) -> None:
    """Each group holds the same methods, in order, on one instance."""
    costs = [[cost(r) if r.converged else math.inf for r in group] for group in groups]
    profile(axes, costs, [{"label": name(r), **look(r.run.method)} for r in groups[0]])


def save(figure: Figure, name: str, shown: Iterable[Record] = (), timed: bool = False) -> None:
    """Add one legend and the caveats about the `shown` runs, and write PNG and PDF."""
    shown = list(shown)
    mixed = timed and len({record.cpu_model for record in shown}) > 1
    notes = [
        figure.get_suptitle(),
        substitute_note(shown),
        "Times come from different CPU models." * mixed,
    ]
    if any(notes):
        figure.suptitle("\n".join(filter(None, notes)), fontsize=9)
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for line, text in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(text, line)
    if entries:
        across = 6 if max(map(len, entries)) < 12 else 4
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=across)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        for suffix, metadata in (("png", None), ("pdf", {"CreationDate": None})):
            buffer = io.BytesIO()
            figure.savefig(buffer, format=suffix, dpi=200, metadata=metadata)
            files.write(f"figures/{name}.{suffix}", buffer.getvalue())
            figure.set_layout_engine(None)  # the layout is the slow part, and is now done

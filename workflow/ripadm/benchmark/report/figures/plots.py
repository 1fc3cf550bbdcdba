"""The kinds of plot that several figures have. Each function draws on one panel."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report import labels
from ripadm.benchmark.report.figures import looks, plotting
from ripadm.benchmark.results.summaries import ITERATIONS, OverSeeds, cost, is_number, rank
from ripadm.benchmark.timing.ratios import quotient
from ripadm.linalg.arrays import Array

# The titles of the axes, by the names of the columns in a record's trace.
ERRORS = {"objective": "Objective error", "primal_residual": "Primal residual"}
NO_ITERATIONS = "No method is iterative."
FAILURE_MARKS = (
    "a hollow marker has some of them, and one in the grey strip so many that its median is ∞"
)

_LARGEST_ERROR = 1e100  # keeps the axis finite when a run diverges
_LOGARITHMIC_SETTINGS = ("penalty", "tol")
_LOGARITHMIC_RANGE = 10  # any other axis is logarithmic too, if its values span this factor
_LEAST_TICK_GAP = 0.18  # as a share of the axis
_FAILURE_ROW_HEIGHT = 0.06  # as a share of the panel's


class Axis(NamedTuple):
    """What `medians` draws across: a setting, a parameter or the size."""

    name: str
    title: str
    value: Callable[[OverSeeds], Any]  # None for a method that has no such setting
    is_logarithmic: bool = False
    is_a_series: bool = True  # if not, a line between the points would suggest a false trend

    @classmethod
    def of_a_setting(cls, name: str) -> Self:
        title = labels.SETTING_TITLES.get(name, name)
        return cls(name, title, lambda one: one.run.setting(name), name in _LOGARITHMIC_SETTINGS)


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
        shares = np.searchsorted(solved, steps, side="right") / len(own)
        first_and_last_rise = [0, -2]
        panel.step(steps, shares, where="post", **style, markevery=first_and_last_rise)
    panel.set_ylim(-0.03, 1.03)


def _ratios_to_the_best(costs: Sequence[float]) -> list[float]:
    best = min(costs)
    if best == math.inf:
        return list(costs)
    return [quotient(own, best) for own in costs]


def profile_of_methods(panel: Axes, found: list[Record], measure: str) -> None:
    """Draw the profiles of runs among which each method has one on each instance."""
    rows = grouped(found, lambda record: record.run.instance).values()
    names = list(dict.fromkeys(record.run.method for record in found))
    costs = []
    for rivals in rows:
        by_method = {record.run.method: cost(record, measure) for record in rivals}
        costs.append([by_method[name] for name in names])
    profile(panel, costs, [{"label": methods.label(name), **looks.line(name)} for name in names])


def trace(panel: Axes, record: Record, measure: str, error: str) -> None:
    """Draw an error of a run against its cost so far, with a marker where the run stopped."""
    if not record.trace:
        return
    costs = record.trace["iteration"] if measure == ITERATIONS else record.elapsed(measure)
    style = looks.line(record.run.method)
    label = labels.method_name(record)
    panel.plot(costs, errors(record, error), label=label, markevery=[-1], **style)


def errors(record: Record, error: str) -> Array:
    """Return one of the `ERRORS` along a run's trace, in the range of a logarithmic axis."""
    values = np.array(record.trace[error], dtype=float)
    if error == "objective":
        values -= record.optimum
    return np.clip(np.abs(values), plotting.ROUNDING_LEVEL, _LARGEST_ERROR)


def medians(panel: Axes, curves: dict[str, list[OverSeeds]], axis: Axis, measure: str) -> None:
    """Draw each curve's medians along the axis, in a band from quartile to quartile.

    `curves` are named as the legend is to show them. A method that has no place on the axis, such
    as one that adapts its penalty, is a level line. The axes get their titles too.
    """
    places = _places({axis.value(one) for curve in curves.values() for one in curve} - {None})
    if measure == ITERATIONS:
        curves = {name: curve for name, curve in curves.items() if curve[0].is_iterative}
    for name, curve in curves.items():
        placed = [one for one in curve if axis.value(one) in places]
        placed.sort(key=lambda one: places[axis.value(one)])
        x = [places[axis.value(one)] for one in placed]
        _draw_curve(panel, name, placed, x, measure, axis.is_a_series)
        for one in curve:
            if one not in placed:
                _draw_level(panel, name, one, axis.name, measure, [*places.values()])

    panel.update_datalim([(place, 1.0) for place in places.values()], updatey=False)
    log = "xy" if _is_logarithmic(axis, list(places)) else "y"
    plotting.label(panel, axis.title, labels.measure_title(measure), log=log)
    if not all(map(is_number, places)):
        panel.set_xticks(list(places.values()), list(map(spell, places)))
    elif _have_room_for_ticks(list(places), is_logarithmic="x" in log):
        panel.set_xticks(list(places), list(map(labels.number, places)))
        panel.autoscale(axis="x")
    _mark_failures(panel, list(curves.values()), axis, places)
    if not curves:
        plotting.say_empty(panel, NO_ITERATIONS)


def _is_logarithmic(axis: Axis, values: list[Any]) -> bool:
    if not all(is_number(value) and value > 0 for value in values):
        return False
    return axis.is_logarithmic or max(values) >= _LOGARITHMIC_RANGE * min(values)


def _have_room_for_ticks(values: list[float], is_logarithmic: bool) -> bool:
    """Whether each of these increasing values can have a tick of its own."""
    places = np.log(values) if is_logarithmic else np.array(values)
    return bool((np.diff(places) >= _LEAST_TICK_GAP * np.ptp(places)).all())


def _places(values: set[Any]) -> dict[Any, float]:
    """Numbers stand at their values. If there are none, words stand side by side."""
    ordered = sorted(values, key=rank)
    numbers = list(filter(is_number, ordered))
    if numbers:
        return {value: value for value in numbers}
    return {value: place for place, value in enumerate(ordered)}


def _draw_curve(
    panel: Axes, name: str, curve: list[OverSeeds], x: list[float], measure: str, joined: bool
) -> None:
    if not curve:
        return
    style = looks.line(curve[0].method) if joined else looks.points(curve[0].method)
    quartiles = np.array([one.quartiles(measure) for one in curve])
    q1, median, q3 = np.where(np.isfinite(quartiles), quartiles, np.nan).T
    panel.plot(x, median, label=name, **style)
    # Where only the upper quartile is ∞, the band ends at the median.
    top = np.fmax(q3, median)
    if joined and len(curve) > 1:
        panel.fill_between(x, q1, top, color=style["color"], alpha=0.13, linewidth=0)
    else:
        panel.vlines(x, q1, top, colors=style["color"], linewidth=0.8)
    has_failures = np.array([one.failures > 0 for one in curve])
    hollow = looks.points(curve[0].method)
    panel.plot(np.array(x)[has_failures], median[has_failures], markerfacecolor="white", **hollow)


def _draw_level(
    panel: Axes, name: str, one: OverSeeds, setting: str, measure: str, places: list[float]
) -> None:
    label = " ".join([name, *labels.spelled_settings(one.run, [setting])])
    median = one.median(measure)
    level = median if median < math.inf else math.nan
    style = looks.line(one.method)
    if one.failures:
        style["markerfacecolor"] = "white"
    panel.plot([min(places), max(places)], [level, level], label=label, linewidth=0.7, **style)


def _mark_failures(
    panel: Axes, curves: list[list[OverSeeds]], axis: Axis, places: dict[Any, float]
) -> None:
    """Give each curve that has a median of ∞ a row of markers, in a strip above the lines."""
    rows = []
    for curve in curves:
        values = [axis.value(one) for one in curve if one.median(ITERATIONS) == math.inf]
        if failed := [places[value] for value in values if value in places]:
            rows.append((curve[0].method, failed))
    if not rows:
        return
    strip = _FAILURE_ROW_HEIGHT * (len(rows) + 0.5)
    if panel.get_yscale() == "log":
        bottom, top = panel.get_ylim()
        panel.set_ylim(bottom, top * (top / bottom) ** (strip / (1 - strip)))
    on_the_panel = panel.transAxes
    panel.add_artist(Rectangle((0, 1 - strip), 1, strip, color="0.92", transform=on_the_panel))
    panel.text(1.005, 1 - strip / 2, "∞", ha="left", va="center", transform=on_the_panel)
    for row, (method, failed) in enumerate(rows):
        heights = [1 - _FAILURE_ROW_HEIGHT * (row + 0.75)] * len(failed)
        style = looks.hollow_points(method)
        panel.plot(failed, heights, transform=panel.get_xaxis_transform(), **style)

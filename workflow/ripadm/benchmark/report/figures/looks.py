"""Each method's colour, dash and marker, which are the same in every figure."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE = "#0072B2"
_RED = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
ORANGE = "#E69F00"
_SKY = "#56B4E9"
# Three more, from Paul Tol's muted scheme.
_INDIGO = "#332288"
_WINE = "#882255"
_OLIVE = "#999933"

# For a line that only guides the eye, such as y = x.
GUIDE: dict[str, Any] = {"color": "0.6", "linewidth": 0.8, "zorder": 1}

# No two have the same marker, so that they stay distinct in grey. A marker (n, 1, 0) is a star with
# n points, and (n, 2, 0) an asterisk.
_LOOKS: dict[str, tuple[str, Any, Any]] = {
    "ripadm": (BLUE, "-", "o"),
    "adm": (_RED, "--", "s"),
    "pmm": (GREEN, "-.", "^"),
    "ripadm-kl": (PINK, ":", "D"),
    "pdipm": ("black", "-", "v"),
    "agpm": (ORANGE, "--", "P"),
    "gp": (_SKY, ":", "X"),
    "ripadm-generalized": (_SKY, "-", "<"),
    "ripadm-linearized": (_SKY, "--", ">"),
    "ripadm-inexact": (BLUE, ":", "p"),
    "padm": (_RED, "-.", "h"),
    "gadm": (_RED, ":", "8"),
    "mm": (GREEN, "-", "*"),
    "pcpm": (ORANGE, "-", "d"),
    "epdm": (ORANGE, "-.", "H"),
    "auto": ("0.45", "-", (6, 2, 0)),
    "clarabel": ("black", "--", "x"),
    "osqp": ("black", ":", "+"),
}

# The user's methods take these in turn. The lengths have no common factor, so that the combinations
# do not repeat for long. Each dash is a long stroke followed by some dots.
_OWN_COLOURS = (_WINE, _INDIGO, _OLIVE)
_OWN_DASHES = [(0, (6, 1) + (1, 1) * dots) for dots in (2, 0, 4, 3)]
_OWN_MARKERS = ((4, 1, 0), (3, 1, 0), (7, 1, 0), (4, 1, 45), (3, 1, 180), "1", "2")

_own_methods: ContextVar[tuple[str, ...]] = ContextVar("own_methods", default=())


@contextmanager
def for_own_methods(names: Iterable[str]) -> Iterator[None]:
    """Inside the block, each of these methods of the user's has a look of its own."""
    token = _own_methods.set(tuple(sorted(names)))
    try:
        yield
    finally:
        _own_methods.reset(token)


def line(method: str) -> dict[str, Any]:
    """Return Matplotlib's keyword arguments for drawing a method as a line with markers."""
    if method in _LOOKS:
        colour, dash, marker = _LOOKS[method]
        return {"color": colour, "linestyle": dash, "marker": marker}
    turn = [*_own_methods.get(), method].index(method)
    return {
        "color": _OWN_COLOURS[turn % len(_OWN_COLOURS)],
        "linestyle": _OWN_DASHES[turn % len(_OWN_DASHES)],
        "marker": _OWN_MARKERS[turn % len(_OWN_MARKERS)],
        "markersize": 7,  # a star looks smaller than a disc
    }


def points(method: str) -> dict[str, Any]:
    """Return the arguments for markers with no line between them."""
    return {**line(method), "linestyle": "none"}


def hollow_points(method: str) -> dict[str, Any]:
    """Return the arguments for unfilled markers, which stay visible where they overlap."""
    return {**points(method), "markerfacecolor": "none"}

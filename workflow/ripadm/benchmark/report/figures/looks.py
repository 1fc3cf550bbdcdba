"""Each method's colour, dash and marker, which are the same in every figure."""

import hashlib
from typing import Any

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE = "#0072B2"
_RED = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
ORANGE = "#E69F00"
_SKY = "#56B4E9"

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
    "scs": ("black", "-.", "1"),
}

# The look of a user's method follows from its name alone, so it stays when others come or go. The
# colours are unlike those above, and a dash is a stroke followed by some dots.
_OWN_COLOURS = ("#882255", "#332288", "#999933", "#AA4499", "#8C510A")
_OWN_DASHES = [(0, (stroke, 1) + (1, 1) * dots) for stroke in (5, 9) for dots in (0, 2, 3, 4)]
_OWN_MARKERS = [
    *((points, 1, angle) for points in (3, 4, 6, 7) for angle in (0, 180 / points)),
    (5, 1, 180),
]

_LARGER = 7  # points; a star or a cross looks smaller than a disc
_THIN_MARKERS = ("x", "+", "1")


def line(method: str) -> dict[str, Any]:
    """Return Matplotlib's keyword arguments for drawing a method as a line with markers."""
    if method in _LOOKS:
        colour, dash, marker = _LOOKS[method]
        look = {"color": colour, "linestyle": dash, "marker": marker}
        return look | {"markersize": _LARGER} if marker in _THIN_MARKERS else look
    lot = int(hashlib.sha256(method.encode()).hexdigest(), 16)
    return {  # the three lengths have no common factor, so that every combination occurs
        "color": _OWN_COLOURS[lot % len(_OWN_COLOURS)],
        "linestyle": _OWN_DASHES[lot % len(_OWN_DASHES)],
        "marker": _OWN_MARKERS[lot % len(_OWN_MARKERS)],
        "markersize": _LARGER,
    }


def points(method: str) -> dict[str, Any]:
    """Return the arguments for markers with no line between them."""
    return {**line(method), "linestyle": "none"}


def hollow_points(method: str) -> dict[str, Any]:
    """Return the arguments for unfilled markers, which stay visible where they overlap."""
    return {**points(method), "markerfacecolor": "none"}
